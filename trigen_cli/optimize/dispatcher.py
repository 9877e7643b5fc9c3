"""The operating cost of a plant as a function of its sizes, for the search by cutting planes."""

from dataclasses import dataclass, replace

import numpy as np

from trigen_cli.arrays import Floats
from trigen_cli.optimize.exclusions import Pairs
from trigen_cli.optimize.formulation import formulate
from trigen_cli.plant.parts import Plant
from trigen_cli.solvers.highs import Basis, HighsSession
from trigen_cli.solvers.solution import Solution

UNMET_KW = 1e-7


class NotConvexError(Exception):
    """Cutting planes do not apply to this plant, or to these sizes."""


@dataclass(frozen=True, eq=False)
class Cut:
    """No sizes `s` run for less than `cost + slope @ (s - sizes)`."""

    sizes: Floats
    cost: float
    slope: Floats
    meets_demand: bool


class Dispatcher:
    """The sizes are bounds of a linear program, which is solved again from its last basis.

    Demand may go unmet at a penalty, so that sizes which are too small still give a cut.
    """

    def __init__(self, plant: Plant) -> None:
        self.names = plant.undecided
        if any(item.switching for item in plant.converters.values()):
            raise NotConvexError
        devices = {
            name: replace(item, size=item.largest_size, price=None) for name, item in plant.devices.items()
        }
        self.model = formulate(replace(plant.with_backup(0), devices=devices))
        program, layout = self.model.program, self.model.layout
        self.pairs = Pairs(program, [(self.model, 0)])
        if program.integer.any() or self.pairs.pay_to_offend().any():
            raise NotConvexError
        limits = [limit for limit in layout.limits if limit.device in self.names]
        count = len(plant.timeline)
        self._columns = np.concatenate([limit.columns for limit in limits])
        self._factor = np.concatenate([limit.factor * devices[limit.device].units for limit in limits])
        self._ceiling = np.repeat([limit.ceiling for limit in limits], count)
        self._owner = np.repeat([self.names.index(limit.device) for limit in limits], count)
        self._unmet = np.array([layout.unmet[name] for name in plant.firm_demands], dtype=np.int64).ravel()
        self._upper = program.upper[self._columns]
        self._session: HighsSession | None = None
        self.basis: Basis | None = None
        self.penalty = 0.0
        self.cuts: dict[bytes, Cut] = {}  # by sizes; all of them valid at the present penalty or above

    def raise_penalty(self, penalty: float) -> None:
        """To at least so much for each kW unmet in a period."""
        if penalty > self.penalty:
            self.penalty = penalty
            self.cuts = {
                key if cut.meets_demand else b"outdated" + key: cut for key, cut in self.cuts.items()
            }
            if self._session:
                self._session.set_costs(self._unmet, penalty)

    def cut_at(self, sizes: Floats) -> Cut:
        if sizes.tobytes() not in self.cuts:
            self.solve(sizes)
        return self.cuts[sizes.tobytes()]

    def solve(self, sizes: Floats) -> Solution:
        if self._session is None:
            self._session = HighsSession(self.model.program)
            self._session.set_costs(self._unmet, self.penalty)
            self._upper = self.model.program.upper[self._columns]
            if self.basis:
                self._session.start_from(self.basis)
        by_size = self._factor * sizes[self._owner]
        upper = np.minimum(by_size, self._ceiling)
        changed = upper != self._upper
        self._session.set_bounds(self._columns[changed], 0, upper[changed])
        self._upper = upper
        solution = self._session.solve()
        if solution.status != "optimal":
            raise NotConvexError
        worth = (
            np.minimum(solution.reduced_costs[self._columns], 0) * self._factor * (by_size < self._ceiling)
        )
        slope = np.bincount(self._owner, worth, len(sizes)).astype(float)
        meets_demand = bool(solution.values[self._unmet].max(initial=0) <= UNMET_KW)
        self.cuts[sizes.tobytes()] = Cut(sizes, solution.objective, slope, meets_demand)
        return solution

    def rest(self) -> Basis | None:
        """Give back the solver's memory, and keep only the basis."""
        if self._session:
            self.basis, self._session = self._session.basis(), None
        return self.basis
