"""A column's values as plain Python, which is what every writer starts from."""

import math
from typing import Any

import numpy as np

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
            return np.where(np.isnan(values), None, values + 0.0).tolist()  # type: ignore[call-overload]
    return [plain_value(value) for value in values]


def heading(column: Column) -> str:
    title = column.title or column.key
    return f"{title} ({column.unit})" if column.unit else title


def largest(values: list[Any]) -> float:
    sizes = (abs(value) for value in values if isinstance(value, int | float))
    return max((size for size in sizes if size < math.inf), default=0.0)


def places(column: Column, values: list[Any]) -> int:
    """Decimal places for the whole column: enough for its largest and for its typical number."""
    sizes = sorted(
        abs(value) for value in values[:: len(values) // 500 + 1] if isinstance(value, float) and value
    )
    typical = sizes[len(sizes) // 2] if sizes else 0.0
    top = largest(values)
    return decimals(column.style, max(typical, top / 1000) if typical else top)
