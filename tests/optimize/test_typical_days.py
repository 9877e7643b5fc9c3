from pytest import approx

from tests.optimize.plants import boiler, each_solver, heating, sizes, tank
from tests.support import operate

ECONOMICS = {"amortization_factor": 0.1}


def clustered(demand, devices, days, heat=None, solver="highs"):
    time = {"step": "12h", "typical_days": days}
    return operate(heating(demand, devices, heat, time=time, economics=ECONOMICS), solver)


def test_the_peak_day_is_kept():
    demand = [10, 20] * 15 + [30, 40] * 14 + [35, 90]
    operation = clustered(
        demand, {"boiler": boiler(capacity={"max": 500}, investment={"per_capacity": 9})}, 1
    )
    check = operation.typical_days
    assert sizes(operation) == approx({"boiler": 90})
    assert (check.days_asked, check.days_used, check.unmet_kwh) == (1, 2, {"heat": 0})
    assert check.full_cost == approx(sum(demand) * 12 * 0.02 + 90 * 0.9 * 30 / 365)
    assert check.error != approx(0, abs=0.01)


@each_solver
def test_linked_days_carry_heat_from_one_season_to_the_next(solver):
    """Days that each closed on themselves would build no tank, and pay 10 for every kWh."""
    store = tank(capacity={"max": 1e5}, investment={"per_capacity": 1})
    operation = clustered([0] * 20 + [5] * 20, {"tank": store}, 2, [1] * 20 + [10] * 20, solver)
    assert sizes(operation) == approx({"tank": 1200})
    assert operation.operating_cost == approx(1200)
    assert operation.typical_days.error == approx(0, abs=1e-9)


def test_a_design_that_fails_on_the_whole_horizon_is_reported_and_mended():
    """On one day the boiler is half out of service, though no demand peaks then."""
    available = [1] * 10 + [0.5] * 2 + [1] * 46 + [0.4] * 2
    demand = [40] * 10 + [45] * 2 + [40] * 20 + [50] * 2 + [10] * 26
    device = boiler(capacity={"max": 500}, availability=available, investment={"per_capacity": 9})
    operation = clustered(demand, {"boiler": device}, 1)
    assert sizes(operation) == approx({"boiler": 90})
    assert operation.typical_days.unmet_kwh == approx({"heat": (45 - 25) * 24})


def test_clustering_is_skipped_aloud_where_nothing_is_sized():
    operation = clustered([10, 20] * 5, {"boiler": boiler()}, 2)
    assert operation.typical_days is None
    assert "there is no size to choose" in operation.warnings[0]
