"""Clock changes: from the time on the wall to time that runs evenly, and back."""

from datetime import datetime
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from trigen_cli.arrays import Indices, Mask
from trigen_cli.case.tables.stamp_text import DAY
from trigen_cli.case.tables.text import quoted
from trigen_cli.errors import InputError

# One zone for each set of dates and hours at which clocks change.
_RULES = (
    "Europe/Berlin", "Europe/London", "Europe/Athens", "America/New_York", "Australia/Sydney",
    "Pacific/Auckland", "America/Santiago", "America/Sao_Paulo",
)  # fmt: skip


class Change(NamedTuple):
    at: int  # UTC
    before: int
    after: int


class Localised(NamedTuple):
    instants: Indices
    skipped: Mask  # rows at a time that the clocks skip
    changes_seen: int


def check_zone(name: str, prefix: str) -> None:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"{prefix}timezone {quoted(name)} is not known. Use a name such as Europe/Madrid or UTC."
        ) from None


def offsets_at(zone: str, instants: Indices) -> Indices:
    changes = _changes(zone, instants)
    offsets = [changes[0].before if changes else _offset(zone, int(instants[0])), *(c.after for c in changes)]
    return np.array(offsets)[np.searchsorted([change.at for change in changes], instants, side="right")]


def standard_offset(zone: str, instant: int) -> int:
    return min(_offset(zone, instant + days * DAY) for days in (-120, 0, 120))


def localise(zone: str, wall: Indices, has_value: Mask, step: int) -> Localised:
    """Of two rows with one stamp in a repeated hour, the first is taken for the earlier."""
    changes = _changes(zone, wall)
    offsets = np.full(len(wall), changes[0].before if changes else _offset(zone, int(wall[0])))
    skipped, seen = np.zeros(len(wall), dtype=bool), 0
    for change in changes:
        low, high = sorted((change.at + change.before, change.at + change.after))
        inside = np.flatnonzero((wall >= low) & (wall < high))
        offsets[wall >= high] = change.after
        if change.after > change.before:
            skipped[inside] = True
            seen += bool(low - step in wall and high in wall and not has_value[inside].any())
        else:
            repeats = np.delete(inside, np.unique(wall[inside], return_index=True)[1])
            offsets[repeats] = change.after
            # A row that is merely given twice has no fellows in the rest of the hour.
            seen += len(repeats) * step >= high - low and len(repeats) * 2 == len(inside)
    return Localised(wall - offsets, skipped, seen)


def wall_after_midnight(midnights: Indices, elapsed: Indices, step: int, zone: str | None) -> Indices:
    """The time on the wall, under the rule that lets most rows follow one another."""
    wall = midnights + elapsed
    fewest_breaks = np.count_nonzero(np.diff(np.sort(wall)) != step) + (elapsed.max() >= DAY)
    for rule in (zone,) if zone else _RULES:
        instants = localise(rule, midnights, np.ones(len(wall), dtype=bool), step).instants + elapsed
        if (breaks := np.count_nonzero(np.diff(np.sort(instants)) != step)) < fewest_breaks:
            wall, fewest_breaks = instants + offsets_at(rule, instants), breaks
    return wall


def likely_zones(wall: Indices, has_value: Mask, step: int) -> tuple[str, ...]:
    """The rules worth trying. Stamps that run evenly show no clock change."""
    return () if (np.diff(wall[has_value]) == step).all() else _RULES


def _offset(zone: str, instant: int) -> int:
    offset = datetime.fromtimestamp(instant, ZoneInfo(zone)).utcoffset()
    return int(offset.total_seconds()) if offset else 0


def _changes(zone: str, seconds: Indices) -> list[Change]:
    first, last = int(seconds.min()) - DAY, int(seconds.max()) + DAY
    weeks = range(first // (7 * DAY), last // (7 * DAY) + 1)
    return [change for week in weeks if (change := _change_in(zone, week))]


@lru_cache(maxsize=4096)
def _change_in(zone: str, week: int) -> Change | None:
    low, high = week * 7 * DAY, (week + 1) * 7 * DAY
    before, after = _offset(zone, low), _offset(zone, high)
    if before == after:
        return None
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if _offset(zone, middle) == before else (low, middle)
    return Change(high, before, after)
