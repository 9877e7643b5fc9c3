"""Figures with one panel for each demand."""

from typing import TYPE_CHECKING

from trigen_cli.costing.results import Formation

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Canvas

MOST_PANELS = 12
MOST_IN_ONE_COLUMN = 4


def pages(formation: Formation, most: int) -> list[tuple[str, list[str]]]:
    """The demands that are not zero throughout, so many to a figure, with the end of each figure's name."""
    names = [name for name, demand in formation.demands.items() if demand.energy.any()]
    starts = range(0, len(names), most)
    return [
        (f"_{page}" if start else "", names[start : start + most]) for page, start in enumerate(starts, 1)
    ]


def panel_shape(count: int) -> tuple[int, int]:
    columns = 1 if count <= MOST_IN_ONE_COLUMN else 2
    return -(-count // columns), columns


def panels_size(count: int, row_height: float) -> tuple[float, float]:
    rows, columns = panel_shape(count)
    return 7 + 3 * columns, 0.9 + rows * row_height


def panel_grid(canvas: "Canvas", count: int) -> list["Axes"]:
    return [canvas.add_subplot(*panel_shape(count), place + 1) for place in range(count)]
