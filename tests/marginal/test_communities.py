"""Sites, links and their reports."""

import numpy as np
import pytest

from tests.marginal.plants import BOILER, HEAT_PUMP, costs_of
from tests.paths import CASES
from tests.random_plants import random_case
from tests.support import case_of, operate
from trigen_cli.marginal.capacity import capacity_values
from trigen_cli.plant.build import build_plant
from trigen_cli.report.community.section import community_tables


def pair(north, south, **link):
    """Heat costs 0.05 in the north, up to 50 kW, and 0.10 in the south. The pipe loses a tenth."""
    pipe = {"carrier": "heat", "from": "north", "to": "south", "length_km": 2, "loss_per_km": 0.05}
    return {
        "carriers": {"electricity": {"shared": True}},
        "prices": {"gas": {"buy": 0.08}, "electricity": {"buy": 0.15}},
        "economics": {"amortization_factor": 1},
        "sites": {
            "north": {"demands": {"heat": north}, "devices": {"pump": HEAT_PUMP}},
            "south": {"demands": {"heat": south}, "devices": {"boiler": BOILER}},
        },
        "links": {"pipe": pipe | link},
    }


def tables_of(operation):
    return {
        table.name: {column.key: column.values for column in table.columns()}
        for table in community_tables(operation, "EUR")
    }


def test_production_is_remote_by_sending_more_and_by_sending_less():
    costs = costs_of(pair([10, 10], [9, 60]))
    assert costs.cost["south/heat"] == pytest.approx([0.05 / 0.9, 0.1])
    assert costs.cost["north/heat"] == pytest.approx([0.05, 0.09])
    north, south = costs.producers["north/heat"], costs.producers["south/heat"]
    assert (north.remote.tolist(), south.remote.tolist()) == ([False, True], [True, False])
    assert (north.producer(1).site, south.producer(0).site) == ("south", "north")


def test_a_full_pipe_parts_the_costs_and_has_a_value():
    costs = costs_of(pair([10], [60], capacity=20))
    assert (costs.cost["north/heat"][0], costs.cost["south/heat"][0]) == pytest.approx((0.05, 0.1))
    assert capacity_values(costs)["pipe"] == pytest.approx(0.9 * 0.1 - 0.05)


def test_a_two_way_pipe_loses_in_both_directions():
    costs = costs_of(pair([10, 59], [9, 0], two_way=True))
    assert costs.cost["north/heat"] == pytest.approx([0.05, 0.1 / 0.9])
    links = tables_of(costs.operation)["links"]
    assert [links[key][0] for key in ("sent_kwh", "sent_back_kwh", "lost_kwh")] == pytest.approx([10, 10, 2])


@pytest.mark.parametrize(("hourly_price", "built"), [(1.5, "yes"), (1.7, "no")])
def test_a_pipe_is_built_if_it_saves_more_than_it_costs(hourly_price, built):
    """Sending 40 kW saves 1.60 an hour."""
    case = pair([10], [60], capacity={"max": 100}, investment={"per_km": hourly_price * 8760 / 2})
    operation = operate(case)
    assert tables_of(operation)["links"]["built"] == [built]
    assert operation.total_cost == pytest.approx(6.5 + min(hourly_price - 1.6, 0))


def test_sites_add_up_to_the_plant():
    cases = [case for seed in range(16) if "sites" in (case := random_case(seed))]
    assert cases
    for case in cases:
        operation = operate(case)
        tables = tables_of(operation)
        assert tables["site_costs"]["total"][-1] == pytest.approx(operation.total_cost)
        amounts = np.array([column for key, column in tables["site_energy"].items() if key.endswith("_kwh")])
        assert amounts[:4].sum(axis=0) == pytest.approx(amounts[4:].sum(axis=0), abs=1e-3)


def test_the_nine_buildings_have_the_demands_of_table_a1():
    plant = build_plant(case_of(CASES / "nine-buildings" / "case.yaml"))
    for carrier, mwh, sum_of_peaks in (("electricity", 11_713.0, 2643.1), ("heat", 31_998.9, 13_264.1)):
        powers = [demand.power for demand in plant.demands.values() if demand.carrier == carrier]
        assert len(powers) == 9
        assert plant.timeline.energy(sum(powers)) / 1000 == pytest.approx(mwh, rel=1e-4)
        assert sum(power.max() for power in powers) == pytest.approx(sum_of_peaks, rel=1e-4)
