import pytest
from pytest import approx

from tests.finance.projects import NEW_BOILER, appraise
from tests.support import SOLVERS
from trigen_cli.errors import InfeasibleError, InputError

ANNUITY = 1 / 1.1 + 1 / 1.21 + 1 / 1.331


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_figure(solver):
    found = appraise(NEW_BOILER, solver=solver)
    assert (found.status, found.investment, found.npv) == (
        "optimal",
        approx(8000),
        approx(5256 * ANNUITY - 8000),
    )
    assert sum(5256 / (1 + found.irr) ** year for year in (1, 2, 3)) == approx(8000)
    assert found.payback == 2
    assert found.lcoe == approx((8000 + 3504 * ANNUITY) / (87_600 * ANNUITY))
    assert (found.gdi, found.per) == approx((0, 0.8))


def test_a_loss_is_reported_and_never_pays_back():
    found = appraise(NEW_BOILER, {"economics.equipment_tax": 1})
    assert (found.npv, found.payback) == (approx(5256 * ANNUITY - 16_000), None)
    assert found.irr < 0


def test_only_the_baseline_is_spared_the_charges_of_a_fuel_that_it_never_buys():
    found = appraise(NEW_BOILER, {"tariffs.gas.fixed_per_month": 10})
    assert (found.baseline_cost[0], found.operating_cost[0]) == approx((8760, 3504 + 120))


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_year_is_dispatched_at_its_own_prices(solver):
    """Gas doubles each year, so in the third the plant goes over to its heater."""
    overrides = {
        "tariffs.gas.escalation.energy": 1,
        "devices.heater": NEW_BOILER["baseline"]["devices"]["heater"],
    }
    found = appraise(NEW_BOILER, overrides | {"devices.boiler.investment.per_capacity": 100}, solver)
    assert found.operating_cost == approx([3504, 7008, 8760])
    assert found.npv == approx(5256 / 1.1 + 1752 / 1.21 - 1000)


def test_demand_and_fixed_charges_escalate_apart():
    tariff = {"demand": [{"rate": 1}], "fixed_per_month": 100, "escalation": {"demand": 1, "fixed": 0.5}}
    found = appraise(NEW_BOILER, {"tariffs.electricity": tariff})
    assert found.baseline_cost - 8760 == approx([120 + 1200, 240 + 1800, 480 + 2700])


def test_a_short_lived_device_is_bought_again_and_its_rest_credited():
    found = appraise(NEW_BOILER, {"devices.boiler.lifetime": 2})
    assert found.renewals == approx([0, 8000, -4000])
    assert found.npv == approx(5256 * ANNUITY - 8000 - 8000 / 1.21 + 4000 / 1.331)


def test_building_nothing_has_no_rate_of_return():
    found = appraise(NEW_BOILER, {"baseline": None, "prices.heat.buy": 0.05})
    assert (found.investment, found.npv, found.irr) == (0, approx(0, abs=1e-9), None)


def test_a_day_stands_for_the_year_and_says_so():
    found = appraise(NEW_BOILER, {"time.days": None})
    assert found.npv == approx(5256 * ANNUITY - 8000)
    assert "24 hours is taken to stand for every year" in found.warnings[0]


@pytest.mark.parametrize(
    ("overrides", "kind", "complaint"),
    [
        (
            {"economics": {"amortization_factor": 0.1, "lifetime": None, "discount_rate": None}},
            InputError,
            "needs economics",
        ),
        ({"baseline": None}, InputError, "has no baseline"),
        ({"baseline.devices.heater.investment": {"per_capacity": 5}}, InputError, "Remove its investment"),
        ({"time.days": None, "tariffs.gas.fixed_per_month": 10}, InputError, "not whole months"),
        ({"baseline.devices.heater.capacity": 4}, InfeasibleError, "about the baseline"),
        ({"devices.boiler.capacity.max": 4}, InfeasibleError, "heat falls short by 6.0 kW"),
    ],
)
def test_what_cannot_be_appraised_is_refused(overrides, kind, complaint):
    with pytest.raises(kind, match=complaint):
        appraise(NEW_BOILER, overrides)
