"""What a stage has to say. The workbook, CSV, figure and terminal writers all work from this."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from numpy.typing import NDArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

# How a number is shown. Files keep its full precision.
Style = Literal["text", "count", "amount", "money", "price", "ratio", "share", "time"]


@dataclass(frozen=True, eq=False)
class Column:
    """None and NaN are empty cells. Numbers stay numbers, and times are `datetime64` or `datetime`."""

    key: str  # its header in CSV and DataFrames, which programs rely on
    values: Sequence[Any] | NDArray[Any]
    style: Style = "text"
    title: str | None = None  # its header for people; default: the key
    unit: str | None = None


@dataclass(frozen=True, eq=False)
class Table:
    name: str  # stem of its CSV file; unique over all stages
    title: str  # name of its sheet
    columns: Callable[[], list[Column]]  # called only if someone wants the table
    note: str = ""  # a sentence or two on how to read it
    in_terminal: bool = False  # short tables only


@dataclass(frozen=True, eq=False)
class Figure:
    name: str  # stem of its PNG file; unique over all stages
    title: str  # drawn above it by the writer
    draw: Callable[["Canvas"], None]  # imports matplotlib itself, so that a run without figures never does
    size: tuple[float, float] = (10, 5.5)  # inches


@dataclass(frozen=True)
class Fact:
    """One line of the summary sheet and of the terminal."""

    label: str
    value: float | str | None
    style: Style = "text"
    unit: str | None = None


@dataclass(frozen=True, eq=False)
class Section:
    stage: str  # the command that made it
    title: str
    summary: dict[str, Any]  # plain JSON values; the writer adds `format` and the case's identity
    facts: list[Fact] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # findings in plain words
    tables: list[Table] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
