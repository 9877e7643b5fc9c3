"""The sheets of an Excel workbook as rows of text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from functools import partial
from typing import Any

import openpyxl

from trigen_cli.case.limits import MAX_UNPACKED_BYTES
from trigen_cli.case.tables.grid import HEAD_ROWS, ExactNumber, Grid, Rows, check_size
from trigen_cli.errors import InputError


def sheet_grids(raw: bytes, name: str) -> list[Grid]:
    with _reading(name):
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            unpacked = sum(entry.file_size for entry in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to {unpacked / 1e6:,.0f} MB, and the limit is "
                f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB. Keep only the data that the case uses."
            )
        book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
    grids = []
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs state too small a range, which would cut the table short
        place = f"{name}, sheet {sheet.title}"
        head = _rows(sheet, place, HEAD_ROWS).cells
        grids.append(
            Grid(place, f"sheet {sheet.title}", head, partial(_rows, sheet, place), sheet=sheet.title)
        )
    return grids


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            yield
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(
            f"{name} is damaged, or is no Excel workbook. Save it again as .xlsx or CSV."
        ) from None


def _rows(sheet: Any, name: str, most: int | None = None) -> Rows:
    rows: list[list[str]] = []
    count = 0
    with _reading(name):
        for row in sheet.iter_rows(max_row=most):
            count += len(row)
            check_size(name, len(rows) + 1, len(row), count)
            rows.append([_text(cell) for cell in row])
    return Rows(rows, range(1, len(rows) + 1))


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if type(value) in (int, float):
        is_percent = cell.number_format.endswith("%") and not cell.number_format.endswith("\\%")
        return ExactNumber(f"{value * 100:.15g}%" if is_percent else repr(value))
    if isinstance(value, datetime):
        if value.year > 1900:
            moment = (value + timedelta(seconds=0.5)).replace(microsecond=0)
            return moment.isoformat(" ").removesuffix(" 00:00:00")
        value -= datetime(1899, 12, 31)  # 24:00 is stored as the first day of Excel's calendar
    if isinstance(value, time):
        value = datetime.combine(datetime.min, value) - datetime.min
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return str(value)
