"""Flow sheets derived from a plant's optimal dispatch."""

from math import nan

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
from tests.paths import CASES, shared
from tests.support import case_of
from trigen_cli.errors import InputError
from trigen_cli.exergy.analysis import analyse
from trigen_cli.report.exergy.labels import node_colours
from trigen_cli.report.style import device_colours
from trigen_cli.stages.exergy import sheet_of, unsupported

FACTORS = {"heat": {"exergy_factor": 0.2}, "gas": {"exergy_factor": 1.04}}
BOILER = {
    "carriers": FACTORS,
    "demands": {"heat": [80, 0]},
    "prices": {"gas": {"buy": 0.05}},
    "devices": {"boiler": {"type": "boiler", "efficiency": 0.8}},
}
ENGINE = {"type": "chp", "electric_efficiency": 0.4, "thermal_efficiency": 0.5}


def test_boiler():
    analysis = analysis_of(BOILER, "period")
    assert unit_costs(analysis, "demand.heat") == approx([104 / 16, nan], nan_ok=True)
    assert unit_costs(analysis, "demand.heat", money=True) == approx([5 / 16, nan], nan_ok=True)


def test_dumped_heat_is_a_waste_that_its_maker_bears():
    """100 kWh of gas give 40 of power and 50 of heat, of which 30 are dumped for 0.30."""
    case = BOILER | {"demands": {"electricity": 40, "heat": 20}, "devices": {"engine": ENGINE}}
    summary = section_of(case, overrides={"carriers.heat.dump_cost": 0.01}).summary
    assert summary["plant"]["waste"] == approx(6)
    assert summary["wastes"] == {"dump.heat": {"engine": approx(1)}}
    for flow in ("demand.electricity", "demand.heat"):
        assert summary["unit_cost"][flow] == approx(104 / 44)
        assert summary["money_cost"][flow] == approx(5.3 / 44)


def test_a_years_balance_sells_only_what_was_on_the_bus_at_the_time():
    panels = {"type": "pv", "efficiency": 0.2, "irradiance": [0, 1], "capacity": 100}
    case = {
        "demands": {"electricity": [10, 0]},
        "prices": {"electricity": {"buy": 0.2, "sell": 0.1}},
        "devices": {"panels": panels},
    }
    ratio = 288.15 / 5777
    unit_cost = section_of(case).summary["unit_cost"]
    assert unit_cost["demand.electricity"] == approx(1)
    assert unit_cost["sell.electricity"] == approx((1 + ratio**4 / 3 - 4 * ratio / 3) / 0.2)


def test_a_battery_carries_cost_to_a_later_period():
    battery = {"type": "storage", "carrier": "electricity", "capacity": 99, "charge_efficiency": 0.8}
    case = {"demands": {"electricity": [0, 8]}, "prices": {"electricity": {"buy": [0.1, 1]}}}
    analysis = analysis_of(case | {"devices": {"battery": battery}}, "period")
    assert unit_costs(analysis, "demand.electricity")[1] == approx(1.25)
    assert unit_costs(analysis, "demand.electricity", money=True)[1] == approx(0.125)


def test_a_link_destroys_what_it_loses():
    case = {key: BOILER[key] for key in ("carriers", "prices")} | {
        "sites": {"works": {"devices": BOILER["devices"]}, "school": {"demands": {"heat": 72}}},
        "links": {"pipe": {"carrier": "heat", "from": "works", "to": "school", "loss": 0.1}},
    }
    summary = section_of(case).summary
    assert summary["processes"]["pipe"]["irreversibility"] == approx(1.6)
    assert summary["unit_cost"]["demand.school/heat"] == approx(104 / 14.4)


def test_a_device_has_its_usual_colour_but_no_two_layers_share_one():
    site = {key: BOILER[key] for key in ("demands", "devices")}
    study = study_of({key: BOILER[key] for key in ("carriers", "prices")} | {"sites": {"a": site, "b": site}})
    usual = device_colours(study.plant)
    colours = node_colours(sheet_of(study), usual)
    assert colours["product", "a/boiler"] == usual["a/boiler"]
    assert len(set(colours.values())) == len(colours)


def test_a_fuel_without_a_factor_is_assumed_and_said_to_be():
    section = section_of(BOILER | {"carriers": {"heat": FACTORS["heat"]}})
    assert section.summary["assumed_factors"] == {"gas": 1}
    assert "carriers.gas has no exergy factor" in section.warnings[0]


def test_a_demand_without_a_factor_is_never_guessed():
    case = BOILER | {"carriers": {"gas": FACTORS["gas"]}}
    with pytest.raises(InputError, match=r"carriers.heat has no exergy factor"):
        section_of(case)
    assert "carriers.heat" in unsupported(case_of(case))
    assert unsupported(case_of(BOILER)) is None


def test_a_device_that_beats_carnot_is_refused():
    case = BOILER | {"prices": {"electricity": {"buy": 0.1}}, "carriers": {"heat": FACTORS["heat"]}}
    with pytest.raises(InputError, match=r"devices.pump makes 1.2 kWh of exergy"):
        section_of(case | {"devices": {"pump": {"type": "heat_pump", "cop": 6}}})


@pytest.mark.parametrize("name", ["simple-trigeneration", "residential-complex"])
def test_example_plants_balance(name):
    study = study_of(CASES / name / "case.yaml")
    sheet, operation = sheet_of(study), study.operation
    sales = sum(bill.sum("sales") for bill in operation.bills.values())
    for by in ("year", "month", "period"):
        analysis = analyse(sheet, by)
        assert_splits_add_up(analysis)
        assert_nothing_is_lost(analysis)
        assert analysis.costs.money.to_outputs == approx(operation.total_cost + sales)


def test_hospital_year_by_month():
    factors = {"heat": 0.17, "cooling": 0.06, "gas": 1.04}
    overrides = {f"carriers.{name}.exergy_factor": factor for name, factor in factors.items()}
    analysis = analysis_of(shared("reference/hospital-year/case.yaml"), "month", overrides)
    assert analysis.spans.count == 12
    assert_splits_add_up(analysis)
    assert analysis.costs.money.to_outputs == approx(721_230.285)
