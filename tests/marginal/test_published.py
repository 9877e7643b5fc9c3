"""De Souza's theatre district and Pina's plant, under both solvers."""

import csv
from functools import cache

import pytest

from tests.marginal.plants import costs_of
from tests.paths import CASES, DATA
from tests.support import SOLVERS
from trigen_cli.marginal.explain import explain

pytestmark = pytest.mark.parametrize("solver", SOLVERS)


@cache
def example(name, solver):
    return costs_of(CASES / name / "case.yaml", solver)


@pytest.mark.parametrize(
    ("name", "file", "count", "tolerance"),
    [
        ("theatre-district", "published-marginal-costs.csv", 91, 1e-4),
        ("simple-trigeneration", "computed-marginal-costs.csv", 72, 1e-6),
    ],
)
def test_reference_costs(solver, name, file, count, tolerance):
    with (DATA / "reference" / name / file).open(encoding="utf-8") as table:
        expected = {
            (bus, period): float(cell)
            for period, row in enumerate(csv.DictReader(table))
            for bus, cell in row.items()
            if cell and bus != "period"
        }
    cost = example(name, solver).cost
    assert len(expected) == count
    assert {(bus, period): cost[bus][period] for bus, period in expected} == pytest.approx(
        expected, abs=tolerance
    )


@pytest.mark.parametrize(
    ("bus", "period", "cost", "production", "producer", "runs_in", "kwh"),
    [
        ("theatre/heat", 10, 0.0671, ["simultaneous"], "theatre/heat_pump", 10, 1),
        ("theatre/heat", 1, 0.0559, ["delayed"], "theatre/heat_pump", 10, 0.8337),
        ("theatre/heat", 17, 0.0773, ["advanced"], "theatre/heat_pump", 10, 1.1519),
        ("school/heat", 19, 0.0959, ["advanced", "remote"], "theatre/boiler", 18, 1.0349),
        ("theatre/heat", 21, 0.0663, ["simultaneous", "remote"], "home/heat_pump", 21, 0.9855),
    ],
)
def test_published_paths(solver, bus, period, cost, production, producer, runs_in, kwh):
    costs = example("theatre-district", solver)
    way = explain(costs, bus, period - 1).best
    assert way.cost == pytest.approx(cost, abs=1e-4)
    assert (way.production, way.producer.element, way.period + 1) == (production, producer, runs_in)
    made = {
        (step.element, step.period + 1): step.change_kwh for step in way.steps if step.kind == "converter"
    }
    assert made == pytest.approx({(producer, runs_in): kwh}, abs=1e-4)
    assert sum(step.cost for step in way.steps) == pytest.approx(way.cost)
    assert costs.producers[bus].production(period - 1) == production


def test_the_boiler_would_run_late_and_let_the_tank_delay(solver):
    """Table 7 has it run in period 10 itself, which is dearer still."""
    explanation = explain(example("theatre-district", solver), "theatre/heat", 9)
    boiler = next(way for way in explanation.alternatives if way.producer.element == "theatre/boiler")
    assert (boiler.period + 1, boiler.production) == (18, ["delayed"])
    assert boiler.cost == pytest.approx((0.087 / 0.95 + 0.001) * 0.98**8)
