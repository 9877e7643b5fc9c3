"""Values that may vary in time: a number, a list, a column name, or a column of a named file."""

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field, PlainValidator

from trigen_cli.arrays import Floats
from trigen_cli.case.schema.base import (
    EFFICIENCY,
    NON_NEGATIVE,
    POSITIVE,
    POSITIVE_SHARE,
    SHARE,
    Name,
    Number,
    Range,
    Section,
    as_number,
    show,
)
from trigen_cli.case.tables import Quantity


class ReadingKeys(Section):
    sheet: Name | None = Field(None, description="Sheet of a workbook. Default: the one with the column.")
    encoding: str | None = Field(None, description="Text encoding, such as `cp1250`.")
    decimal: Literal[".", ","] | None = Field(None, description="Decimal mark, where it is ambiguous.")
    dates: Literal["day-first", "month-first"] | None = Field(
        None, description="Order of a date's parts, where it is ambiguous."
    )
    stamps: Literal["start", "end"] | None = Field(
        None, description="Which end of its interval a stamp marks."
    )
    timezone: str | None = Field(None, description="The plant's time zone, such as `Europe/Madrid`.")
    fill: Literal["interpolate", "previous", "zero"] | None = Field(
        None, description="How to fill gaps. Without it, a gap is an error."
    )
    duplicates: Literal["first", "last", "mean"] | None = Field(
        None, description="Which of several rows with one stamp counts. Without it, they are an error."
    )


class SeriesFile(ReadingKeys):
    """The table that column names refer to. A plain path is short for `{file: path}`."""

    noun = "series"
    file: Name = Field(description="Path, relative to the case file that names it.")


class ColumnSource(ReadingKeys):
    """A column of a table."""

    noun = "a column"
    column: Name = Field(description="Its header, with or without the unit.")
    file: Name | None = Field(None, description="Path, relative to the case file. Default: `series`.")
    unit: str | None = Field(None, description="Overrides the unit in the header.")
    scale: Number = Field(1.0, description="Multiplies every value.")


Series = Annotated[
    SeriesFile,
    BeforeValidator(
        lambda given: {"file": given} if isinstance(given, str) else given,
        json_schema_input_type=SeriesFile | str,
    ),
]


@dataclass(eq=False)
class Value:
    """What the case says, and the number for each period, which the loader fills in."""

    given: float | tuple[float, ...] | ColumnSource
    quantity: Quantity
    accepted: Range
    array: Floats = field(default_factory=lambda: np.zeros(0), repr=False)


def _parse_value(quantity: Quantity, accepted: Range, given: Any) -> Value:
    if isinstance(given, dict):
        return Value(ColumnSource.model_validate(given), quantity, accepted)
    if isinstance(given, list):
        if not given:
            raise ValueError("is an empty list. Give one number for each period.")
        return Value(tuple(_parse_items(given, accepted)), quantity, accepted)
    if as_number(given) is not None:
        return Value(accepted.parse(given), quantity, accepted)
    if isinstance(given, str) and given.strip():
        return Value(ColumnSource.model_validate({"column": given}), quantity, accepted)
    raise ValueError(f"must be a number, a list or a column name, not {show(given)}.")


def _parse_items(given: list[Any], accepted: Range) -> list[float]:
    numbers = []
    for period, item in enumerate(given, start=1):
        try:
            numbers.append(accepted.parse(item))
        except ValueError as error:
            raise ValueError(f"in period {period} {error}") from None
    return numbers


def varying(quantity: Quantity, accepted: Range) -> PlainValidator:
    """Makes `Annotated[Value, ...]` a key that takes any form of value."""
    return PlainValidator(
        partial(_parse_value, quantity, accepted),
        json_schema_input_type=float | list[float | str] | str | ColumnSource,
    )


PowerValue = Annotated[Value, varying("power", NON_NEGATIVE)]
PriceValue = Annotated[Value, varying("price", Range())]
CostValue = Annotated[Value, varying("price", NON_NEGATIVE)]
FactorValue = Annotated[Value, varying("plain", NON_NEGATIVE)]
CopValue = Annotated[Value, varying("plain", POSITIVE)]
ShareValue = Annotated[Value, varying("plain", SHARE)]
PositiveShareValue = Annotated[Value, varying("plain", POSITIVE_SHARE)]
EfficiencyValue = Annotated[Value, varying("plain", EFFICIENCY)]
RecoveryValue = Annotated[Value, varying("plain", replace(EFFICIENCY, above_low=False))]
IrradianceValue = Annotated[Value, varying("irradiance", NON_NEGATIVE)]
TemperatureValue = Annotated[Value, varying("temperature", Range(low=-273.15, high=6000, above_low=True))]
