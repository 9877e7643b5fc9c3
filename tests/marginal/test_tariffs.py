"""Demand charges, fixed charges and tiers in the marginal cost. Energy alone costs 0.10."""

import math

import pytest

from tests.marginal.plants import costs_of, section_of, told
from tests.support import SOLVERS
from trigen_cli.marginal.explain import explain


def metered(kw, **tariff):
    """Four periods make January."""
    return {
        "time": {"step": "186h", "start": "2023-01-01"},
        "demands": {"electricity": kw},
        "prices": {"electricity": {"buy": 0.1}},
        "tariffs": {"electricity": tariff},
    }


CHARGE = [{"rate": 18.6}]  # 0.10 for each kWh of a period


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_peak_bears_the_demand_charge(solver):
    costs = costs_of(metered([10, 30, 20, 0], demand=CHARGE), solver)
    assert costs.cost["electricity"] == pytest.approx([0.1, 0.2, 0.1, 0.1])
    steps = explain(costs, "electricity", 1).best.steps
    assert {step.element: step.cost for step in steps} == pytest.approx(
        {"buy.electricity": 0.1, "demand_charge.electricity": 0.1}
    )
    assert steps[-1].change_kw == pytest.approx(1 / 186)
    assert "(10.0 kW) more, when a purchase of electricity reaches the month's peak" in told(
        costs, "electricity", 2
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_of_two_equal_peaks_bears_it_upwards_only(solver):
    costs = costs_of(metered([30, 30, 20, 5], demand=CHARGE), solver)
    assert costs.cost["electricity"] == pytest.approx([0.2, 0.2, 0.1, 0.1])
    assert costs.saving["electricity"] == pytest.approx([0.1] * 4)
    assert costs.is_degenerate["electricity"].tolist() == [True, True, False, False]


def test_a_peak_below_the_contract_costs_nothing_more():
    costs = costs_of(metered([10, 30, 20, 0], demand=[CHARGE[0] | {"contracted": 50}]))
    assert costs.cost["electricity"] == pytest.approx([0.1] * 4)


def test_a_typical_day_spreads_the_charge_over_its_days():
    time = {"step": "12h", "days": [{"weight": 31, "month": 1}]}
    costs = costs_of(metered([10, 30], demand=CHARGE) | {"time": time})
    assert costs.cost["electricity"] == pytest.approx([0.1, 0.1 + 18.6 / (31 * 12)])


def test_a_fixed_charge_is_in_the_average_cost_only():
    section = section_of(metered([10, 10, 10, 10], fixed_per_month=372))
    overview = {column.key: column.values[0] for column in section.tables[0].columns()}
    assert (overview["mean"], overview["average_unit_cost"]) == pytest.approx((0.1, 0.15))
    assert any("Fixed charges of 372.00" in remark for remark in section.remarks)


def test_the_report_warns_against_adding_up_peak_hours():
    remarks = section_of(metered([30, 30, 20, 5], demand=CHARGE)).remarks
    assert any("demand charge" in remark for remark in remarks)


def test_a_minimum_bill_makes_the_kwh_free():
    costs = costs_of(metered([1, 1, 1, 1], minimum_per_month=100))
    assert costs.cost["electricity"] == pytest.approx([0] * 4)
    assert explain(costs, "electricity", 0).more.kw * 186 == pytest.approx(1000 - 744)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("first", "second"), [(0.02, 0.06), (0.06, 0.02)])
def test_at_the_end_of_a_tier_more_goes_into_the_next(solver, first, second):
    tiers = [{"up_to": 7440, "rate": first}, {"rate": second}]
    costs = costs_of(metered([10] * 4, energy=[{"tiers": tiers}]), solver)
    assert costs.cost["electricity"] == pytest.approx([0.1 + second] * 4)
    assert costs.saving["electricity"] == pytest.approx([0.1 + first] * 4)


def test_the_last_of_falling_tiers_has_no_end():
    costs = costs_of(metered([20] * 4, energy=[{"tiers": [{"up_to": 7440, "rate": 0.06}, {"rate": 0.02}]}]))
    explanation = explain(costs, "electricity", 0)
    assert (explanation.best.cost, explanation.more.kw) == (pytest.approx(0.12), math.inf)
