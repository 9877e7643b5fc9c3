"""Reads the requested columns."""

import csv
from datetime import datetime

import numpy as np

from trigen_cli.case.limits import MAX_TABLE_BYTES
from trigen_cli.case.tables.request import ColumnRequest, Columns, Reading
from trigen_cli.case.tables.text import decode, quoted, read_bytes, shown_path
from trigen_cli.case.tables.units import unit_factor
from trigen_cli.errors import InputError


def read_columns(
    requests: list[ColumnRequest],
    step_hours: tuple[float, ...] | None,
    start: datetime | None = None,
    typical_days: bool = False,
) -> Columns:
    values, readings, starts = [], [], None
    for request in requests:
        name = shown_path(request.file)
        text, _ = decode(read_bytes(request.file, MAX_TABLE_BYTES, request.prefix), name)
        header, *rows = csv.reader(text.splitlines())
        found = [i for i, cell in enumerate(header) if request.column in (cell, cell.removesuffix("_kw"))]
        if not found:
            raise InputError(f"{request.prefix}{name} has no column {quoted(request.column)}.")
        try:
            numbers = np.array([float(row[found[0]]) for row in rows])
        except (ValueError, IndexError) as error:
            raise InputError(f"{name}, column {request.column}: {error}.") from None
        factor = unit_factor(request.unit, request.quantity) if request.unit else 1.0
        values.append(numbers * factor * request.scale)
        readings.append(Reading(name, header[found[0]], request.unit, f"{len(rows):,} rows"))
        if header[0] == "timestamp":
            starts = np.array([row[0] for row in rows], dtype="datetime64[s]")
    hours = np.resize(np.array(step_hours), len(values[0])) if step_hours else None
    if hours is None and starts is not None:
        hours = np.full(len(starts), (starts[1] - starts[0]) / np.timedelta64(1, "h"))
    return Columns(tuple(values), hours, starts, True, tuple(readings), ())
