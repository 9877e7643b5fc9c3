"""Short ways to write a table, read it, and catch a refusal."""

from dataclasses import fields

import numpy as np
import pytest

from trigen_cli.case.tables import ColumnRequest, ReadOptions, read_columns
from trigen_cli.errors import InputError

OPTIONS = {field.name for field in fields(ReadOptions)}


def request(file, column="heat", quantity="power", **keys):
    options = ReadOptions(**{name: keys.pop(name) for name in OPTIONS & keys.keys()})
    return ColumnRequest(file, column, quantity, options=options, **keys)


def read(file, column="heat", quantity="power", step=None, start=None, typical_days=False, **keys):
    return read_columns([request(file, column, quantity, **keys)], step, start, typical_days)


def values(*arguments, **keys):
    return read(*arguments, **keys).values[0].tolist()


def refusal(function, *arguments, **keys):
    with pytest.raises(InputError) as caught:
        function(*arguments, **keys)
    return str(caught.value)


def clock(columns):
    """The periods' starts, as "2025-01-06 00:00"."""
    return [text.replace("T", " ") for text in np.datetime_as_string(columns.starts, "m")]


def stamped(stamps, header="time,heat", separator=","):
    """A table whose values count from 1."""
    return "\n".join([header, *(f"{stamp}{separator}{n}" for n, stamp in enumerate(stamps, start=1))]) + "\n"


def every(minutes, first, count):
    moments = np.datetime64(first, "m") + np.arange(count) * minutes
    return [text.replace("T", " ") for text in moments.astype(str)]
