"""Random games, against the definitions."""

import math
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from trigen_cli.games.core import find_core, objection_to
from trigen_cli.games.game import Game, UndefinedError, coalition_sums, membership
from trigen_cli.games.methods import NUCLEOLI
from trigen_cli.games.nucleolus import nucleolus
from trigen_cli.games.shapley import Sampling, sampled_shapley, shapley
from trigen_cli.games.sharing import FORMULAS, PROGRAMS, play
from trigen_cli.solvers.solution import SolveOptions

HIGHS, CBC = SolveOptions("highs"), SolveOptions("cbc")
SCALES = [0.01, 1, 1e3, 1e6, 1e9]


def examples(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


def game_of(worths, is_profit=False):
    return Game.from_table([f"p{index}" for index in range(len(worths).bit_length() - 1)], worths, is_profit)


@st.composite
def games(draw, most_players=6):
    """Whole numbers from a short range make ties, on which a naive nucleolus fails."""
    size = draw(st.integers(2, most_players))
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    worths = random.integers(1, draw(st.sampled_from([3, 8, 1000])), 2**size).astype(float)
    worths *= coalition_sums(np.ones(size)) ** draw(st.sampled_from([0, 1, 2]))
    worths[0] = 0
    return game_of(worths / worths.max() * draw(st.sampled_from(SCALES)), draw(st.booleans()))


def answers(game):
    for method in (*FORMULAS, *PROGRAMS):
        try:
            yield method, play(method, game, HIGHS, Sampling())[0]
        except UndefinedError:
            continue


def meets_kohlberg(game, costs, weights):
    """At every level of excess, the coalitions at or below it are balanced, with all weights above zero.

    Over imputations, a player held at its stand-alone cost may help to balance them.
    """
    scale = np.abs(game.table).max()
    coalitions = np.arange(1, game.everyone)
    excess = (game.table - coalition_sums(costs))[coalitions] / scale / (weights / weights.max())[coalitions]
    held = np.flatnonzero(game.alone - costs < 1e-9 * scale) if game.has_imputation else []
    for level in np.unique(excess):
        lowest = membership(coalitions[excess <= level + 1e-8], game.size)
        columns = np.vstack([lowest, np.eye(game.size)[held], -np.ones(game.size)]).T
        bounds = [(1, None)] * len(lowest) + [(0, None)] * (len(held) + 1)
        if not linprog(np.zeros(len(bounds)), A_eq=columns, b_eq=np.zeros(game.size), bounds=bounds).success:
            return False
        if np.linalg.matrix_rank(lowest) == game.size:
            break
    return True


def weights_of(method, game):
    sizes = coalition_sums(np.ones(game.size))
    return {"nucleolus": sizes**0, "per-capita-nucleolus": sizes}.get(method, np.abs(game.table))


@examples(40)
@given(games())
def test_every_method_shares_out_the_total(game):
    for method, costs in answers(game):
        assert costs.sum() == pytest.approx(game.total, abs=1e-10 * np.abs(game.table).max()), method


@examples(30)
@given(games(), st.randoms(use_true_random=False))
def test_a_players_place_in_the_list_changes_nothing(game, random):
    order = np.array(random.sample(range(game.size), game.size))
    shuffled = game_of(game.sign * game.table[coalition_sums(2.0**order).astype(int)], game.is_profit)
    for (method, costs), (_, moved) in zip(answers(game), answers(shuffled), strict=True):
        assert moved == pytest.approx(costs[order], abs=1e-9 * np.abs(game.table).max()), method


@examples(25)
@given(games())
def test_players_who_are_alike_pay_alike(game):
    swapped = coalition_sums(2.0 ** np.array([1, 0, *range(2, game.size)])).astype(int)
    twins = game_of(game.sign * (game.table + game.table[swapped]), game.is_profit)
    for method, costs in answers(twins):
        assert costs[0] == pytest.approx(costs[1], abs=1e-9 * np.abs(game.table).max()), method


@examples(80)
@given(games(most_players=8), st.sampled_from(NUCLEOLI))
def test_kohlbergs_criterion(game, method):
    costs, _ = play(method, game, HIGHS, Sampling())
    assert meets_kohlberg(game, costs, weights_of(method, game))
    assert not game.has_imputation or (costs <= game.alone + game.tolerance).all()


def test_kohlbergs_criterion_rejects_a_point_that_solves_only_the_first_program():
    game = game_of([0, 149.07, 159.86, 274.10, 256.00, 380.93, 415.86, 505.96])
    assert not meets_kohlberg(game, np.array([114.24, 147.79, 243.93]), np.ones(8))


@examples(12)
@given(games(most_players=8), st.sampled_from(NUCLEOLI))
def test_both_solvers_agree_beyond_the_digits_that_cbc_prints(game, method):
    by_cbc, by_highs = (play(method, game, options, Sampling())[0] for options in (CBC, HIGHS))
    assert by_cbc == pytest.approx(by_highs, abs=1e-11 * np.abs(game.table).max())


@examples(25)
@given(games(most_players=5))
def test_shapley_is_the_mean_over_all_orders(game):
    added = np.zeros(game.size)
    for order in permutations(range(game.size)):
        joined = np.cumsum([0, *(1 << player for player in order)])
        added[list(order)] += np.diff(game.table[joined])
    assert shapley(game) == pytest.approx(added / math.factorial(game.size), abs=game.tolerance)


@examples(25)
@given(games(most_players=8))
def test_the_core_against_one_program_with_every_coalition(game):
    scale = np.abs(game.table).max()
    rows, limits = membership(np.arange(1, game.everyone), game.size), game.table[1:-1] / scale
    total = {"A_eq": np.ones((1, game.size)), "b_eq": [game.total / scale], "bounds": (None, None)}
    core = find_core(game, HIGHS)
    assert core.is_empty == (not linprog(np.zeros(game.size), rows, limits, **total).success)
    assert core.is_empty == (objection_to(nucleolus(game, HIGHS), game) is not None)
    for side, sign in enumerate((1, -1)):
        end = linprog(sign * np.eye(game.size)[0], rows, limits + max(core.epsilon, 0) / scale, **total)
        assert core.ranges[0, side] / scale == pytest.approx(end.x[0], abs=1e-7)


@pytest.mark.parametrize("options", [HIGHS, CBC])
def test_small_savings_on_huge_costs_keep_their_digits(options):
    own = np.array([1e9, 3e8, 7])
    talmud = np.array([0, 0, 0, 0, 0, 0, 1, 2])
    assert own - nucleolus(game_of(coalition_sums(own) - talmud), options) == pytest.approx([0.5, 0.75, 0.75])


def test_fifteen_claimants_get_the_talmuds_division():
    # Aumann and Maschler: up to half the claims, the nucleolus gives equal awards capped at half a claim.
    claims, estate = np.arange(1.0, 16) * 10, 390
    game = game_of(np.maximum(estate - (claims.sum() - coalition_sums(claims)), 0), is_profit=True)
    cap = (estate - claims[:6].sum() / 2) / 9
    assert -nucleolus(game, HIGHS) == pytest.approx(np.minimum(claims / 2, cap))


def test_without_an_imputation_the_prenucleolus_is_given():
    game = game_of([0, 1, 3, 10])
    assert not game.has_imputation
    assert nucleolus(game, HIGHS) == pytest.approx([4, 6])


@pytest.mark.parametrize("method", [*FORMULAS, *PROGRAMS])
def test_a_lone_player_pays_all(method):
    assert play(method, game_of([0, 7]), HIGHS, Sampling())[0] == [7]


def test_costs_that_only_add_up_leave_a_core_of_one_point():
    game = game_of(coalition_sums(np.array([0.1, 0.2, 0.7, 1.3])))
    core = find_core(game, HIGHS)
    assert (core.is_empty, core.epsilon) == (False, 0)
    assert core.ranges == pytest.approx(np.column_stack([game.alone, game.alone]))
    assert objection_to(shapley(game), game) is None


def runway(needs):
    """A coalition pays for the longest runway that any member needs. Too large to tabulate."""

    def costs_of(coalitions):
        return np.array([needs[coalition.bit_length() - 1] for coalition in coalitions])

    exact = np.cumsum(np.diff(needs, prepend=0) / np.arange(len(needs), 0, -1))  # Littlechild and Owen
    return Game(tuple(map(str, needs)), costs_of, is_complete=False), exact


def test_sampling_repeats_with_its_seed_and_adds_up_for_seventy_players():
    game, _ = runway(np.arange(1.0, 71))
    first, again, other = (sampled_shapley(game, Sampling(orders=20, seed=seed))[0] for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).any()
    assert first.sum() == pytest.approx(70)


def test_confidence_intervals_hold_the_exact_value_as_often_as_they_claim():
    game, exact = runway(np.arange(1.0, 15))
    samples = [sampled_shapley(game, Sampling(seed=seed)) for seed in range(100)]
    assert 0.92 < np.mean([np.abs(costs - exact) <= margin for costs, margin in samples]) < 0.97
