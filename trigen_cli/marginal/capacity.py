"""What one more kW of a device or a link, or one more kWh of a store, would save over the horizon.

A size limits every period at once. The sum of the periods' separate values can overstate that, so each
device gets one solve of the degenerate rows, if it touches any.
"""

import math
from dataclasses import dataclass

import numpy as np

from trigen_cli.arrays import Floats, Indices
from trigen_cli.marginal.cone import ZERO, cone_session, equations, room, solve_one_way
from trigen_cli.marginal.costs import MarginalCosts
from trigen_cli.marginal.split import Split
from trigen_cli.optimize.formulation import formulate
from trigen_cli.optimize.operation import Operation


@dataclass(frozen=True, eq=False)
class _Growth:
    """What one more unit of capacity does to the cone."""

    columns: Indices
    reach: Floats  # how far each may now rise
    target: Floats  # for each row


def capacity_values(costs: MarginalCosts) -> dict[str, float]:
    """By device with a limit. NaN for a switched one that is not built, or whose least load cannot grow."""
    operation, split = costs.operation, costs.paths.split
    growths = _larger_bounds(operation, split) | _larger_units(operation, split)
    relief = _Relief(split, np.concatenate([split.held, *(growth.columns for growth in growths.values())]))
    return {
        name: relief.saving(growths[name]) if name in growths else math.nan
        for name, device in operation.plant.devices.items()
        if math.isfinite(device.capacity)
    }


def _larger_bounds(operation: Operation, split: Split) -> dict[str, _Growth]:
    program, values = operation.model.program, operation.values
    is_full = ~room(values, program.lower, program.upper, np.abs(values))[1]
    is_full &= ~split.cone.barred[: len(values)]
    is_full[split.held] = False
    no_target = np.zeros(len(split.cone.rows))
    growths: dict[str, _Growth] = {}
    for limit in operation.model.layout.limits:
        binds = is_full[limit.columns] & (limit.factor > 0) & (program.upper[limit.columns] < limit.ceiling)
        columns, reach = limit.columns[binds], limit.factor[binds]
        if limit.device in growths:
            columns = np.concatenate([growths[limit.device].columns, columns])
            reach = np.concatenate([growths[limit.device].reach, reach])
        growths[limit.device] = _Growth(columns, reach, no_target)
    return growths


def _larger_units(operation: Operation, split: Split) -> dict[str, _Growth]:
    """A switched converter's size is a coefficient of its running units. Its least load grows with it."""
    plant, model = operation.plant, operation.model
    sizes = {name: plant.devices[name].size for name in model.layout.running}
    larger = {name: size + 1 for name, size in sizes.items() if size}
    if not larger:
        return {}
    grown = formulate(plant.with_sizes(larger)).program.matrix
    growths = {}
    for name in larger:
        running = np.concatenate([columns for columns, _ in model.layout.running[name].terms])
        change = grown[:, running] - model.program.matrix[:, running]
        pushed = change @ np.rint(operation.values[running]) / plant.devices[name].units
        growths[name] = _Growth(running[:0], np.zeros(0), -pushed[split.cone.rows])
    return growths


class _Relief:
    """The degenerate rows, solved again for each device."""

    def __init__(self, split: Split, growing: Indices) -> None:
        self._split, cone = split, split.cone
        moves = cone.can_rise | cone.can_fall
        moves[growing] = True
        self._is_inside = moves & (np.diff(split.open_matrix.indptr) > 0)
        self._place = np.cumsum(self._is_inside) - 1
        self._lower, self._upper = (bound[self._is_inside] for bound in cone.bounds())
        matrix, cost = split.open_matrix[:, self._is_inside], split.reduced_costs[self._is_inside]
        self._session = cone_session(equations(matrix, cost, self._lower, self._upper))
        self._pairs = self._place[cone.idle_pairs[self._is_inside[cone.idle_pairs].all(axis=1)]]
        self._held = self._place[split.held[self._is_inside[split.held]]]

    def saving(self, growth: _Growth) -> float:
        split, inside = self._split, self._is_inside[growth.columns]
        change = split.duals @ growth.target
        change += np.minimum(split.reduced_costs[growth.columns[~inside]], 0) @ growth.reach[~inside]
        target = growth.target[split.open_rows]
        if inside.any() or target.any():
            upper = self._upper.copy()
            upper[self._place[growth.columns[inside]]] = growth.reach[inside]
            least = self._least_cost(upper, target)
            if len(self._held):
                upper[self._pairs[np.isin(self._pairs, self._held)[:, ::-1]]] = 0
                upper[self._held] = np.inf
                least = np.fmin(least, self._least_cost(upper, target))
            change += least
        return 0.0 if abs(change) < ZERO else float(-change * split.cone.scale)

    def _least_cost(self, upper: Floats, target: Floats) -> float:
        if not len(upper):
            return math.nan
        session = self._session
        session.set_bounds(np.arange(len(upper)), self._lower, upper)
        session.set_row_bounds(np.arange(len(target)), target, target)
        return solve_one_way(session, self._pairs).objective
