"""Splits the cost of a long program into stretches of time, so that one solve gives a cut for each.

A seam is a column that the rows of another part use, such as a store's level at a part's end. With the
seams fixed, the parts are programs of their own, and the whole program's duals are duals of each.
"""

import numpy as np

from trigen_cli.arrays import Floats
from trigen_cli.solvers.program import Program
from trigen_cli.solvers.slices import by_period
from trigen_cli.solvers.solution import Solution

MOST_SEAMS = 500


class Parts:
    def __init__(self, program: Program, periods: int, count: int) -> None:
        """Rows that tie many periods together leave the program in one part."""
        part_of_period = np.arange(periods) * count // periods
        self.of_column = np.zeros(len(program.cost), dtype=np.int64)
        self.of_column[by_period(program.columns, periods)] = part_of_period
        entries = program.matrix.tocoo()
        of_row = np.zeros(len(program.row_lower), dtype=np.int64)
        np.maximum.at(of_row, entries.row, self.of_column[entries.col])
        of_row[by_period(program.rows, periods)] = part_of_period
        crosses = of_row[entries.row] != self.of_column[entries.col]
        if len(np.unique(entries.col[crosses])) > MOST_SEAMS:
            self.of_column[:], crosses[:], count = 0, False, 1
        self.count = count
        self.seams, self._seam = np.unique(entries.col[crosses], return_inverse=True)
        self._rows, self._coefficients = entries.row[crosses], entries.data[crosses]
        self._user, self._owner = of_row[self._rows], self.of_column[entries.col[crosses]]

    def seam_slopes(self, solution: Solution) -> Floats:
        """What a unit more at each seam adds to each part's cost. Over the parts, it adds up to zero."""
        slopes = np.zeros((self.count, len(self.seams)))
        worth = solution.row_duals[self._rows] * self._coefficients
        np.add.at(slopes, (self._user, self._seam), -worth)
        np.add.at(slopes, (self._owner, self._seam), worth)
        return slopes
