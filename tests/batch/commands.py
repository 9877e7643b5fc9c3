"""A plant that can be solved by hand, and short ways to run the commands."""

import csv
import json
from pathlib import Path

from click.testing import CliRunner

from trigen_cli.cli import main

# 300 kWh of heat from a boiler of 80 %: 375 kWh of gas, which cost 15.
BOILER = """\
name: B
currency: EUR
series: heat.csv
demands: {heat: heat_kw}
prices: {gas: {buy: 0.04}}
devices:
  boiler: {type: boiler, efficiency: 0.8, capacity: 250}
"""


def write_case(more="", name="case.yaml"):
    path = Path(name)
    path.parent.mkdir(exist_ok=True)
    path.with_name("heat.csv").write_text("heat_kw\n100\n200\n")
    path.write_text(BOILER + more, encoding="utf-8")
    return name


def trigen(*arguments, status=0):
    result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def batch(*arguments, status=0, out="out", formats="csv"):
    """The summary."""
    return json.loads(
        trigen("batch", *arguments, "--out", out, "--formats", formats, "--json", status=status).stdout
    )


def table(path="out/scenarios.csv"):
    with Path(path).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def column(summary, key):
    return {name: scenario.get(key) for name, scenario in summary["scenarios"].items()}
