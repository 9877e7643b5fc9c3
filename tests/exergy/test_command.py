"""`trigen exergy`, from the case file to the reports."""

import csv
import json

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook
from pytest import approx

from tests.paths import CASES, DATA
from trigen_cli.cli import main

# The boiler idles in March, and the tank is empty by then. Names are ones that a spreadsheet would run.
SEASONS = r"""
time: {step: [744h, 672h, 744h], start: 2025-01-01}
exergy:
  flows:
    "=gas": {type: resource, exergy: [200, 20, 0], price: 0.1}
    charge: {exergy: [100, 10, 0]}
    "$\\heat$": {type: output, exergy: [50, 60, 0]}
  processes:
    "=1+1": {fuel: "=gas", product: charge}
    tank: {fuel: charge, product: "$\\heat$", stored: [36000, 0, 0]}
"""


@pytest.fixture
def exergy(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(case, *options, status=0):
        arguments = ["exergy", str(case), "--out", "out", *options]
        result = CliRunner().invoke(main, arguments, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


def test_json_summary(exergy):
    summary = json.loads(exergy(CASES / "cgam" / "case.yaml", "--json", "--formats", "none").stdout)
    assert summary["format"] == 1
    assert summary["unit_cost"]["QV"] == approx(2.2418, abs=1e-4)
    assert summary["money_cost"]["WN"] == approx(54.251, abs=1e-3)
    assert summary["unit_cost"]["B1"] is None


def test_unit_costs_csv(exergy, tmp_path):
    exergy(DATA / "reference" / "exergy" / "tank-cycle.yaml", "--by", "period", "--formats", "csv")
    text = (tmp_path / "out" / "exergy_unit_costs.csv").read_text(encoding="utf-8-sig")
    rows = list(csv.DictReader(text.splitlines()))
    assert [row["period"] for row in rows] == ["1", "2", "3", "4"]
    assert [float(row["collected"]) for row in rows] == approx([6, 900 / 140, 6, 100 / 15])


def test_workbook_and_figures_with_an_idle_month(exergy, tmp_path):
    (tmp_path / "case.yaml").write_text(SEASONS)
    exergy("case.yaml", "--by", "month")
    figures = {path.stem for path in (tmp_path / "out").glob("*.png")}
    wanted = ("grassmann", "balance", "by_irreversibility", "by_resource", "inherited_spans")
    assert figures >= {f"exergy_{name}" for name in wanted}
    book = load_workbook(tmp_path / "out" / "exergy.xlsx")
    assert not [cell for sheet in book for row in sheet for cell in row if cell.data_type == "e"]
    assert {cell.data_type for sheet in book for row in sheet for cell in row if cell.value == "=1+1"} == {
        "s"
    }
    (march,) = [row for row in book["Unit exergy costs by month"].values if "Mar 2025" in row]
    assert [value for value in march if value is not None] == [3, "Mar 2025"]


def test_a_case_with_neither_plant_nor_sheet_is_bad_input(exergy):
    result = exergy(CASES / "three-services" / "case.yaml", status=2)
    assert "neither a plant nor a flow sheet" in result.stderr
