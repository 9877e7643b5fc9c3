"""The independent answer: solve the whole program again, with a little more demand or capacity."""

import math
from dataclasses import replace

import numpy as np

from trigen_cli.optimize.formulation import formulate
from trigen_cli.solvers.program import Builder
from trigen_cli.solvers.solution import SolveOptions
from trigen_cli.solvers.solve import solve

LITTLE = 1e-3  # kW


def least_cost(operation, program, most_started=1.0):
    """With the operation's integers and directions. Of two idle, exclusive flows, one may start."""
    values = operation.values
    program = program.with_integers_fixed(values)
    idle = []
    for exclusion in operation.model.layout.exclusions:
        first, second = (values[side] > 1e-6 for side in (exclusion.first, exclusion.second))
        program = program.with_fixed(np.concatenate([exclusion.second[first], exclusion.first[second]]), 0)
        idle += list(zip(exclusion.first[~first & ~second], exclusion.second[~first & ~second], strict=True))
    builder = Builder(program)
    for first, second in idle:
        side = builder.columns(("test", "side"), 1, upper=1, integer=True)
        builder.add(builder.rows(("test", "side"), 1, upper=0), [first, side[0]], [1, -most_started])
        builder.add(
            builder.rows(("test", "side"), 1, upper=most_started), [second, side[0]], [1, most_started]
        )
    solution = solve(builder.program(), SolveOptions("highs", gap=0))
    return solution.objective if solution.is_found else math.nan


def cost_per_kwh(operation, bus, period, kw=LITTLE):
    """Of adding this much demand; NaN if it cannot be served."""
    program, row = operation.model.program, operation.model.layout.balance[bus][period]
    added = np.where(np.arange(len(program.row_lower)) == row, kw, 0)
    changed = replace(program, row_lower=program.row_lower + added, row_upper=program.row_upper + added)
    extra = least_cost(operation, changed, 1000 * abs(kw)) - program.cost @ operation.values
    return extra / kw / operation.plant.timeline.weighted_hours[period]


def saving_per_unit(operation, name):
    """Of a little more capacity, leaving out its price."""
    plant, device = operation.plant, operation.plant.devices[name]
    larger = plant.with_sizes({name: device.size + LITTLE / device.units})
    cost = least_cost(operation, formulate(larger).program) - larger.capital(name) + plant.capital(name)
    return (operation.model.program.cost @ operation.values - cost) / LITTLE
