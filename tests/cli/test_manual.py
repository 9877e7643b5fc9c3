"""The tutorial and the page on Python, followed as they are written."""

import re
import shlex
from pathlib import Path

from click.testing import CliRunner

from tests.paths import ROOT
from trigen_cli.cli import main


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


def test_the_tutorial_prints_what_it_shows():
    text = page("tutorial.md")
    for name, content in re.findall(r"as\s`([\w.]+)`:\n\n```\w+\n(.*?)```", text, re.DOTALL):
        Path(name).write_text(content, encoding="utf-8")
    sessions = re.findall(r"```console\n\$ trigen (.*?)\n(.*?)```", text, re.DOTALL)
    assert len(sessions) == text.count("$ trigen")
    for command, shown in sessions:
        no_files = [] if command == "validate" else ["--formats", "none"]
        no_pool = ["--workers", "1"] if command.startswith("run") else []
        printed = CliRunner().invoke(main, shlex.split(command) + no_files + no_pool).output
        for line in shown.splitlines():
            assert " ".join(line.split()) in " ".join(printed.split()), command


def test_the_python_example_prints_what_its_comments_say(trigen, capsys):
    trigen("init")
    (code,) = re.findall(r"```python\n(.*?)```", page("python.md"), re.DOTALL)
    exec(code, {})
    assert capsys.readouterr().out.split() == re.findall(r"  # (.*)", code)
    assert {"optimize.xlsx", "dispatch.csv"} <= {path.name for path in Path("reports").iterdir()}
