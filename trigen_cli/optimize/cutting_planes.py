"""Finds the cheapest sizes without ever stating them in the dispatch program (Benders' decomposition).

A small master program holds the sizes, their prices and steps, and every cut so far. Its optimum is a
lower bound, and any size that has been dispatched is an upper bound, so the gap is proven.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from trigen_cli.arrays import Floats
from trigen_cli.optimize.dispatcher import Cut, Dispatcher, NotConvexError
from trigen_cli.optimize.sizing import add_size_choice, least_size
from trigen_cli.plant.parts import Plant
from trigen_cli.progress import Progress, silent
from trigen_cli.solvers.highs import HighsSession
from trigen_cli.solvers.program import Builder, Program
from trigen_cli.solvers.solution import Deadline, SolveOptions, no_solution_in_time, relative_gap

MOST_ROUNDS = 400
MOST_PENALTY_RISES = 5
FIRST_RADIUS = 0.1  # of each size
MOST_OPEN_COLUMNS = 400_000  # over all dispatchers; past it, each gives back its memory after a solve


@dataclass(frozen=True, eq=False)
class Design:
    sizes: Floats  # of one unit of each undecided device
    cost: float  # weighted operating costs, and the undecided devices' prices
    bound: float = -math.inf


class SizeSearch:
    def __init__(
        self, plant: Plant, price_factors: Sequence[float], dispatchers: Sequence[Dispatcher], weights: Floats
    ) -> None:
        """Minimises the investments times their factors, plus the operating costs times their weights."""
        self.devices = [plant.devices[name] for name in plant.undecided]
        self.factors, self.dispatchers, self.weights = price_factors, dispatchers, weights
        builder = Builder()
        self.columns = np.array(
            [
                add_size_choice(builder, device, factor, least_size(plant, device.name))
                for device, factor in zip(self.devices, price_factors, strict=True)
            ]
        )
        self.operating = builder.columns(("years", "cost"), len(weights), cost=weights, lower=-math.inf)
        self.choices = builder.program()
        self.steps = np.array([(device.choice and device.choice.step) or 0 for device in self.devices])
        self.is_large = sum(len(item.model.program.cost) for item in dispatchers) > MOST_OPEN_COLUMNS

    def run(self, start: Floats, options: SolveOptions, progress: Progress = silent) -> Design:
        """Raises NotConvexError where the plain model has to decide."""
        deadline = Deadline(options)
        self._raise_penalty(self._first_penalty())
        centre, meets_demand = self._evaluate(self._on_offer(start))
        best = centre if meets_demand else None
        # Cuts from an earlier search describe the costs well enough to go straight to their optimum.
        radius = FIRST_RADIUS if len(self.dispatchers[0].cuts) == 1 else math.inf
        bound, rises = -math.inf, 0
        for done in range(MOST_ROUNDS):
            progress("Choosing the sizes", done, None)
            master = self._master()
            tolerance = 0.9 * options.gap * abs(centre.cost) + 1e-9
            proposal = self._propose(master, centre.sizes, radius)
            if proposal is None:
                raise NotConvexError
            if math.isinf(radius):
                bound = max(bound, proposal.bound)
            elif proposal.cost >= centre.cost - tolerance and (anywhere := self._propose(master)):
                bound = max(bound, anywhere.bound)
                proposal = anywhere
            if best and (relative_gap(best.cost, bound) <= options.gap or deadline.has_passed):
                whole = self._propose(master) if math.isinf(bound) else None
                return Design(best.sizes, best.cost, min(whole.bound if whole else bound, best.cost))
            if deadline.has_passed:
                raise no_solution_in_time()
            is_known = proposal.sizes.tobytes() in self.dispatchers[0].cuts
            trial, meets_demand = self._evaluate(proposal.sizes)
            if meets_demand and (best is None or trial.cost < best.cost):
                best = trial
            elif not meets_demand and trial.cost <= bound + 0.1 * tolerance:
                # It pays to leave demand unmet, so the penalty is too low, or the plant infeasible.
                if (rises := rises + 1) > MOST_PENALTY_RISES:
                    raise NotConvexError
                self._raise_penalty(30 * self.dispatchers[0].penalty)
                trial = centre = best or self._evaluate(trial.sizes)[0]
            elif is_known and trial.cost >= centre.cost:
                raise NotConvexError  # rounding keeps the bounds apart
            gain, hoped = centre.cost - trial.cost, centre.cost - proposal.cost
            if gain > 0:
                centre = trial
            radius *= 2 if gain > 0.5 * hoped else 0.7 if gain < 0 else 1
        raise NotConvexError

    def _first_penalty(self) -> float:
        """Dearer than a kW more of every device, and than any kWh bought."""
        per_kw = sum(
            factor * max(piece.slope for piece in device.price.pieces)
            for device, factor in zip(self.devices, self.factors, strict=True)
            if device.price
        )
        model = self.dispatchers[0].model
        running = [np.abs(model.program.cost[block]).max() for block in model.layout.buy.values()]
        return per_kw / self.weights.sum() + 10 * max(running, default=0) + 1e-3

    def _raise_penalty(self, penalty: float) -> None:
        for dispatcher in self.dispatchers:
            dispatcher.raise_penalty(penalty)

    def _on_offer(self, sizes: Floats) -> Floats:
        sizes = np.clip(sizes, self.choices.lower[self.columns], self.choices.upper[self.columns])
        return np.array([device.on_offer(size) for device, size in zip(self.devices, sizes, strict=True)])

    def _evaluate(self, sizes: Floats) -> tuple[Design, bool]:
        """Also whether these sizes meet every demand."""
        cuts: list[Cut] = []
        basis = None
        for dispatcher in self.dispatchers:
            dispatcher.basis = dispatcher.basis or basis
            cuts.append(dispatcher.cut_at(sizes))
            if self.is_large:
                basis = dispatcher.rest()
        prices = sum(
            factor * device.price_of(size)
            for device, factor, size in zip(self.devices, self.factors, sizes, strict=True)
        )
        cost = prices + float(self.weights @ [cut.cost for cut in cuts])
        return Design(sizes, cost), all(cut.meets_demand for cut in cuts)

    def _master(self) -> Program:
        builder = Builder(self.choices)
        for column, dispatcher in zip(self.operating, self.dispatchers, strict=True):
            cuts = dispatcher.cuts.values()
            lower = [cut.cost - cut.slope @ cut.sizes for cut in cuts]
            rows = builder.rows(("years", "cuts"), len(cuts), lower=lower)
            builder.add(rows, column)
            builder.add(rows[:, None], self.columns, -np.array([cut.slope for cut in cuts]))
        return builder.program()

    def _propose(
        self, master: Program, centre: Floats | None = None, radius: float = math.inf
    ) -> Design | None:
        """The best sizes by the cuts, near the centre. None while the cuts let the cost fall for ever."""
        session = HighsSession(master, SolveOptions(gap=0), small=True)
        if centre is not None and math.isfinite(radius):
            reach = np.maximum(radius * np.maximum(centre, 0.1 * centre.max() + 1), self.steps)
            lower = np.maximum(centre - reach, master.lower[self.columns])
            session.set_bounds(self.columns, lower, np.minimum(centre + reach, master.upper[self.columns]))
        solution = session.solve()
        if not solution.is_found:
            return None
        return Design(self._on_offer(solution.values[self.columns]), solution.objective, solution.bound)
