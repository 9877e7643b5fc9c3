"""The cheapest change of a whole program for one unit more, or less, in each of many rows."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from trigen_cli.arrays import Floats, Indices, Mask
from trigen_cli.marginal.cone import ZERO
from trigen_cli.marginal.degenerate import Answers, cheapest_changes
from trigen_cli.marginal.inverse import without_noise
from trigen_cli.marginal.sides import with_sides_chosen
from trigen_cli.marginal.split import Split


@dataclass(frozen=True, eq=False)
class Directions:
    """Each has two parts: one that meets the open rows, and what the settled rows must then deliver.

    The second is kept as amounts, since a path through a seasonal store has thousands of steps.
    """

    split: Split
    possible: Mask  # for each target
    open_changes: sparse.csr_array  # targets by the cone's columns
    wanted: sparse.csr_array  # targets by settled rows

    @property
    def costs(self) -> Floats:
        """The change of the objective. NaN where there is no way."""
        cone = self.split.cone
        costs = self.open_changes @ cone.cost + self.wanted @ self.split.prices()
        return np.where(self.possible, np.where(np.abs(costs) < 1e-12, 0, costs * cone.scale), np.nan)

    @property
    def is_reversible(self) -> Mask:
        """Whether the change moves only flows that are clear of their bounds."""
        return self.possible & (abs(self.open_changes) @ ~self.split.cone.is_free < ZERO)

    def change(self, target: int) -> Floats:
        """Of each of the cone's columns."""
        wanted = self.wanted[[target]].toarray()[0]
        return self.open_changes[[target]].toarray()[0] + self.split.serve(wanted)

    def watch(self, sums: sparse.csc_array, targets: Indices) -> sparse.csr_array:
        """For each of these targets, the change of each row of `sums @ columns`."""
        settled = self.wanted[targets] @ self.split.response(sums).T
        return without_noise(sparse.csr_array(self.open_changes[targets] @ sums.T + settled), ZERO)


def directions(split: Split, rows: Indices, sign: float = 1.0) -> Directions:
    """`rows` are distinct equations of the program."""
    cone = split.cone
    places = cone.position(rows)
    is_open = np.isin(places, split.open_rows)
    asked = np.flatnonzero(is_open)[np.argsort(places[is_open])]
    targets = np.searchsorted(split.open_rows, places[asked])
    answers = with_sides_chosen(split, targets, sign, cheapest_changes(split, targets, sign))
    changes = Answers.of(np.arange(len(rows)), [(asked, answers.changes)], len(cone.cost)).changes
    possible = ~is_open
    possible[asked] = answers.possible
    units = sign * sparse.eye_array(len(cone.rows), format="csr")[places][:, split.settled]
    return Directions(split, possible, changes, sparse.csr_array(units - changes @ split.settled_matrix.T))
