"""One column of one file, read on the file's own intervals."""

from dataclasses import dataclass, field

import numpy as np

from trigen_cli.arrays import Floats
from trigen_cli.case.limits import MAX_PERIODS
from trigen_cli.case.tables.axis import Intervals, Setting, place_rows
from trigen_cli.case.tables.column_unit import ColumnUnit, column_unit
from trigen_cli.case.tables.gaps import FILL_REMEDY, filled, unbroken
from trigen_cli.case.tables.grid import Grid
from trigen_cli.case.tables.headers import words
from trigen_cli.case.tables.locate import find_header, open_grids
from trigen_cli.case.tables.numbers import MARK_NAMES, Numbers, read_numbers
from trigen_cli.case.tables.request import ColumnRequest
from trigen_cli.case.tables.stamp_text import HOUR
from trigen_cli.case.tables.stamps import RowStamps, read_stamps
from trigen_cli.case.tables.table import Table, cut_table
from trigen_cli.case.tables.text import quoted, shown_path
from trigen_cli.errors import InputError

_COUNTERS = (["hour"], ["time"], ["period"], ["step"], ["stunde"], ["hora"], ["heure"])


@dataclass(frozen=True)
class Column:
    """Treat it as read-only: it is kept for the next load."""

    file: str
    name: str
    values: Floats  # in the model's unit, or per row if `is_summed`
    is_summed: bool
    unit: str | None
    intervals: Intervals | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def place(self) -> str:
        return f"{self.file}, column {self.name}"


@dataclass
class ColumnReader:
    """Opens each file, and reads its stamps, once for all its columns."""

    setting: Setting
    _grids: dict[tuple, list[Grid]] = field(default_factory=dict)
    _stamps: dict[tuple, RowStamps] = field(default_factory=dict)

    def read(self, request: ColumnRequest) -> Column:
        key = (request.file, request.options.encoding)
        if key not in self._grids:
            self._grids[key] = open_grids(request)
        table = cut_table(find_header(self._grids[key], request), self.setting.typical_days)
        place, fill = f"{table.grid.name}, column {table.name_of(table.column)}", request.options.fill
        if len(table.rows) > MAX_PERIODS:
            raise InputError(
                f"{place} has {len(table.rows):,} rows, and the limit is {MAX_PERIODS:,} periods."
            )
        numbers = read_numbers(table.cells(table.column), request.options.decimal, table.decimal_mark)
        problems: list[str] = []
        values, intervals, placed = numbers.values, None, None
        try:
            unit = column_unit(table, request, numbers.unit)
        except InputError as error:
            problems += error.problems
        try:
            if table.time:
                placed = self._place(table, numbers, request)
                intervals, values = unbroken(placed, values, table, request.options)
        except InputError as error:
            problems += error.problems
        faults = (
            numbers.faults if fill else _absent(table, numbers, placed, intervals, values) | numbers.faults
        )
        if problems or faults:
            raise InputError(*table.faults(table.column, faults), *problems)

        notes = [table.grid.form, *_row_notes(table), *([MARK_NAMES[numbers.mark]] if numbers.mark else [])]
        notes += [*(intervals.notes if intervals else ["no timestamps"]), unit.note]
        warnings = [f"{table.grid.name}: {text}" for text in intervals.warnings] if intervals else []
        warnings += _doubts(table, values, unit, place, has_step=self.setting.pattern is not None)
        values = values * unit.unit.factor + unit.unit.offset
        is_summed = unit.is_summed and intervals is None
        if unit.is_summed and intervals:
            values = values / (intervals.lengths / HOUR)
        if fill and (count := int(np.isnan(values).sum())):
            values = filled(values, fill, place)
            notes.append(f"{count:,} of {len(values):,} values filled ({fill})")
            warnings.append(f"{place}: {notes[-1]}.")
        name = table.name_of(table.column)
        return Column(
            shown_path(request.file),
            name,
            values,
            is_summed,
            unit.text,
            intervals,
            tuple(notes),
            tuple(warnings),
        )

    def _place(self, table: Table, numbers: Numbers, request: ColumnRequest) -> Intervals:
        assert table.time is not None
        options = request.options
        key = (table.grid, table.time, options.dates, tuple(table.numbers))
        if key not in self._stamps:
            self._stamps[key] = read_stamps(table, options.dates, self.setting.typical_days)
        has_value = ~np.isnan(numbers.values)
        return place_rows(
            self._stamps[key], has_value, options.stamps, self.setting, table.time.form == "trnsys"
        )


def _absent(
    table: Table, numbers: Numbers, placed: Intervals | None, intervals: Intervals | None, values: Floats
) -> dict[int, str]:
    """Rows without a value, apart from those that are not used, like the hour that the clocks skip."""
    if intervals:
        rows = intervals.rows[np.isnan(values)]
    else:
        rows = np.flatnonzero(np.isnan(numbers.values))
        rows = np.intersect1d(rows, placed.rows) if placed else rows
    cells = table.cells(table.column) if len(rows) else []
    return {
        row: f"{f'{quoted(text)} is not a number' if (text := cells[row].strip()) else 'the cell is empty'}. "
        f"Enter the value, or {FILL_REMEDY}."
        for row in rows.tolist()
    }


def _row_notes(table: Table) -> list[str]:
    notes = [f"rows {table.numbers[0]} to {table.numbers[-1]}"]
    if left_out := table.left_out:
        listed = ", ".join(map(str, left_out[:5])) + (
            f" and {len(left_out) - 5:,} more" if left_out[5:] else ""
        )
        notes.append(f"row{'s' * (len(left_out) > 1)} {listed} left out as totals or remarks")
    return notes


def _doubts(table: Table, values: Floats, unit: ColumnUnit, place: str, has_step: bool) -> list[str]:
    """Signs that a column which reads well is not what the case takes it for."""
    doubts = []
    steps = np.diff(values)
    if unit.is_summed and len(values) >= 24 and (steps >= 0).all() and (steps > 0).mean() > 0.5:
        doubts.append(
            f"{place} never falls, like a meter's running total. It must hold each interval's energy."
        )
    if np.isin(values, (-999, -9999, -99999)).any():
        doubts.append(f"{place} has a value such as -999, which often stands for a missing one. Check it.")
    if table.doubtful:
        doubts.append(
            f"{place}: row {table.doubtful[0]} has a number, but is left out as a remark. Check it."
        )
    if table.time:
        return doubts
    if np.count_nonzero(values[:-1]) > 3 and np.isclose(values[:-1].sum(), values[-1], rtol=1e-4):
        doubts.append(
            f"{place}: row {table.numbers[-1]} is the sum of the others. Remove it if it is a total."
        )
    for index, name in enumerate(table.header):
        if index != table.column and words(name) in _COUNTERS and len(values) > 2:
            counts = np.diff(read_numbers(table.cells(index), None, lambda: ".").values)
            if not has_step and counts[0] > 0 and counts[0] != 1 and (counts == counts[0]).mean() > 0.6:
                doubts.append(
                    f"{table.grid.name}: {table.name_of(index)} rises by {counts[0]:g} a row, but is no "
                    "timestamp, and does not set the step. Set time.step."
                )
            breaks = np.flatnonzero((counts > 1) | (counts == 0) | (counts == -1))
            if len(breaks) and (np.abs(counts) == 1).mean() > 0.6:
                doubts.append(
                    f"{table.grid.name}, row {table.numbers[breaks[0] + 1]}: {table.name_of(index)} does not "
                    "count on by one here. Rows without timestamps are taken in their order; check them."
                )
    return doubts
