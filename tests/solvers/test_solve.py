import itertools
import math
import tempfile
from dataclasses import replace

import numpy as np
import pytest

from tests.support import SOLVERS
from trigen_cli.errors import SolverError
from trigen_cli.solvers import solve as solving
from trigen_cli.solvers.highs import HighsSession
from trigen_cli.solvers.program import Builder
from trigen_cli.solvers.solution import Solution, SolveOptions
from trigen_cli.solvers.solve import chosen_solver, solve

each_solver = pytest.mark.parametrize("solver", SOLVERS)


def program_of(cost, matrix, row_lower=-math.inf, row_upper=math.inf, **columns):
    builder = Builder()
    x = builder.columns(("test", "x"), len(cost), cost=cost, **columns)
    rows = builder.rows(("test", "rows"), len(matrix), lower=row_lower, upper=row_upper)
    builder.add(rows[:, None], x, matrix)
    return builder.program()


def two_suppliers(demand=10):
    return program_of([2, 5], [[1, 1]], demand, demand, upper=[6, math.inf])


def market_split(items=40, rows=5):
    """Any choice of items is a solution, but proving the best one takes hours."""
    weights = np.random.default_rng(1).integers(0, 100, (rows, items))
    half, misses = weights.sum(axis=1) // 2, np.hstack([np.eye(rows), -np.eye(rows)])
    program = program_of(
        [0] * items + [1] * 2 * rows + [1], np.c_[weights, misses, np.zeros(rows)], half, half
    )
    program.integer[:items], program.upper[:items] = True, 1
    program.lower[-1] = program.upper[-1] = 1000
    return program


@each_solver
@pytest.mark.parametrize("prices", [[2, 5], [5, 2]])
def test_costs_below_the_solvers_tolerance_still_decide(solver, prices):
    solution = solve(program_of(np.array(prices) * 1e-9, [[1, 1]], 10, 10, upper=6), SolveOptions(solver))
    assert solution.values @ prices == pytest.approx(32)
    assert [solution.objective * 1e9, solution.row_duals[0] * 1e9] == pytest.approx([32, 5])


@each_solver
def test_values_and_duals(solver):
    solution = solve(two_suppliers(), SolveOptions(solver))
    assert (solution.status, solution.solver, solution.objective) == ("optimal", solver, 32)
    assert solution.values == pytest.approx([6, 4])
    assert solution.row_duals == pytest.approx([5])
    assert solution.reduced_costs == pytest.approx([-3, 0])


@each_solver
@pytest.mark.parametrize(("cost", "value"), [(3, 2), (-3, 7)])
def test_a_row_with_two_bounds_has_one_dual(solver, cost, value):
    solution = solve(program_of([cost], [[1]], 2, 7), SolveOptions(solver))
    assert (*solution.values, *solution.row_duals) == pytest.approx((value, cost))


@each_solver
def test_values_keep_more_than_eight_digits(solver):
    solution = solve(program_of([1], [[3]], 1e7), SolveOptions(solver))
    assert solution.values[0] == pytest.approx(1e7 / 3, rel=1e-13)


@each_solver
@pytest.mark.parametrize("seed", range(3))
def test_a_knapsack_agrees_with_brute_force(solver, seed):
    worth, weight = np.random.default_rng(seed).uniform(1, 9, (2, 10))
    choices = np.array(list(itertools.product((0, 1), repeat=10)))
    best = (choices @ worth)[choices @ weight <= 20].max()
    solution = solve(program_of(-worth, [weight], row_upper=20, upper=1, integer=True), SolveOptions(solver))
    assert solution.objective == pytest.approx(-best)
    assert set(solution.values) == {0, 1}


@each_solver
def test_infeasible_and_unbounded_are_told_apart(solver):
    options = SolveOptions(solver)
    assert solve(program_of([1], [[1]], 5, upper=4), options).status == "infeasible"
    assert solve(program_of([-1], [[1]], 5), options).status == "unbounded"
    both = program_of([-1, 0], [[0, 1], [0, 1]], [3, -math.inf], [math.inf, 2])
    assert solve(both, options).status == "infeasible"


@each_solver
@pytest.mark.parametrize("limit", [{"time_limit": 1.0}, {"gap": 0.5}])
def test_an_early_stop_is_never_called_optimal(solver, limit):
    solution = solve(market_split(), SolveOptions(solver, **limit))
    assert solution.status == "feasible"
    assert 999.999 <= solution.bound < solution.objective


def test_a_wrong_answer_is_not_trusted(monkeypatch):
    wrong = Solution("optimal", "highs", np.array([6.0, 3.0]), objective=27, bound=27)
    monkeypatch.setattr(solving, "_run_highs", lambda *_: wrong)
    with pytest.raises(SolverError, match="breaks the constraints"):
        solve(two_suppliers(), SolveOptions("highs"))


def test_cbc_takes_a_space_in_the_temporary_folder_and_leaves_nothing(tmp_path, monkeypatch):
    folder = tmp_path / "my files"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    assert solve(two_suppliers(), SolveOptions("cbc")).objective == 32
    assert not list(folder.iterdir())


def test_auto_takes_highs_for_large_or_repeated_work():
    small, auto = two_suppliers(), SolveOptions()
    assert chosen_solver(small, auto) == "cbc"
    assert chosen_solver(small, auto, repeated=True) == "highs"
    assert chosen_solver(replace(small, cost=np.zeros(10_000)), auto) == "highs"


def test_a_start_basis_changes_no_answer():
    session = HighsSession(two_suppliers())
    session.solve()
    options = SolveOptions("highs")
    assert solve(two_suppliers(demand=4), options, start=session.basis()).objective == 8
    assert solve(program_of([3], [[1]], 2), options, start=session.basis()).objective == 6
