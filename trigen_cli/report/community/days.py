"""Long horizons are drawn day by day, in figures with a panel for each site or demand."""

import numpy as np

from trigen_cli.arrays import Floats, Indices
from trigen_cli.case.timeline import Timeline
from trigen_cli.report.time_axis import edges

MOST_PERIODS_IN_FULL = 750


def is_drawn_by_day(timeline: Timeline) -> bool:
    return len(timeline) > MOST_PERIODS_IN_FULL and not timeline.has_days


def drawn_steps(timeline: Timeline) -> tuple[Indices, Floats]:
    """The first period of each step that is drawn, and the steps' edges."""
    x, firsts = edges(timeline), np.arange(len(timeline))
    if is_drawn_by_day(timeline):
        firsts = np.unique((x[:-1] + 1e-6) // 24, return_index=True)[1]
    return firsts, np.append(x[firsts], x[-1])
