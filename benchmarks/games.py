"""The nucleolus of large games: `python -m benchmarks.games [CASE]`, where CASE gives a game directly."""

import sys
import time

import numpy as np

from trigen_cli.case.loader import load_case
from trigen_cli.games.game import Game, coalition_sums, membership
from trigen_cli.games.given import given_game
from trigen_cli.games.nucleolus import nucleolus
from trigen_cli.solvers.solution import SolveOptions

PLAYERS = 15
AGREEMENT = 1e-7  # between the solvers, relative to the largest cost


def made_up_games() -> dict[str, Game]:
    """The last three have many ties, which is what makes a nucleolus slow."""
    random, names = np.random.default_rng(0), [f"p{number}" for number in range(PLAYERS)]
    sizes, who = random.uniform(10, 100, PLAYERS), membership(range(1 << PLAYERS), PLAYERS)
    together, votes = coalition_sums(sizes), coalition_sums(random.integers(1, 10, PLAYERS).astype(float))
    return {
        "economies of scale": Game.from_table(names, together**0.7),
        "the same, with noise": Game.from_table(names, together**0.7 * random.uniform(0.9, 1.1, len(who))),
        "airport": Game.from_table(names, (who * sizes).max(axis=1)),
        "bankruptcy": Game.from_table(names, np.minimum(together, 0.4 * sizes.sum())),
        "weighted majority": Game.from_table(names, votes > votes[-1] / 2, is_profit=True),
    }


def game_in(path: str) -> Game:
    section = load_case(path).spec.game
    if section is None:
        sys.exit(f"{path} gives no game.")
    return given_game(section)


def main(path: str | None = None) -> None:
    games = {path: game_in(path)} if path else made_up_games()
    width = max(map(len, games))
    print(f"{'':<{width}}{'players':>10}{'highs, s':>10}{'cbc, s':>10}")
    for name, game in games.items():
        splits, seconds = [], []
        for options in SolveOptions("highs"), SolveOptions("cbc"):
            start = time.perf_counter()
            splits.append(nucleolus(game, options))
            seconds.append(time.perf_counter() - start)
        if np.abs(splits[0] - splits[1]).max() > AGREEMENT * np.abs(game.table).max():
            sys.exit(f"The solvers disagree on {name}: {splits[0]} against {splits[1]}.")
        print(f"{name:<{width}}{game.size:>10}{seconds[0]:>10.2f}{seconds[1]:>10.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:2])
