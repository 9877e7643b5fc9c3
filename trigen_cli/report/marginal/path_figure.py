"""One marginal path: a lane for each bus, and a column for each period in which something changes."""

from collections import Counter
from typing import TYPE_CHECKING

from trigen_cli.marginal.explain import Explanation, Way
from trigen_cli.marginal.steps import Step
from trigen_cli.plant.parts import Plant
from trigen_cli.report.optimize.flows import in_words
from trigen_cli.report.periods import period_name
from trigen_cli.report.style import ACCENT, INK, MUTED, legend
from trigen_cli.report.text import number_text, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

MORE, LESS = ACCENT, "#d55e00"
MOST_STEPS = 18
MOST_PERIODS = 6
BOX = {"facecolor": "white", "edgecolor": "none", "pad": 1.0, "alpha": 0.85}


def draw_path(canvas: "Canvas", explanation: Explanation, way: Way, plant: Plant, currency: str) -> None:
    from matplotlib.lines import Line2D

    flows = [step for step in way.steps if step.flows]
    periods = sorted(list(dict.fromkeys(step.period for step in flows[:MOST_STEPS]))[:MOST_PERIODS])
    shown = [step for step in flows[:MOST_STEPS] if step.period in periods]
    lanes = list(dict.fromkeys([explanation.bus, *(bus for step in shown for bus in step.flows)]))
    canvas.set_size_inches(max(9.5, 4.5 + 3.0 * len(periods)), 2.0 + 0.95 * len(lanes))
    axes = canvas.subplots()
    axes.set(xlim=(-0.45, len(periods) - 0.2), ylim=(len(lanes) - 0.4, -0.6))
    axes.set_xticks(
        range(len(periods)), [f"period {p + 1}\n{period_name(plant.timeline, p)}" for p in periods]
    )
    axes.set_yticks(range(len(lanes)), [shortened(bus) for bus in lanes])
    sketch = _Sketch(axes, plant, periods, lanes, currency)
    for step in shown:
        if step.kind in ("converter", "link") and len(step.flows) > 1:
            sketch.passage(step)
        elif step.kind != "store":
            sketch.end(step)
    for store in dict.fromkeys(step.owner for step in shown if step.kind == "store"):
        levels = {
            step.period: step.change_kwh for step in way.steps if step.kind == "level" and step.owner == store
        }
        sketch.store(store, levels)
    x = periods.index(explanation.period)
    star = axes.plot(x, 0, "*", color=INK, markersize=17, zorder=5)[0]
    axes.annotate("+1 kWh of demand", (x, 0), (0, 24), textcoords="offset points", ha="center", weight="bold")
    cut = f"; the {len(shown)} nearest of {len(flows):,} changes" if len(shown) < len(flows) else ""
    cost = f"{number_text(way.cost, 'price')} {currency}/kWh"
    if charges := sum(step.cost for step in way.steps if step.kind == "charge"):
        cost += f" ({number_text(charges, 'price')} of it in monthly charges)"
    axes.set_title(f"{cost}, {' and '.join(way.production)}{cut}")
    axes.set_xlabel("Arrows lead from the supply to the demand", color=MUTED)
    legend(canvas, {"Demand": star, "More": Line2D([], [], color=MORE), "Less": Line2D([], [], color=LESS)})


class _Sketch:
    def __init__(
        self, axes: "Axes", plant: Plant, periods: list[int], lanes: list[str], currency: str
    ) -> None:
        self._axes, self._plant, self._currency = axes, plant, currency
        self._periods, self._lanes = periods, lanes
        self._labels: Counter[tuple[float, float]] = Counter()

    def _arrow(
        self, start: tuple[float, float], end: tuple[float, float], kwh: float, bend: float = 0
    ) -> None:
        style = {
            "arrowstyle": "-|>",
            "color": MORE if kwh > 0 else LESS,
            "linewidth": 1.8,
            "shrinkA": 5,
            "shrinkB": 7,
        }
        self._axes.annotate("", end, start, arrowprops=style | {"connectionstyle": f"arc3,rad={bend}"})
        self._axes.plot(*zip(start, end, strict=True), "o", color=MUTED, markersize=4)

    def _label(self, x: float, y: float, step: Step) -> None:
        """Right of the point, below any label that is there already."""
        cost = f", {number_text(step.cost, 'price')} {self._currency}" if abs(step.cost) > 1e-12 else ""
        text = f"{shortened(in_words(step.element), 28)} {step.change_kwh:+.4f} kWh{cost}"
        offset = (10, -11 * self._labels[x, y] - 9 * (y % 1 == 0))
        colour = MORE if step.change_kwh > 0 else LESS
        self._axes.annotate(
            text, (x, y), offset, textcoords="offset points", va="center", size=8.5, color=colour, bbox=BOX
        )
        self._labels[x, y] += 1

    def passage(self, step: Step) -> None:
        """A link or a converter, from each bus that it leaves with less to each that it gives more."""
        x = self._periods.index(step.period)
        losing, gaining = (
            [self._lanes.index(bus) for bus, kwh in step.flows.items() if (kwh > 0) == gains]
            for gains in (False, True)
        )
        for start in losing:
            for end in gaining:
                bend = 0 if abs(start - end) == 1 else 0.25 if start < end else -0.25
                self._arrow((x, start), (x, end), step.change_kwh, bend)
        self._label(x, max(*losing, *gaining) - 0.45, step)

    def end(self, step: Step) -> None:
        """A market, a dump, or a device with a single flow."""
        x, y = self._periods.index(step.period), self._lanes.index(next(iter(step.flows)))
        self._axes.plot(x, y, "s", color=MORE if step.change_kwh > 0 else LESS, markersize=8, zorder=4)
        self._label(x, y, step)

    def store(self, name: str, levels: dict[int, float]) -> None:
        """Between the columns, and off the edges where the path goes round the cycle."""
        y, last = self._lanes.index(self._plant.stores[name].bus), len(self._periods) - 1
        spans = [(-0.45, 0.0, int(self._plant.timeline.previous[self._periods[0]]))]
        spans += [(x, x + (1 if x < last else 0.8), period) for x, period in enumerate(self._periods)]
        for left, right, period in spans:
            if kwh := levels.get(period):
                self._arrow((left if kwh > 0 else right, y), (right if kwh > 0 else left, y), kwh)
                if left >= 0:
                    text = f"{shortened(name, 22)} holds {'more' if kwh > 0 else 'less'}"
                    middle, colour = ((left + right) / 2, y), MORE if kwh > 0 else LESS
                    offset = (0, 5 + 11 * self._labels[middle])
                    self._axes.annotate(
                        text, middle, offset, textcoords="offset points", ha="center", size=8.5, color=colour
                    )
                    self._labels[middle] += 1
