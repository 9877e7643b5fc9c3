"""Processor time to read three columns of an hourly year, in each of several forms."""

import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np
import openpyxl

from trigen_cli.case.tables import ColumnRequest, read_columns

NAMES = ("electricity", "heat", "cooling")
LOADS = np.random.default_rng(0).uniform(0, 2000, (8760, len(NAMES))).round(1)
HOURS = [datetime(2025, 1, 1) + timedelta(hours=n) for n in range(len(LOADS))]
REPEATS = 5


def text(header: str, stamp: str, separator: str = ",", decimal: str = ".") -> Callable[[Path], object]:
    rows = [
        [hour.strftime(stamp) or str(n), *(str(load).replace(".", decimal) for load in loads)]
        for n, (hour, loads) in enumerate(zip(HOURS, LOADS.tolist(), strict=True), start=1)
    ]
    return lambda path: path.write_text("\n".join(map(separator.join, [[header, *NAMES], *rows])))


def workbook(path: Path) -> None:
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["time", *NAMES])
    for hour, loads in zip(HOURS, LOADS.tolist(), strict=True):
        sheet.append([hour, *loads])
    book.save(path)


def seconds_to_read(path: Path) -> float:
    path.touch()  # or the columns would come from the cache
    started = time.process_time()
    columns = read_columns([ColumnRequest(path, name, "power") for name in NAMES], None)
    seconds = time.process_time() - started
    assert np.array_equal(np.column_stack(columns.values), LOADS)
    return seconds


def main() -> None:
    forms = {
        "ISO stamps": text("time", "%Y-%m-%d %H:%M"),
        "ISO stamps with offsets": text("time", "%Y-%m-%dT%H:%M:%S+01:00"),
        "numbered hours": text("hour", ""),
        "day-first, decimal commas": text("time", "%d.%m.%Y %H:%M", ";", ","),
        "date and time apart, AM/PM": text("date,time", "%m/%d/%Y,%I:%M %p"),
        "month names": text("time", "%b %d, %Y %H:%M", ";"),
        "workbook": workbook,
    }
    with tempfile.TemporaryDirectory() as folder:
        for number, (name, write) in enumerate(forms.items()):
            path = Path(folder, str(number))
            write(path)
            print(f"{name:28}{1000 * min(seconds_to_read(path) for _ in range(REPEATS)):7.0f} ms")


if __name__ == "__main__":
    main()
