"""The split that is best for the least content coalition, then for the next, and so on."""

import numpy as np

from trigen_cli.arrays import Floats
from trigen_cli.games.excess import ExcessProgram
from trigen_cli.games.game import Game, UndefinedError, coalition_sums, name_of, reading_order
from trigen_cli.solvers.solution import SolveOptions


def nucleolus(game: Game, options: SolveOptions, weights: Floats | None = None) -> Floats:
    """With each excess divided by its coalition's weight. The prenucleolus, where no imputation exists."""
    return _lexicographic_best(game, ExcessProgram(game, options, weights, game.has_imputation))


def prenucleolus(game: Game, options: SolveOptions) -> Floats:
    return _lexicographic_best(game, ExcessProgram(game, options))


def per_capita_nucleolus(game: Game, options: SolveOptions) -> Floats:
    return nucleolus(game, options, coalition_sums(np.ones(game.size)))


def proportional_nucleolus(game: Game, options: SolveOptions) -> Floats:
    worths = game.sign * game.table
    worthless = np.flatnonzero(worths[1:-1] <= game.tolerance) + 1
    if len(worthless):
        first = name_of(min(worthless.tolist(), key=reading_order), game.players)
        what = "profit" if game.is_profit else "cost"
        raise UndefinedError(f"it divides by each coalition's {what}, and that of {first} is not above zero")
    return nucleolus(game, options, worths)


def _lexicographic_best(game: Game, program: ExcessProgram) -> Floats:
    costs = game.alone
    while not program.is_settled:
        optimum = program.highest_level()
        program.settle(optimum)
        costs = optimum.costs
    return costs
