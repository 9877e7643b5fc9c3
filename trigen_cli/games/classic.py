"""The methods of cost accounting, which need only each player's cost alone and on joining last."""

from trigen_cli.arrays import Floats
from trigen_cli.games.game import Game, UndefinedError


def equal_gain(game: Game) -> Floats:
    return game.alone - (game.alone.sum() - game.total) / game.size


def proportional_gain(game: Game) -> Floats:
    return game.total * _shares(game, game.alone, "the players' stand-alone amounts")


def equal_nonmarginal(game: Game) -> Floats:
    return game.marginal + (game.total - game.marginal.sum()) / game.size


def proportional_marginal(game: Game) -> Floats:
    return game.total * _shares(game, game.marginal, "the players' marginal amounts")


def proportional_nonmarginal(game: Game) -> Floats:
    shares = _shares(game, game.alone - game.marginal, "the gaps between stand-alone and marginal amounts")
    return game.marginal + (game.total - game.marginal.sum()) * shares


def split_by(total: float, quantities: Floats, what: str) -> Floats:
    """The total, in proportion to a quantity such as each player's energy."""
    if not quantities.sum() > 0:
        raise UndefinedError(f"it divides by the players' {what}, which is zero")
    return total * quantities / quantities.sum()


def _shares(game: Game, amounts: Floats, what: str) -> Floats:
    if abs(amounts.sum()) <= game.tolerance:
        raise UndefinedError(f"it divides by the sum of {what}, which is zero")
    return amounts / amounts.sum()
