"""The text of a case file."""

import pytest

from tests.reading.helpers import refusal
from trigen_cli.case.document import parse_override, read_document


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1e3", 1000.0),
        ("010", 10),
        ("1_000", 1000),
        ("−0.5", -0.5),
        ("no", "no"),
        ("on", "on"),
        ("18:00", "18:00"),
        ("2025-01-06", "2025-01-06"),
        ("true", True),
        ('"12"', "12"),
        ("[1,2,3]", [1, 2, 3]),
    ],
)
def test_scalars(write, text, expected):
    found = read_document(write(f"a: {text}\n", "case.yaml")).data["a"]
    assert (found, type(found)) == (expected, type(expected))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_encodings(write, encoding):
    assert read_document(write("name: Málaga €\r\n", "case.yaml", encoding)).data == {"name": "Málaga €"}


def test_other_code_page_is_refused_outside_comments(write):
    assert read_document(write("a: 1  # Котельная\n", "case.yaml", "cp1251")).data == {"a": 1}
    assert "b.yaml:1: this line is not legible" in refusal(
        read_document, write("a: Котельная\n", "b.yaml", "cp1251")
    )


def test_aliases_and_merge_keys(write):
    data = read_document(write("a: &base {x: 1, y: 2}\nb: {<<: *base, y: 3}\n", "case.yaml")).data
    assert data["b"] == {"x": 1, "y": 3}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\na: 3\n", "case.yaml:3: a is given twice, first on line 1"),
        ("a:\n\tb: 1\n", "case.yaml:2: this line has a tab"),
        ("a:\n\u00a0\u00a0b: 1\n", "case.yaml:2: this line is indented with non-breaking"),
        ("a:\u00a01\nb: 2\n", "case.yaml:1: a non-breaking space follows"),
        ("a: 0,025\n", 'case.yaml:1: a has a comma in "0,025"'),
        ("a: {buy: 0,025}\n", 'a.buy has a comma in "0,025"'),
        ("a: [0,025]\n", "has a comma"),
        ("a: [1,5, 2,5]\n", "has a comma"),
        ('a: "C:\\data\\x.csv"\n', "Write the path with /"),
        ('a: "open\nb: 1\n', "case.yaml:1: a quote opens here"),
        ("a: [1, 2\nb: 1\n", "case.yaml:1: a bracket opens here"),
        ("a: 1\nb:2\nc: 3\n", "case.yaml:2: a key needs a colon and then a space"),
        ("a: 1\n---\nb: 2\n", "a second document"),
        ("a: !!python/name:int x\n", "is not supported"),
        ("a: &x [*x]\n", "needs a complete value"),
        ("format: 2\n", "is in format 2"),
        ('format: "2"\n', "is in format 2"),
        ("```yaml\na: 1\n```\n", "case.yaml:1: this line is a Markdown fence"),
        ("a: " + "[" * 50 + "]" * 50, "limit of 40 levels"),
        ("# nothing\n", "is empty"),
        ("- 1\n", "lines of key: value"),
    ],
)
def test_mistakes_have_their_own_messages(write, text, message):
    assert message in refusal(read_document, write(text, "case.yaml"))


def test_override_is_read_as_yaml():
    assert parse_override("a.b = 1e3") == ("a.b", 1000.0)
    assert parse_override("a=[1, no]") == ("a", [1, "no"])
    assert parse_override("a=null") == ("a", None)
    assert "needs a key and a value" in refusal(parse_override, "a.b")
    assert "has a comma" in refusal(parse_override, "a=0,025")
