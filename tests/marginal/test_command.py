"""`trigen marginal`, and the figures that it and `optimize` draw for a community."""

import csv
import json

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from tests.marginal.plants import BOILER
from tests.paths import CASES
from trigen_cli.cli import main

THEATRE = CASES / "theatre-district" / "case.yaml"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def trigen(*arguments, status=0):
    result = CliRunner().invoke(main, [*map(str, arguments), "--out", "out"], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def rows(path):
    with path.open(encoding="utf-8-sig") as table:
        return list(csv.DictReader(table))


def test_a_path_in_every_format(folder):
    asked = ("--explain", "school/heat", "--period", 19)
    summary = json.loads(trigen("marginal", THEATRE, *asked, "--json", "--formats", "csv,xlsx,png").stdout)
    assert summary["marginal_cost"] == pytest.approx((0.087 / 0.95 + 0.001) / 0.98 / 0.996 / 0.99)
    assert summary["production"] == ["advanced", "remote"]
    assert sum(step["cost"] for step in summary["path"]) == pytest.approx(summary["marginal_cost"])
    costs = rows(folder / "out" / "marginal_costs.csv")
    assert float(costs[18]["school/heat"]) == pytest.approx(summary["marginal_cost"])
    producers = {
        (row["demand"], row["period"]): row for row in rows(folder / "out" / "marginal_producers.csv")
    }
    found = [producers["school/heat", "19"][key] for key in ("producer", "producer_site", "producer_period")]
    assert found == ["theatre/boiler", "theatre", "18"]
    figures = {path.stem for path in folder.glob("out/**/*.png")}
    assert {"marginal_path", "marginal_costs", "marginal_and_average_heat"} <= figures
    assert "Marginal path" in load_workbook(next(folder.glob("out/*.xlsx"))).sheetnames


def test_optimize_draws_the_network_and_each_site(folder):
    trigen("optimize", THEATRE, "--formats", "png")
    assert {"network", "site_balances_heat"} <= {path.stem for path in folder.glob("out/**/*.png")}


def test_a_kwh_that_cannot_be_served_has_no_number(folder):
    case = {"demands": {"heat": [40, 100]}, "prices": {"gas": {"buy": 0.08}}, "devices": {"boiler": BOILER}}
    (folder / "case.yaml").write_text(json.dumps(case), encoding="utf-8")
    result = trigen("marginal", "case.yaml", "--explain", "heat", "--period", 2, "--json", "--formats", "csv")
    summary = json.loads(result.stdout)
    assert (summary["marginal_cost"], summary["path"], summary["saving"]) == (None, [], pytest.approx(0.1))
    assert rows(folder / "out" / "marginal_costs.csv")[1]["heat"] == ""
    assert "cannot be served in period 2" in trigen("marginal", "case.yaml", "--formats", "none").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--explain", "theater/heat", "--period", 1], "Did you mean theatre/heat?"),
        (["--explain", "theatre/heat"], "needs --period N, from 1 to 24"),
        (["--explain", "theatre/heat", "--period", 0], "Give one from 1 to 24"),
        (["--explain", "theatre/heat", "--period", 25], "Give one from 1 to 24"),
        (["--period", 3], "needs --explain"),
    ],
)
def test_a_bad_question_gets_a_remedy(arguments, message):
    assert message in " ".join(trigen("marginal", THEATRE, *arguments, status=2).stderr.split())
