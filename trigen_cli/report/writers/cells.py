"""A column's values as plain Python, which is what every writer starts from."""

import math
from numbers import Real
from typing import Any

import numpy as np

from trigen_cli.arrays import Floats
from trigen_cli.report.content import Column
from trigen_cli.report.text import decimals


def plain_value(value: Any) -> Any:
    """A Python number, text, truth value or datetime; None for an empty cell."""
    if isinstance(value, np.datetime64):
        return value.astype("datetime64[s]").item()
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return None if math.isnan(value) else value + 0.0  # no negative zero
    return value


def plain_values(column: Column) -> list[Any]:
    values = column.values
    if isinstance(values, np.ndarray):
        if values.dtype.kind == "M":
            return values.astype("datetime64[s]").tolist()
        if values.dtype.kind in "iub":
            return values.tolist()
        if values.dtype.kind == "f":
            cells = (values + 0.0).astype(object)
            cells[np.isnan(values)] = None
            return cells.tolist()
    return [plain_value(value) for value in values]


def heading(column: Column) -> str:
    title = column.title or column.key
    return f"{title} ({column.unit})" if column.unit else title


def sizes(column: Column) -> Floats:
    """The absolute values of its finite numbers, other than zero."""
    values = column.values
    if not (isinstance(values, np.ndarray) and values.dtype.kind in "iuf"):
        is_time = isinstance(values, np.ndarray) and values.dtype.kind == "M"
        values = [] if is_time else [value for value in values if isinstance(value, Real)]
    numbers = np.abs(np.asarray(values, dtype=float))
    return numbers[np.isfinite(numbers) & (numbers > 0)]


def places(column: Column) -> int:
    """Decimal places for the whole column, by its typical number or a thousandth of its largest."""
    numbers = sizes(column)
    return decimals(column.style, max(float(np.median(numbers)), numbers.max() / 1000) if len(numbers) else 0)
