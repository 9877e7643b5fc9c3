"""TaesLab's three plants, the tank cycle, and the two example cases."""

import json
import runpy

import numpy as np
import pytest
from pytest import approx

from tests.exergy.checking import (
    analysis_of,
    assert_nothing_is_lost,
    assert_splits_add_up,
    section_of,
    study_of,
    unit_costs,
)
from tests.paths import CASES, DATA
from trigen_cli.exergy.analysis import analyse
from trigen_cli.report.exergy.totals import process_totals
from trigen_cli.stages.exergy import sheet_of

REFERENCE = DATA / "reference" / "exergy"
PUBLISHED = json.loads((REFERENCE / "published.json").read_text())
SHEETS = {name: REFERENCE / f"{name}.yaml" for name in PUBLISHED} | {"cgam": CASES / "cgam" / "case.yaml"}
SOLAR = CASES / "solar-heat-pump"


@pytest.mark.parametrize("name", SHEETS)
def test_unit_costs_are_those_of_taeslab(name):
    summary = section_of(SHEETS[name]).summary
    for key, expected in PUBLISHED[name].items():
        found = {flow: summary[key][flow] for flow in expected}
        assert found == approx(expected, abs=1e-4 if key == "unit_cost" else 1e-3)


@pytest.mark.parametrize("name", SHEETS)
def test_reference_plants_balance(name):
    analysis = analysis_of(SHEETS[name])
    assert_splits_add_up(analysis)
    assert_nothing_is_lost(analysis)
    assert analysis.warnings == ()


def test_tank_cycle():
    analysis = analysis_of(REFERENCE / "tank-cycle.yaml", "period")
    assert unit_costs(analysis, "delivered") == approx([13.99806, 9.66602, 10.22749, 12.99613], abs=1e-5)
    assert analysis.warnings == ()


def test_split_by_irreversibility_is_the_papers_matrix_formula():
    """P* = P + (U - <FP>)^-1 I, for the plant without wastes."""
    analysis = analysis_of(SHEETS["steam-cogeneration"])
    names, table = list(analysis.sheet.processes), analysis.fuel_product
    rows = [table.origins.index(("product", name)) for name in names]
    columns = [table.destinations.index(("fuel", name)) for name in names]
    product = np.array([30299 - 3184, 10485, 15021, 3184 - 2935, 10275.3])
    fuel = np.array([64119, 30299 - 19111, 19111 - 2935, 275.3, 10485])
    distribution = (table.total[np.ix_(rows, columns)] / product[:, None]).T
    expected = np.linalg.inv(np.eye(5) - distribution) * (fuel - product) / product[:, None]
    assert analysis.by_irreversibility.mean[:5] == approx(expected)


@pytest.fixture(scope="module")
def solar():
    return sheet_of(study_of(SOLAR / "case.yaml"))


def test_solar_plant_follows_the_papers_fuel_product_table(solar):
    """Its Table 2, solved link by link down the chain."""
    analysis = analyse(solar)
    assert analysis.warnings == ()
    b = {name: amounts[0] for name, amounts in analysis.balance.flows.items()}
    pvt = b["sun"] / (b["B4"] - b["B5"] + b["electricity"] + b["B14"] + b["B15"])
    stored = pvt * (b["B4"] - b["B5"])
    pumped = stored + pvt * b["B15"] + 2.5 * b["B16"]
    expected = {
        "PVT": pvt,
        "seasonal store": stored / (b["B6"] - b["B7"]),
        "heat pump": pumped / (b["B8"] - b["B9"]),
        "buffer": pumped / b["preheat"],
        "boiler": (pumped + b["gas"] + pvt * b["B14"] + 2.5 * b["B17"]) / b["heating"],
        "grid": 2.5,
    }
    assert {name: row.unit_cost for name, row in process_totals(analysis.costs).items()} == approx(expected)


def test_solar_plant_by_month_carries_summer_cost_into_autumn(solar):
    analysis = analyse(solar, "month")
    assert_splits_add_up(analysis)
    assert_nothing_is_lost(analysis)
    july, november = 6, 10
    assert np.isnan(analysis.costs.unit_cost(analysis.costs.exergy, ("product", "heat pump"))[july])
    split = analysis.with_inherited
    parts = split.by_span[november, split.items.index(("product", "seasonal store"))]
    assert split.causes[parts.argmax()] == ("opening", "seasonal store")


def test_simulated_tank_conserves_energy():
    tank_after = runpy.run_path(str(SOLAR / "simulate.py"))["tank_after"]
    before = np.array([50.0, 40, 30, 20])
    after = tank_after(before, 1000, 0.04, 10, (2, 1, 12), (3, 1, -9))
    assert 250 * 4.186 / 3600 * (after - before).sum() == approx(12 - 9 - 0.01 * (after - 10).sum())
