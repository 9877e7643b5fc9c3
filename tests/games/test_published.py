"""Games whose answers are in print."""

import json

import numpy as np
import pytest

from tests.paths import DATA
from trigen_cli.case.loader import load_case
from trigen_cli.games.classic import split_by
from trigen_cli.games.core import find_core, objection_to
from trigen_cli.games.given import given_game
from trigen_cli.games.shapley import Sampling
from trigen_cli.games.sharing import play
from trigen_cli.solvers.solution import SolveOptions

GAMES = DATA / "reference" / "games"
PUBLISHED = json.loads((GAMES / "published.json").read_text())
both_solvers = pytest.mark.parametrize(
    "options", [SolveOptions("cbc"), SolveOptions("highs")], ids=["cbc", "highs"]
)

# Lozano's Table 5. Its two nucleolus rows stop after the first program; these are the nucleoli.
TABLE_5 = {
    "equal-gain": ([129.42, 140.20, 236.34], True),
    "proportional-gain": ([133.51, 143.17, 229.28], False),
    "equal-nonmarginal": ([109.75, 144.69, 251.52], True),
    "proportional-marginal": ([101.99, 141.52, 262.45], False),
    "proportional-nonmarginal": ([119.58, 142.45, 243.93], True),
    "shapley": ([119.58, 142.45, 243.93], True),
    "nucleolus": ([119.585, 142.445, 243.930], True),
    "proportional-nucleolus": ([114.363, 147.255, 244.342], True),
}


def game_in(name):
    return given_game(load_case(GAMES / f"{name}.yaml").spec.game)


@both_solvers
@pytest.mark.parametrize(
    ("name", "method"), [(name, method) for name in PUBLISHED for method in PUBLISHED[name]]
)
def test_games_from_the_literature(name, method, options):
    game = game_in(name)
    costs, _ = play(method, game, options, Sampling())
    assert dict(zip(game.players, game.sign * costs, strict=True)) == pytest.approx(
        PUBLISHED[name][method], rel=1e-7, abs=1e-9
    )


@both_solvers
@pytest.mark.parametrize("method", TABLE_5)
def test_table_5(method, options):
    game = game_in("three-services")
    costs, _ = play(method, game, options, Sampling())
    expected, in_core = TABLE_5[method]
    assert costs == pytest.approx(expected, abs=0.01)
    assert (objection_to(costs, game) is None) == in_core


@both_solvers
def test_ranges_in_the_core_are_the_papers(options):
    core = find_core(game_in("three-services"), options)
    assert not core.is_empty
    assert core.ranges == pytest.approx(np.array([[90.10, 149.07], [125.03, 159.86], [231.86, 256.00]]))
    assert core.epsilon == pytest.approx(-(256.00 - 231.86) / 2)


def test_the_papers_nucleolus_leaves_the_second_least_content_coalitions_worse_off():
    game = game_in("three-services")

    def excesses(costs):
        return np.sort(np.concatenate([game.alone - costs, costs - game.marginal]))

    ours = excesses(play("nucleolus", game, SolveOptions(), Sampling())[0])
    papers = excesses(np.array([114.24, 147.79, 243.93]))
    assert ours[:2] == pytest.approx(papers[:2])
    assert (papers[2], ours[2]) == pytest.approx((12.07, 17.415))


def test_who_leaves_under_the_two_unstable_methods():
    game = game_in("three-services")
    for method, coalition, gain in ("proportional-gain", 0b011, 2.58), ("proportional-marginal", 0b100, 6.45):
        objection = objection_to(play(method, game, SolveOptions(), Sampling())[0], game)
        assert (objection.coalition, objection.gain) == (coalition, pytest.approx(gain, abs=0.01))


@both_solvers
def test_an_empty_core_and_its_least_core(options):
    # a + b earn 10 and c earns 0, but there are only 2 to share: each side falls 4 short.
    core = find_core(game_in("empty-core"), options)
    assert core.is_empty
    assert core.epsilon == pytest.approx(4)
    assert -core.centre == pytest.approx([3, 3, -4])


def test_table_6():
    costs = split_by(505_960, np.array([3836, 2160, 1607]), "energy")
    assert costs == pytest.approx([255_280, 143_740, 106_940], abs=5)


def test_table_7():
    exergy = np.array([3836 * 0.1519, 2160 * 0.0697, 1607])
    # The paper rounds the exergies to whole MWh before it divides.
    assert split_by(505_960, exergy.round(), "exergy") == pytest.approx([126_000, 32_640, 347_320], abs=5)
    assert split_by(505_960, exergy, "exergy") == pytest.approx([125_977, 32_549, 347_433], abs=1)
