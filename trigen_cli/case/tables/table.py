"""Tells the rows of data from the units, totals and footers around them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from trigen_cli.case.tables.delimited import join_dates_and_times
from trigen_cli.case.tables.grid import Grid, cell_at, filled_width
from trigen_cli.case.tables.headers import is_energyplus, words
from trigen_cli.case.tables.locate import Header, is_datum
from trigen_cli.case.tables.numbers import is_missing, is_number, marks_shown, read_numbers
from trigen_cli.case.tables.stamp_text import looks_like_stamp
from trigen_cli.case.tables.time_columns import TimeColumns, find_time_columns
from trigen_cli.case.tables.units import looks_like_unit
from trigen_cli.errors import InputError

MOST_FAULTS = 5  # of one column
_SAMPLE_ROWS = 12
_TOTAL_WORDS = frozenset(
    ("total", "totals", "totale", "totales", "totaal", "subtotal", "grand", "sum", "summe", "suma", "soma",
     "somme", "gesamt", "gesamtsumme", "zwischensumme", "average", "avg", "mean", "mittelwert", "promedio",
     "media", "moyenne", "min", "max", "minimum", "maximum")
)  # fmt: skip
_Row = tuple[int, list[str]]


@dataclass
class Table:
    """The rows that hold one column's data."""

    grid: Grid
    header: list[str]
    column: int
    units: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    time: TimeColumns | None = None
    rows: list[list[str]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    left_out: list[int] = field(default_factory=list)

    def cells(self, column: int) -> list[str]:
        return [row[column] if column < len(row) else "" for row in self.rows]

    def name_of(self, column: int) -> str:
        return " ".join(cell_at(self.header, column).split())[:100] or str(column + 1)

    def faults(self, column: int, complaints: dict[int, str]) -> list[str]:
        """Messages about cells, given by their position among the rows of data."""
        name, positions = self.name_of(column), sorted(complaints)
        messages = [
            f"{self.grid.name}, row {self.numbers[position]}, column {name}: {complaints[position]}"
            for position in positions[:MOST_FAULTS]
        ]
        if rest := positions[MOST_FAULTS:]:
            messages.append(
                f"{self.grid.name}, column {name}: {len(rest):,} more rows have such faults, "
                f"up to row {self.numbers[rest[-1]]}."
            )
        return messages

    def decimal_mark(self) -> str | None:
        """The mark that the other columns use, or that the separator leaves."""
        skipped = self.time.used if self.time else []
        shown = marks_shown(cell for row in self.rows[:500] for i, cell in enumerate(row) if i not in skipped)
        if (
            not shown
            and self.grid.separator == ","
            and not any("," in cell for cell in self.cells(self.column))
        ):
            return "."
        return shown.pop() if len(shown) == 1 else None


def cut_table(found: Header, typical_days: bool) -> Table:
    grid, column = found.grid, found.columns[0]
    cells, numbers = grid.rows
    table = Table(grid, found.cells, column)
    table.titles = [cell for row in cells[: found.row] for cell in row if cell.strip()]
    body = list(zip(numbers[found.row + 1 :], cells[found.row + 1 :], strict=True))
    if grid.is_spaced:
        width = len(table.header)
        body = [(number, join_dates_and_times(row) if len(row) > width else row) for number, row in body]
    first = next((i for i, (_, row) in enumerate(body) if any(map(is_datum, row))), len(body))
    above = [(number, row) for number, row in body[:first] if filled_width(row)]
    table.units = next((row for _, row in above if _is_unit_row(row)), [])
    sample = [row for _, row in body[first : first + _SAMPLE_ROWS]]
    table.time = find_time_columns(table.header, table.units, sample, column, typical_days)
    if table.time:
        kept = _timed_rows(table, table.time, body[first:])
    else:
        doubtful = [(number, row) for number, row in above if row is not table.units and not _is_remark(row)]
        kept = _untimed_rows(table, doubtful + body[first:])
    if not kept:
        raise InputError(
            f"{grid.name} has no rows of data below its header in row {numbers[found.row]}. Add them."
        )
    table.numbers, table.rows = [number for number, _ in kept], [row for _, row in kept]
    _check_widths(table)
    return table


def _is_unit_row(row: list[str]) -> bool:
    return any(
        re.fullmatch(r"\[.*\]", text) or (not is_missing(text) and looks_like_unit(text.strip("()")))
        for text in map(str.strip, row)
    )


def _is_remark(row: list[str]) -> bool:
    text = "".join(row).strip()
    return bool(re.fullmatch(r"[-=_+ ]{4,}|(#(?![A-Z])|//).*", text))


def _is_total(row: list[str], first_row: list[str]) -> bool:
    def says_total(cell: str) -> bool:
        return bool(_TOTAL_WORDS.intersection(words(cell)[:2]))

    return any(
        says_total(cell) and (not cell_at(first_row, index).strip() or is_datum(first_row[index]))
        for index, cell in enumerate(row)
        if not is_number(cell)
    ) or (says_total(cell_at(row, 0)) and "total" in words(row[0]) and not says_total(cell_at(first_row, 0)))


def _timed_rows(table: Table, time: TimeColumns, body: list[_Row]) -> list[_Row]:
    key, column = time.used[-1], table.column
    date_key = time.used[0]

    def is_stamped(row: list[str]) -> bool:
        # Anything that starts like a stamp is kept, so that a mistyped one is refused and not dropped.
        text = cell_at(row, key).lstrip(" +'")
        return text[:1].isdigit() or looks_like_stamp(text)

    last = next((index for index in reversed(range(len(body))) if is_stamped(body[index][1])), len(body))
    widest = max(key, date_key)
    kept: list[_Row] = []
    for index, (number, row) in enumerate(body):
        if len(row) > widest and row[key][:1].isdigit() and row[date_key][:1].isdigit():
            kept.append((number, row))
        elif filled_width(row) and row != table.header:
            has_value = is_number(cell_at(row, column))
            label = cell_at(row, date_key).strip()
            is_footer = index > last and (not is_datum(label) if label else _is_sum(row, kept, column))
            is_bare = not (has_value or is_stamped(row))
            if is_footer or is_bare or _is_total(row, body[0][1]) or _is_remark(row):
                table.left_out.append(number)
            else:
                kept.append((number, row))
    if is_energyplus(table.header[column]):
        # A variable that is reported less often than others is blank in between.
        return [(number, row) for number, row in kept if cell_at(row, column).strip()]
    return kept


def _untimed_rows(table: Table, body: list[_Row]) -> list[_Row]:
    first_row = next((row for _, row in body if any(map(is_number, row))), [])
    end = len(body)
    while end and _is_footer(table, body, end - 1, first_row):
        end -= 1
    kept = []
    for index, (number, row) in enumerate(body):
        if not filled_width(row):
            # In a single column, an empty row may be a missing value.
            if index < end and filled_width(table.header) == 1:
                kept.append((number, row))
        elif index >= end or row == table.header or _is_remark(row) or _is_total(row, first_row):
            table.left_out.append(number)
        else:
            kept.append((number, row))
    return kept


def _is_footer(table: Table, body: list[_Row], index: int, first_row: list[str]) -> bool:
    row = body[index][1]
    if not filled_width(row) or _is_total(row, first_row):
        return True
    label, is_set_apart = row[0].strip(), index > 0 and not filled_width(body[index - 1][1])
    if not label:
        return (
            bool(cell_at(first_row, 0).strip())
            and table.column > 0
            and _is_sum(row, body[:index], table.column)
        )
    if is_missing(label) or not label[0].isalpha():
        return False
    if table.column > 0 and is_number(cell_at(first_row, 0)):
        return is_set_apart or label.endswith(":") or not is_number(cell_at(row, table.column))
    return not any(map(is_number, row)) and (is_set_apart or ":" in label or label.count(" ") > 1)


def _is_sum(row: list[str], above: Sequence[_Row], column: int) -> bool:
    """A total that has no label."""
    cells = [cell_at(other, column) for other in (*(row for _, row in above), row)]
    *values, last = read_numbers(cells, None, lambda: ".").values
    total = sum(value for value in values if not math.isnan(value))
    return len(values) > 1 and math.isclose(total, last, rel_tol=1e-4)


def _check_widths(table: Table) -> None:
    """A separator inside a number or a name moves every later cell to the wrong column."""
    grid, width = table.grid, filled_width(table.header)
    if grid.is_spaced:
        odd = [index for index, row in enumerate(table.rows) if len(row) != width]
        remedy = "Save the file with commas, semicolons or tabs between the cells."
    elif grid.separator:
        allowed = width if grid.separator == "," else len(table.header)
        odd = [
            index
            for index, row in enumerate(table.rows)
            if len(row) > allowed and filled_width(row) > allowed
        ]
        remedy = "Name every column, and put quotes around a cell that holds the separator."
        if grid.separator == ",":
            remedy += " A file with decimal commas needs semicolons between its cells."
    else:
        return
    if odd:
        raise InputError(
            f"{grid.name}, row {table.numbers[odd[0]]}: this row has {filled_width(table.rows[odd[0]])} cells, "
            f"and the header has {width}. {remedy}"
        )
