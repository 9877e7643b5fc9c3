"""Encodings, separators, numbers, and the rows around the data."""

from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from pytest import approx

from tests.reading.helpers import clock, every, read, refusal, request, stamped, values
from trigen_cli.case.tables import read_columns

T0, T1, T2 = "2025-01-06 00:00", "2025-01-06 01:00", "2025-01-06 02:00"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(write, encoding):
    assert values(write("Wärme\tb\r\n1\t0\r\n2\t0\r\n", encoding=encoding), "wärme") == [1, 2]


def test_stray_byte_does_not_garble_utf8(write):
    assert values(write("Wärme [kW],€\n1,".encode() + b"\xe9\n"), "wärme") == [1]


def test_other_code_page_is_named_in_the_case(write):
    path = write("Ciepło\n1\n", encoding="cp1250")
    assert "set encoding" in refusal(read, path, "Ciepło")
    assert values(path, "Ciepło", encoding="cp1250") == [1]


@pytest.mark.parametrize(
    "text",
    [
        "n;heat\n1;1,5\n2;1.200,25\n",
        "n\theat\n1\t1,5\n2\t1 200,25\n",
        "n|heat\n1|1.5\n2|1'200.25\n",
        'n,heat\n1,1.5\n2,"1,200.25"\n',
        'n,heat\n1,"1,5"\n2,"1\u202f200,25"\n',
        "n heat\n1 1,5\n2 1200,25\n",
        f"time heat [kW]\n{T0} 1.5\n{T1} 1200.25\n",
        f"date time heat\n{T0} 1.5\n{T1} 1200.25\n",
        f"Local time         Heat   Other load\n{T0}    1.5    0\n{T1}  1200.25  0\n",
        "heat\n1,5\n1200,25\n",
        "Heat, kW\n1,5\n1200,25\n",
        "sep=;\nn;heat\n1;1,5\n2;1200,25\n",
        'n , " HEAT " ,\n1, 1.5 ,\n2, 1.20025E+3 ,\n\n\n',
        "Heat\n\nn,heat\n1,1.5\n\n2,1200.25\n",
        "Heat,1201.75\nYear,2025\ntime,heat\n00:00,1.5\n01:00,1200.25\n",
        "n,heat\n-,kW\n----,----\n1,1.5\n2,1200.25\nTotal,1201.75\nAverage,600.875\n\nSource: the site\n",
        "n,heat\n1,1.5\n2,1200.25\n,1201.75\n",
        "n,heat,note\n1,1.5,\n2,1200.25,max load\n",
        "month,heat\nJan,1.5\nFeb,1200.25\nTotal,1201.75\n",
        "n,heat\n#1,1.5\n#2,1200.25\n",
        "# heat\n1.5\n# checked\n1200.25\n",
        f"time,heat\n{T0},1.5\nSubtotal,1.5\ntime,heat\n{T1},1200.25\n,1201.75\n2 rows exported\n",
        f'time,heat,note\n{T0},1.5,"two\nlines"\n{T1},1200.25,\n',
        f"time,x,time,heat\n{T2},0,{T0},1.5\n,,{T1},1200.25\n",
        "hour,heat\n-,-\n1,1.5\n2,1200.25\n",
        "```\nn,heat\n1,1.5\n2,1200.25\n```\n",
        "n,heat\n1,1.5\n2025 total,1.5\n2,1200.25\n",
        "2025,heat\n1,1.5\n2025,heat\n2,1200.25\n",
        "heat\n1.5 kW\n1200.25 kW\n",
    ],
)
def test_layouts_of_one_series(write, text):
    assert values(write(text)) == [1.5, 1200.25]


@pytest.mark.parametrize("cell", ["-1.5", "−1.5", "1.5-", "(1.5)", "-$1.50", "-1,50 €", '="-1.5"', "'-1.5"])
def test_negative_numbers(write, cell):
    assert values(write(f"n;price\n1;{cell}\n"), "price", "price") == [-1.5]


@pytest.mark.parametrize(
    "text",
    [
        "n;heat\n1;1,234\n2;12.5\n",
        "n,heat\n1,1.234\n2,1.080\n3,360\n",
        "n;heat\n1;1.234\n2;987\n",
        'n,heat\n1,"1,234"\n',
        "heat\n1,234\n",
    ],
)
def test_thousands_or_decimals_is_not_guessed(write, text):
    path = write(text)
    assert "can be 1.234 or 1234" in refusal(read, path)
    assert values(path, decimal=".")[0] == (1234 if "1,234" in text else 1.234)


def test_hyphen_joins_words_but_a_sign_is_part_of_the_name(write):
    path = write("Day Ahead,A-\n1,2\n")
    assert values(path, "day-ahead") == [1]
    assert "has no column" in refusal(read, path, "A")


def test_other_columns_settle_the_decimal_mark(write):
    assert values(write("heat;cold\n1.234;0,5\n")) == [1234]
    assert values(write("heat;cold\n1.234;0.5\n", "b.csv")) == [1.234]
    assert values(write("heat,cold\n1.234,5\n", "c.csv")) == [1.234]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("n,heat\n1,1,5\n2,2,5\n", "row 2: this row has 3 cells"),
        ("n,heat,\n1,1,5\n", "row 2: this row has 3 cells"),
        ("n a heat\n1 2 3\n2 3\n", "row 3: this row has 2 cells"),
        ("n;heat\n1;1,5\n2;2,5\n3;3.5\n", 'row 4, column heat: "3.5" is not a number with a decimal comma'),
        ("heat\n1\n\n3\n", "row 3, column heat: the cell is empty"),
        ("heat\nn/a\n2\n", "row 2"),
        ("heat\n1\nn/a\n", "row 3"),
        ("heat\n1\n#DIV/0!\n3\n", "row 3"),
        ("heat\n1\n####\n3\n", "row 3"),
        ("heat\n1\n----\n3\n", "row 3"),
        ("heat\n1\ninf\n3\n", '"inf" is not a number'),
        ("heat\n1\n1_0\n", "is not a number"),
        ("heat\n1e999\n", "too large"),
        ("heat\n1 kW\n1 MW\n", "Use one unit"),
        ('n,heat,note\n1,1,"open\n2,2,\n3,3,\n', "row 2: a quote opens here"),
        ("heat,heat\n1,2\n", "2 columns that answer"),
        ("heat_kw,heat_mwh\n1,2\n", "2 columns that answer"),
        ("Survey\n\ndate\n2025-01-06\n", 'Its columns are "date"'),
        ("cold,heat\n-,-\n1,2\n", "row 2"),
        ("n,heet\n1,2\n", 'Did you mean "heet"?'),
        ("1,2\n3,4\n", "needs a row of column names"),
        ("n,heat\n", "no data below"),
        ("\n", "is empty"),
        (b"\xd0\xcf\x11\xe0", "Save it as plain .xlsx"),
        (b"PK\x03\x04junk", "is damaged"),
        (f"time,heat\n{T0},1\n{T1},2\n,7\n", "row 4, column time"),
        (f"time,heat\n{T0},1\n{T1},2\n2025-01-0,7\n", "row 4, column time"),
    ],
)
def test_refusals_name_the_cause(write, text, cause):
    assert cause in refusal(read, write(text))


def test_all_faults_come_at_once(write):
    path = write("heat_kw,cold_kw\n1,2\nn/a,x1\n3,4\n")
    requests = [
        request(path, "heat_kw"),
        request(path, "cold"),
        request(Path("gone.csv"), asked_at="case.yaml:3: a"),
    ]
    assert refusal(read_columns, requests, None).splitlines() == [
        'demand.csv, row 3, column heat_kw: "n/a" is not a number. '
        "Enter the value, or set fill to interpolate, previous or zero.",
        'demand.csv, row 3, column cold_kw: "x1" is not a number. Correct it.',
        "case.yaml:3: a: gone.csv does not exist. Check its name and its folder.",
    ]


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("heat\n1\n2\n3\n4\n10\n", "sum of the others"),
        ("hour,heat\n1,5\n2,5\n3,5\n5,5\n6,5\n", "row 5: hour does not count on"),
        (stamped(every(60, T0, 30), "time,heat_kwh"), "running total"),
        ("month,heat_kwh\nJan,744\n", "each row is taken as 1 h"),
        ("time,heat\n0,5\n900,5\n1800,5\n", "time rises by 900"),
        ("heat\n5\n-9999\n", "-999"),
        (f"time,heat\n{T0},1\n{T1},2\nlater,7\n", "row 4 has a number"),
    ],
)
def test_doubts_are_warned_of(write, text, doubt):
    (warning,) = read(write(text)).warnings
    assert doubt in warning


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder / "book.xlsx"


def test_sheet_is_asked_for_only_when_several_have_the_column(tmp_path):
    path = workbook(tmp_path, North=[["heat"], [1]], South=[["heat"], [2]], Notes=[["heat"], ["see North"]])
    assert '"North", "South". Set sheet' in refusal(read, path)
    assert values(path, sheet="south") == [2]
    assert "has no sheet" in refusal(read, path, sheet="East")


def test_numeric_cells_are_exact_beside_text_with_decimal_commas(tmp_path):
    assert values(workbook(tmp_path, Data=[["heat"], [1.234], ["2,5"]])) == [1.234, 2.5]


@pytest.mark.parametrize("midnight", [timedelta(days=1), "24:00"])
def test_date_and_time_cells(tmp_path, midnight):
    day = datetime(2025, 1, 6)
    path = workbook(tmp_path, Data=[["Date", "Time", "heat"], [day, time(23), 1], [day, midnight, 2]])
    assert clock(read(path)) == ["2025-01-06 22:00", "2025-01-06 23:00"]


def test_formulas_that_were_never_calculated(tmp_path):
    path = workbook(tmp_path, loads=[["n", "heat"], [1, "=A2*2"], [2, "=A3*2"]])
    assert "If it holds formulas" in refusal(read, path)


def test_cell_shown_as_percent_is_divided_once(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["share (%)"])
    book.active.append([0.85])
    book.active["A2"].number_format = "0%"
    book.save(tmp_path / "book.xlsx")
    assert values(tmp_path / "book.xlsx", "share", "plain") == approx([0.85])
