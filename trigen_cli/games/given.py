"""The game that a case gives directly."""

import numpy as np

from trigen_cli.case.schema.game import GameSection, coalition_of
from trigen_cli.games.game import Game


def given_game(section: GameSection) -> Game:
    positions = {name: index for index, name in enumerate(section.players)}
    worths = np.zeros(1 << len(positions))
    for key, worth in section.coalitions.items():
        worths[coalition_of(key, positions)] = worth
    return Game.from_table(section.players, worths, is_profit=section.kind == "profit")
