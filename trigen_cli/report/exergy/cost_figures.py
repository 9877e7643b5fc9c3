"""How unit exergy costs are formed, over the horizon and over time."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from trigen_cli.arrays import Floats, Mask
from trigen_cli.exergy.analysis import Analysis
from trigen_cli.exergy.formation import Split
from trigen_cli.report.content import Figure
from trigen_cli.report.exergy.labels import Colours, label
from trigen_cli.report.exergy.stacks import (
    MOST_PANELS,
    Layer,
    largest,
    panels,
    stack_beside_names,
    stack_over_time,
)
from trigen_cli.report.style import LOSS, MUTED, legend
from trigen_cli.report.text import compact, shortened

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

OUTLIER = 4  # times the median: a nearly empty store can cost any amount per unit


def cost_figures(analysis: Analysis, colours: Colours) -> list[Figure]:
    sheet, by = analysis.sheet, analysis.spans.by
    height = min(2 + 0.33 * (len(sheet.processes) + len(sheet.flows_of("output"))), 30)
    views: dict[str, tuple[str, Callable[[], Split]]] = {
        "by_irreversibility": ("by where exergy is destroyed", lambda: analysis.by_irreversibility),
        "by_resource": ("by resource", lambda: analysis.by_resource),
    }
    figures = [
        Figure(
            f"exergy_{name}",
            f"Unit exergy cost, {how}",
            partial(_mean, analysis, colours, split),
            (10, height),
        )
        for name, (how, split) in views.items()
    ]
    if analysis.spans.count == 1 or not analysis.splits_each_span:
        return figures
    if analysis.inherits:
        views["inherited"] = (
            "with the cost that stores inherit shown apart",
            lambda: analysis.with_inherited,
        )
    return figures + [
        Figure(
            f"exergy_{name}_spans",
            f"Unit exergy cost in each {by}, {how}",
            partial(_over_time, analysis, colours, split),
        )
        for name, (how, split) in views.items()
    ]


def _layers(analysis: Analysis, colours: Colours, split: Split, parts: Floats, has_cost: Mask) -> list[Layer]:
    """`parts` has the causes along its last axis."""
    ideal = [Layer("ideal", LOSS, has_cost.astype(float))] if split.basis == "irreversibility" else []
    causes = [
        Layer(label(analysis.sheet, cause), colours[cause], np.nan_to_num(parts[..., position]))
        for position, cause in enumerate(split.causes)
    ]
    return ideal + largest(causes)


def _item_name(split: Split, position: int) -> str:
    kind, name = split.items[position]
    return shortened(name) + (" (output)" if kind == "flow" else "")


def _mean(analysis: Analysis, colours: Colours, get_split: Callable[[], Split], canvas: "Canvas") -> None:
    split, costs, axes = get_split(), analysis.costs, canvas.subplots()
    unit_costs = np.array([costs.mean_unit_cost(costs.exergy, item) for item in split.items])
    shown = np.flatnonzero(~np.isnan(unit_costs))
    layers = _layers(analysis, colours, split, split.mean[shown], unit_costs[shown] >= 0)
    names = [_item_name(split, position) for position in shown.tolist()]
    stack_beside_names(axes, names, layers, [compact(cost) for cost in unit_costs[shown]])
    axes.set_xlabel(
        "k*: resource exergy spent for each unit of exergy in a process's product, or in an output"
    )
    legend(canvas, {layer.label: layer.colour for layer in layers})


def _over_time(
    analysis: Analysis, colours: Colours, get_split: Callable[[], Split], canvas: "Canvas"
) -> None:
    split, costs = get_split(), analysis.costs
    assert split.by_span is not None
    unit_costs = np.column_stack([costs.unit_cost(costs.exergy, item) for item in split.items])
    has_cost = ~np.isnan(unit_costs)
    working = np.flatnonzero(has_cost.any(axis=0)).tolist()
    # Where not all fit: the outputs, then the products that cost most.
    rank = {p: (split.items[p][0] != "flow", -costs.exergy.through[split.items[p]].sum()) for p in working}
    shown = sorted(sorted(working, key=rank.__getitem__)[:MOST_PANELS])
    layers = _layers(analysis, colours, split, split.by_span, has_cost)
    for axes, position in zip(panels(canvas, len(shown)), shown, strict=True):
        own = [Layer(layer.label, layer.colour, layer.values[:, position]) for layer in layers]
        stack_over_time(axes, analysis.balance, [layer for layer in own if layer.values.any()])
        axes.set(title=_item_name(split, position), ylabel="k*")
        _cut_outliers(axes, unit_costs[has_cost[:, position], position])
    legend(canvas, {layer.label: layer.colour for layer in reversed(layers)})


def _cut_outliers(axes: "Axes", unit_costs: Floats) -> None:
    usual = unit_costs[unit_costs <= OUTLIER * np.median(unit_costs)]
    if len(usual) < len(unit_costs) and usual.any():
        axes.set_ylim(0, 1.3 * usual.max())
        axes.set_title(f"cut off; up to {compact(unit_costs.max())}", loc="right", size=8.5, color=MUTED)
