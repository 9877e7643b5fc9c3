"""What is solved again, and what is not."""

import json
from pathlib import Path

import pytest
from pytest import approx

from tests.batch.commands import batch, column, trigen, write_case
from trigen_cli.batch import runner
from trigen_cli.solvers.solution import no_solution_in_time
from trigen_cli.stages import study
from trigen_cli.workers import store

TWO = "scenarios:\n  a: {}\n  b: {prices.gas.buy: 0.08}\n"


@pytest.fixture
def again(solved):
    """Runs the batch, and returns what that had to solve."""

    def run(*options, **keywords):
        solved.clear()
        batch("case.yaml", *options, **keywords)
        return [title.removeprefix("B: ") for title in solved]

    write_case(TWO)
    assert run() == ["a", "b"]
    return run


def test_only_new_and_changed_scenarios_are_solved(again):
    before = Path("out/summary.json").read_bytes()
    assert again() == [] and Path("out/summary.json").read_bytes() == before
    write_case(TWO.replace("0.08", "0.09") + "  small: {devices.boiler.capacity: 1}  # a comment\n")
    assert again(status=1) == ["b", "small"]
    assert again(status=1) == []


@pytest.mark.parametrize(
    "option", ["--fresh", "--solver=cbc", "--gap=0.1", "--stages=marginal", "--set=name=B2"]
)
def test_other_options_are_other_results(again, option):
    assert len(again(option)) == 2


def test_another_series_is_another_input(again):
    Path("heat.csv").write_text("heat_kw\n100\n100\n")
    assert column(batch("case.yaml"), "cost.total") == approx({"a": 10, "b": 20})


def test_another_version_solves_again(again, monkeypatch):
    monkeypatch.setattr(store, "__version__", "99")
    assert again() == ["a", "b"]


@pytest.mark.parametrize("damage", ["", "[]", '{"format": 1, "result": {"status": "optimal", "figures": 3}}'])
def test_a_damaged_record_is_solved_again(again, damage):
    next(Path("out/.finished").iterdir()).write_text(damage)
    assert len(again()) == 1


def test_a_series_that_changes_during_the_batch_stops_it(solved, monkeypatch):
    run = runner.run_scenario

    def meddling(recipe, task):
        Path("heat.csv").write_text("heat_kw\n1\n2\n")
        return run(recipe, task)

    monkeypatch.setattr(runner, "run_scenario", meddling)
    assert "changed during the batch" in trigen("batch", write_case(TWO), status=2).stderr


def test_a_higher_time_limit_repeats_what_the_lower_one_stopped(again, monkeypatch):
    optimize = study.optimize

    def slow_when_gas_is_dear(plant, options, *more):
        operation = optimize(plant, options, *more)
        if operation.total_cost > 20 and options.time_limit < 2000:
            raise no_solution_in_time()
        return operation

    monkeypatch.setattr(study, "optimize", slow_when_gas_is_dear)
    summary = batch("case.yaml", "--fresh", "--time-limit=1000", status=1)
    assert column(summary, "status") == {"a": "optimal", "b": "time-limit"}
    assert again("--time-limit=1000", status=1) == []
    assert again("--time-limit=2000") == ["b"]


def test_a_time_limit_that_stopped_nothing_changes_nothing(again):
    assert again("--fresh", "--time-limit=1000") == ["a", "b"]
    assert again("--time-limit=2000") == []


def test_reports_are_written_again_when_they_are_missing_or_of_other_inputs(again):
    def cost_in_report():
        return json.loads(Path("out/scenarios/b/summary.json").read_text())["stages"]["optimize"]["cost"][
            "total"
        ]

    assert again("--reports") == ["a", "b"]
    assert again("--reports") == []
    Path("out/scenarios/a/dispatch.csv").unlink()
    assert again("--reports") == ["a"]
    write_case(TWO.replace("0.08", "0.16"))
    assert again("--reports") == ["b"] and cost_in_report() == approx(60)
    write_case(TWO)
    assert again("--reports") == ["b"] and cost_in_report() == approx(30)


def test_reports_of_scenarios_that_are_gone_are_pointed_out(again):
    assert batch("case.yaml", "--reports")["warnings"] == []
    write_case(TWO.replace("b:", "c:"))
    (warning,) = batch("case.yaml", "--reports")["warnings"]
    assert warning.endswith("earlier runs: scenarios/b.")
