"""The tables of an optimised plant: by hand, and adding up on random plants."""

import numpy as np
import pytest
from hypothesis import given, settings

from tests.random_plants import random_cases
from tests.support import operate
from trigen_cli.optimize.co2_front import co2_front
from trigen_cli.report.optimize.flows import buses_by_carrier
from trigen_cli.report.optimize.layers import balance_layers
from trigen_cli.report.optimize.section import optimize_section
from trigen_cli.report.writers.cells import plain_values
from trigen_cli.solvers.solution import SolveOptions


def tables_of(section):
    return {
        table.name: {column.key: plain_values(column) for column in table.columns()}
        for table in section.tables
    }


def rows_of(table):
    first = next(iter(table.values()))
    return {name: {key: values[row] for key, values in table.items()} for row, name in enumerate(first)}


def boiler(efficiency=1, **keys):
    return {"type": "boiler", "efficiency": efficiency, **keys}


def test_the_design_shows_what_was_built_and_what_was_not():
    # A year of two half-days, at 40 and 100 kW. Gas is so dear that the good boiler is built to its max.
    case = {
        "time": {"step": "12h", "days": [{"weight": 365}]},
        "demands": {"heat": [40, 100]},
        "prices": {"gas": {"buy": 0.1}},
        "economics": {"amortization_factor": 0.1},
        "devices": {
            "old": boiler(0.5, capacity=50),
            "good": boiler(capacity={"max": 80}, investment={"fixed": 100, "per_capacity": 10}),
            "gilded": boiler(capacity={"max": 80}, investment={"per_capacity": 1e6}),
        },
    }
    section = optimize_section(operate(case), "EUR")
    tables = tables_of(section)
    design = rows_of(tables["design"])
    assert {name: row["decision"] for name, row in design.items()} == {
        "old": "given",
        "good": "built, at max",
        "gilded": "not built",
    }
    figures = [design["good"][key] for key in ("capacity", "utilisation", "investment", "capital_cost")]
    assert figures == pytest.approx([80, 60 / 80, 900, 90])
    old = rows_of(tables["devices"])["old"]
    figures = [old[key] for key in ("output_kwh", "peak_kw", "hours_in_use", "full_load_hours")]
    assert figures == pytest.approx([20 * 4380, 20, 4380, 20 * 4380 / 50])
    assert (section.summary["not_built"], section.summary["at_max"]) == (["gilded"], ["good"])


def test_a_cogenerator_s_efficiency_saving_and_emissions():
    # 100 kWh of gas make 40 of electricity and 45 of heat.
    case = {
        "demands": {"electricity": [40], "heat": [45]},
        "prices": {"gas": {"buy": 0.05, "co2": 0.2}},
        "devices": {"engine": {"type": "chp", "electric_efficiency": 0.4, "thermal_efficiency": 0.45}},
    }
    summary = optimize_section(operate(case), "EUR").summary
    assert summary["equivalent_electrical_efficiency"] == pytest.approx(40 / (100 - 45 / 0.9))
    assert summary["primary_energy_saving"] == pytest.approx(1 - 100 / (40 / 0.525 + 45 / 0.9))
    assert summary["co2_kg"] == pytest.approx(20)


def test_the_front_gives_the_cost_of_a_tonne_avoided():
    # Each kWh from wood in place of gas costs 0.02 more and avoids 0.2 kg.
    operation = operate(
        {
            "demands": {"heat": [100]},
            "prices": {"gas": {"buy": 0.05, "co2": 0.2}, "wood": {"buy": 0.07}},
            "devices": {"gas_boiler": boiler(), "wood_boiler": boiler(fuel="wood")},
        }
    )
    section = optimize_section(operation, "EUR", co2_front(operation.plant, 3, SolveOptions("highs")))
    front = tables_of(section)["co2_front"]
    assert front["co2_kg"] == pytest.approx([20, 10, 0], abs=1e-3)
    assert front["cost"] == pytest.approx([5, 6, 7], abs=1e-3)
    assert front["cost_per_tonne"][1:] == pytest.approx([100, 100])
    assert "co2_front" in [figure.name for figure in section.figures]


def test_a_device_called_demand_keeps_its_own_row():
    case = {
        "demands": {"heat": [10, 20]},
        "prices": {"gas": {"buy": 0.1}},
        "devices": {"Demand": boiler(capacity=15), "Bought": boiler(0.5)},
    }
    balance = tables_of(optimize_section(operate(case), "EUR"))["energy_balance"]
    assert sorted(filter(None, balance["heat"])) == pytest.approx([-30, 5, 25])


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(random_cases())
def test_every_table_and_stack_adds_up(case):
    operation = operate(case)
    section = optimize_section(operation, "EUR")
    tables = tables_of(section)
    *items, total = tables["costs"]["cost"]
    assert sum(items) == pytest.approx(total, abs=1e-6)
    assert total == pytest.approx(operation.total_cost)
    bills = section.summary["bill"].values()
    billed = sum(bill["energy"] + bill["demand"] + bill["fixed"] - bill["sales"] for bill in bills)
    assert tables["bills"]["total"][-1] == pytest.approx(billed, abs=1e-6)
    assert sum(tables["bill_lines"]["cost"]) == pytest.approx(billed, abs=1e-6)
    for carrier, buses in buses_by_carrier(operation).items():
        energies = np.array(list(filter(None, tables["energy_balance"][carrier])))
        assert abs(energies.sum()) <= 1e-6 * (1 + np.abs(energies).sum())
        net = sum(layer.supplied - layer.taken for layer in balance_layers(operation, buses))
        assert np.abs(net).max() < 1e-4
