"""All that `trigen allocate` finds."""

from dataclasses import dataclass, field

from trigen_cli.arrays import Floats
from trigen_cli.games.coalitions import Design
from trigen_cli.games.core import Core
from trigen_cli.games.game import Game
from trigen_cli.games.prices import Prices
from trigen_cli.games.shapley import Sampling
from trigen_cli.games.sharing import Split


@dataclass(frozen=True, eq=False)
class Allocation:
    """Amounts are costs, as in a Game; `sign` turns them into a profit game's own terms."""

    players: tuple[str, ...]
    total: float
    splits: dict[str, Split]  # by method
    undefined: dict[str, str]  # by method: why, as a sentence
    energy: Floats | None = None  # kWh by player, where there is a plant
    game: Game | None = None  # None where no coalition was solved
    core: Core | None = None  # None where not all were
    idle_profit: float = 0.0  # kept out of the game, and handed back
    designs: dict[int, Design] = field(default_factory=dict)  # by coalition, in reading order
    recalled: int = 0  # designs that came from the cache
    sampling: Sampling | None = None  # if the Shapley value was sampled
    prices: dict[str, Prices] = field(default_factory=dict)  # by method
    warnings: tuple[str, ...] = ()

    @property
    def sign(self) -> int:
        return self.game.sign if self.game else 1
