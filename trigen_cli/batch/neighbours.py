"""Groups like scenarios, so that each can start from the basis of a near one.

The base case is a poor start for a scenario past a price at which the whole dispatch turns over. The groups
follow from the values and names alone, so the order of the scenarios cannot matter.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from trigen_cli.arrays import Floats, Indices
from trigen_cli.batch.scenarios import Scenario
from trigen_cli.case.schema.base import is_number
from trigen_cli.case.sweeps import shown

SMALLEST_GROUP = 8  # fewer do not repay the extra solve


def leaders(scenarios: Sequence[Scenario]) -> dict[int, int]:
    """The scenario in the middle of each one's group, by their places in the list. Some are in no group."""
    kinds = defaultdict(list)
    for number, scenario in sorted(enumerate(scenarios), key=lambda item: item[1].name):
        changes = sorted(scenario.variant.overrides.items())
        kind = tuple((key, None if is_number(value) else shown(value)) for key, value in changes)
        kinds[scenario.source, kind].append(number)
    found: dict[int, int] = {}
    for (_, kind), numbers in kinds.items():
        keys = [key for key, text in kind if text is None]
        if keys and len(numbers) >= SMALLEST_GROUP:
            points = _scaled([[scenarios[n].variant.overrides[key] for key in keys] for n in numbers])
            # Groups grow with the batch, since each keeps a basis in memory.
            least = max(SMALLEST_GROUP, math.isqrt(len(numbers)))
            for group in _halved(points, np.arange(len(numbers)), least):
                distances = np.square(points[group] - points[group].mean(axis=0)).sum(axis=1)
                found |= {numbers[member]: numbers[group[distances.argmin()]] for member in group}
    return found


def _scaled(values: list[list[float]]) -> Floats:
    """Each key's values as shares of its largest, so that prices and sizes can be compared."""
    points = np.nan_to_num(np.array(values, dtype=float))
    largest = np.abs(points).max(axis=0)
    return points / np.where(largest > 0, largest, 1)


def _halved(points: Floats, group: Indices, least: int) -> Iterator[Indices]:
    """Cuts across the key that varies most, while both halves are large enough."""
    if len(group) < 2 * least:
        yield group
        return
    widest = np.ptp(points[group], axis=0).argmax()
    for half in np.array_split(group[points[group, widest].argsort(kind="stable")], 2):
        yield from _halved(points, half, least)
