"""Tells the rows of data from the units, totals and footers around them."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from trigen_cli.case.tables.delimited import join_dates_and_times
from trigen_cli.case.tables.grid import Grid, cell_at, filled_width
from trigen_cli.case.tables.headers import is_energyplus, unit_in, words
from trigen_cli.case.tables.locate import Header, is_datum
from trigen_cli.case.tables.numbers import is_missing, is_number, marks_shown, read_numbers
from trigen_cli.case.tables.stamp_text import looks_like_stamp
from trigen_cli.case.tables.text import quoted
from trigen_cli.case.tables.time_columns import TimeColumns, find_time_columns
from trigen_cli.case.tables.units import looks_like_unit
from trigen_cli.errors import InputError

MOST_FAULTS = 5  # of one column
_SAMPLE_ROWS = 12
_SUM_WORDS = frozenset(
    ("total", "totals", "totale", "totales", "totaal", "subtotal", "sum", "summe", "suma", "soma", "somme",
     "gesamt", "gesamtsumme", "zwischensumme")
)  # fmt: skip
_TOTAL_WORDS = _SUM_WORDS | frozenset(
    ("average", "avg", "mean", "mittelwert", "promedio", "media", "moyenne", "min", "max", "minimum",
     "maximum")
)  # fmt: skip
# These may as well name a period, so the row's value must bear them out.
_SUMMARY_WORDS = _TOTAL_WORDS | {"peak", "annual", "year", "yearly", "jahr", "anual", "ano"}
_FIGURES = (np.sum, np.mean, np.max, np.min)
_FOOTNOTE = re.compile(r"\d+\)? +[^\W\d]{3}")


@dataclass
class Table:
    """The rows that hold one column's data."""

    grid: Grid
    header: list[str]
    column: int
    subheaders: list[list[str]] = field(default_factory=list)  # between the header and the data
    remarks: list[str] = field(default_factory=list)  # the cells of titles and footers
    time: TimeColumns | None = None
    rows: list[list[str]] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)
    left_out: list[int] = field(default_factory=list)
    doubtful: list[int] = field(default_factory=list)  # left out, though they hold a number and say no total

    @property
    def units(self) -> list[str]:
        return next(filter(is_unit_row, self.subheaders), [])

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
            and not _looks_grouped(self.cells(self.column))
            and self.grid.separator == ","
            and not any("," in cell for cell in self.cells(self.column))
        ):
            return "."
        return shown.pop() if len(shown) == 1 else None


def _looks_grouped(cells: list[str]) -> bool:
    """What writes 1.080 with its last zero would write 360.000, and not 360."""
    return any(re.fullmatch(r"[1-9]\d\d", cell) for cell in cells) and any(
        "." in cell and cell.endswith("0") for cell in cells
    )


def cut_table(found: Header, typical_days: bool) -> Table:
    grid, column = found.grid, found.columns[0]
    cells, numbers = grid.rows
    table = Table(grid, found.cells, column)
    body = cells[found.row + 1 :]
    if grid.is_spaced:
        body = [join_dates_and_times(row) if len(row) > len(table.header) else row for row in body]
    first = _first_row_of_data(body, column)
    table.subheaders = body[:first]
    sample = body[first : first + _SAMPLE_ROWS]
    table.time = find_time_columns(table.header, table.units, sample, column, typical_days)
    if table.time:
        kept, left_out = _timed_rows(table, table.time, body, first)
    else:
        kept, left_out = _untimed_rows(table, body, first)
    if not kept:
        raise InputError(f"{grid.name} has no data below its header in row {numbers[found.row]}. Add it.")
    below = list(numbers[found.row + 1 :])
    table.rows, table.numbers = [body[index] for index in kept], [below[index] for index in kept]
    left_out = sorted({*left_out, *(index for index in range(first) if any(map(is_datum, body[index])))})
    _check_one_header(table, {below[index]: body[index] for index in left_out if kept[0] < index < kept[-1]})
    around = [*cells[: found.row], *(body[index] for index in left_out if index > kept[-1])]
    table.remarks = [
        cell for row in around if not _is_total(row, body[first]) for cell in row if cell.strip()
    ]
    table.left_out = [below[index] for index in left_out]
    table.doubtful = [
        below[index]
        for index in left_out
        if is_number(cell_at(body[index], column)) and not _is_total(body[index], body[first])
    ]
    _check_widths(table)
    return table


def _first_row_of_data(body: list[list[str]], column: int) -> int:
    """Rows such as "Meter, 4711" and "Total, 330" may stand above it."""
    first = next((index for index, row in enumerate(body) if any(map(is_datum, row))), len(body))
    labels = [cell_at(row, 0).strip() for row in body[first : first + _SAMPLE_ROWS]]
    skipped = next((index for index, label in enumerate(labels) if re.search(r"\d", label)), 0)
    is_labelled = (
        skipped and column and labels[0] and not any(map(is_missing, filter(None, labels[:skipped])))
    )
    are_data = is_labelled and all(map(is_datum, labels[skipped : skipped + 2])) and labels[skipped + 1 :]
    return first + skipped if are_data else first


def _check_one_header(table: Table, inner_rows: dict[int, list[str]]) -> None:
    """Below a second header, the same place may hold another series, or another unit."""
    names = {cell.strip() for cell in table.header} - {""}
    for number, row in inner_rows.items():
        own = cell_at(row, table.column).strip()
        if own and own != table.header[table.column].strip() and names & {cell.strip() for cell in row}:
            raise InputError(
                f"{table.grid.name}, row {number}: another table starts here, with {quoted(own)} in the "
                f"place of {table.name_of(table.column)}. Keep one table in a file or a sheet."
            )


def is_unit_row(row: list[str]) -> bool:
    return any(
        re.fullmatch(r"\[.*\]", text) or (not is_missing(text) and looks_like_unit(text.strip("()")))
        for text in map(str.strip, row)
    )


def _is_ruler(row: list[str]) -> bool:
    return all(re.fullmatch(r"[-=_+ ]{4,}|", cell.strip()) for cell in row)


def _is_comment(row: list[str], first_row: list[str]) -> bool:
    """Not Excel's #N/A or ####, nor one of rows that are numbered #1, #2."""
    is_numbered = re.match(r"#\d", cell_at(first_row, 0))
    return bool(re.match(r"#(?![A-Z]|#*$)|//", cell_at(row, 0).strip())) and not is_numbered


def _is_total(row: list[str], first_row: list[str]) -> bool:
    """Its label stands first, or in place of a number or a stamp. "max" in a column of notes is no label."""
    lead = next((index for index, cell in enumerate(row) if cell.strip()), 0)
    for index, cell in enumerate(row):
        if not is_number(cell) and _TOTAL_WORDS.intersection(words(cell)[:2]):
            usual = cell_at(first_row, index).strip()
            is_sum = _SUM_WORDS.intersection(words(cell)) and not _TOTAL_WORDS.intersection(words(usual))
            if is_datum(usual) or (index == lead and is_sum):
                return True
    return False


def _timed_rows(
    table: Table, time: TimeColumns, body: list[list[str]], first: int
) -> tuple[list[int], list[int]]:
    date_key, key, column = time.used[0], time.used[-1], table.column

    def is_stamped(row: list[str]) -> bool:
        # Anything that starts like a stamp is kept, so that a mistyped one is refused and not dropped.
        text = cell_at(row, key).lstrip(" +'")
        return looks_like_stamp(text) or (text[:1].isdigit() and not _FOOTNOTE.match(text))

    last = next((index for index in reversed(range(len(body))) if is_stamped(body[index])), len(body))
    widest = max(key, date_key)
    kept, left_out = list[int](), list[int]()
    for index, row in enumerate(body[first:], start=first):
        if index <= last and len(row) > widest and row[key][:1].isdigit() and row[date_key][:1].isdigit():
            kept.append(index)
        elif filled_width(row) and row != table.header:
            label = cell_at(row, date_key).strip()
            is_footer = index > last and not is_datum(label)
            if is_footer and not label:
                is_footer = index < last + _SAMPLE_ROWS and _is_summary(
                    [*(body[i] for i in kept), row], column
                )
            is_bare = not (is_number(cell_at(row, column)) or is_stamped(row) or looks_like_stamp(label))
            is_other = is_footer or is_bare or _is_total(row, body[first]) or _is_comment(row, body[first])
            (left_out if is_other else kept).append(index)
    if is_energyplus(table.header[column]):
        # A variable that is reported less often than others is blank in between.
        kept = [index for index in kept if cell_at(body[index], column).strip()]
    return kept, left_out


def _untimed_rows(table: Table, body: list[list[str]], first: int) -> tuple[list[int], list[int]]:
    first_row = body[first] if first < len(body) else []
    end = len(body)
    while end and _is_footer(table, body, end - 1, first_row):
        end -= 1
    kept, left_out = [], []
    for index, row in enumerate(body):
        if index < first and _is_subheader(row, table.column):
            continue
        if not filled_width(row):
            # In a single column, an empty row may be a missing value.
            if index < end and filled_width(table.header) == 1:
                kept.append(index)
        elif index >= end or row == table.header or _is_comment(row, first_row) or _is_total(row, first_row):
            left_out.append(index)
        else:
            kept.append(index)
    return kept, left_out


def _is_subheader(row: list[str], column: int) -> bool:
    """Without stamps, other text above the first number may be a period's faulty value."""
    has_unit = is_unit_row(row) or unit_in(cell_at(row, column), "power") is not None
    return has_unit or _is_ruler(row) or any(map(is_datum, row))


def _is_footer(table: Table, body: list[list[str]], index: int, first_row: list[str]) -> bool:
    row = body[index]
    if _is_ruler(row) or _is_total(row, first_row) or _is_comment(row, first_row):
        return True
    label, is_set_apart = row[0].strip(), index > 0 and not filled_width(body[index - 1])
    is_named = any(_SUMMARY_WORDS.intersection(words(cell)) for cell in row)
    is_unlabelled = not label and table.column > 0 and bool(cell_at(first_row, 0).strip())
    ends_a_block = is_set_apart and index > 3 and all(map(filled_width, body[index - 4 : index - 1]))
    if (ends_a_block or is_unlabelled) and _is_summary(body[: index + 1], table.column, (np.sum,)):
        return True
    if is_named and _has_own_label(body, index):
        # A note such as "max load" beside a value is no label.
        figures = _FIGURES if _SUMMARY_WORDS.intersection(words(label)) else (np.sum,)
        above = [other for other in body[:index] if not _is_total(other, first_row)]
        if any(_is_summary([*above[: len(above) - n], row], table.column, figures) for n in range(4)):
            return True
    if is_missing(label) or not (label[0].isalpha() or label[0] in "*©∑"):
        return False
    if table.column > 0 and is_number(cell_at(first_row, 0)):
        return True
    return not any(map(is_number, row)) and (is_set_apart or ":" in label or label.count(" ") > 1)


def _has_own_label(body: list[list[str]], index: int) -> bool:
    """The rows of a "peak day" share their label, and a summary does not."""
    return not any(
        _SUMMARY_WORDS.intersection(words(cell)) and cell in body[index] for cell in body[index - 1]
    )


def _is_summary(rows: list[list[str]], column: int, figures: tuple[Callable, ...] = _FIGURES) -> bool:
    """Whether the last row's value is one of these figures of the rows above it."""
    if not is_number(cell_at(rows[-1], column)):
        return False
    *values, last = read_numbers([cell_at(row, column) for row in rows], None, lambda: ".").values
    known = [value for value in values if not math.isnan(value)]
    is_telling = len(known) > 1 and last != 0
    return is_telling and any(math.isclose(figure(known), last, rel_tol=1e-4) for figure in figures)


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
        if grid.separator == "," and not odd:
            odd = _pushed_into_blank_cells(table)
        remedy = "Name every column, and put quotes around a cell that holds the separator."
        if grid.separator == ",":
            remedy += " A file with decimal commas needs semicolons between its cells."
    else:
        return
    if odd:
        raise InputError(
            f"{grid.name}, row {table.numbers[odd[0]]}: this row has "
            f"{max(filled_width(table.rows[odd[0]]), 0 if grid.is_spaced else width + 1)} cells, "
            f"and the header has {width}. {remedy}"
        )


def _pushed_into_blank_cells(table: Table) -> list[int]:
    """Rows in which 1,200 took up two cells, and a last column that is blank elsewhere hides it."""
    longer = [index for index, row in enumerate(table.rows) if len(row) > len(table.header)]
    if not longer or len(longer) == len(table.rows):
        return []
    usual = max(filled_width(row) for row in table.rows if len(row) <= len(table.header))
    return [index for index in longer if filled_width(table.rows[index]) > usual]
