"""Economics, rules, and the sections that set up a study of the plant."""

import math
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, PlainValidator, TypeAdapter, model_validator

from trigen_cli.case.limits import MAX_SCENARIOS
from trigen_cli.case.schema.base import (
    Efficiency,
    Name,
    Names,
    NonNegative,
    Number,
    Positive,
    Section,
    Share,
    YearlyRate,
    show,
)
from trigen_cli.case.schema.devices import Device
from trigen_cli.case.schema.values import CostValue, PriceValue


class Economics(Section):
    """How an investment turns into a yearly cost."""

    noun = "economics"
    amortization_factor: Share | None = Field(None, description="Yearly cost per unit of investment.")
    discount_rate: YearlyRate | None = Field(None, description="With `lifetime`, gives that factor.")
    lifetime: int | None = Field(None, ge=1, le=200, description="Years.")
    exchange_rate: Positive = Field(1.0, description="Multiplies every `investment` and `om_cost`.")
    equipment_tax: NonNegative = Field(0.0, description="Fraction added to every `investment`.")


class EfficiencyRule(Section):
    """Equivalent electrical efficiency over the horizon: `W / (F - Q / reference) >= min`."""

    noun = "equivalent_electrical_efficiency"
    devices: Names | None = Field(None, description="Default: all that burn a fuel for electricity and heat.")
    min: Efficiency | None = Field(None, description="The limit. Without it, the figure is only reported.")
    reference_heat_efficiency: Efficiency = Field(0.9, description="Of the boiler that would make Q.")
    reference_electric_efficiency: Efficiency = Field(
        0.525, description="Of the power station that would make W, for the primary energy saving."
    )
    heat: Names = Field(["heat"], description="The carriers that count as Q.")
    electricity: Name = Field("electricity", description="The carrier that counts as W.")
    wasted_by: Names = Field([], description="Devices whose intake of heat is no use of it.")


class Rules(Section):
    """Limits over the horizon."""

    noun = "rules"
    equivalent_electrical_efficiency: EfficiencyRule | None = Field(None, description="A least efficiency.")
    co2_cap: Number | None = Field(None, description="kg of CO2, weighted over the horizon.")


def _parse_players(given: Any) -> Any:
    if isinstance(given, dict):
        return TypeAdapter(dict[str, Names]).validate_python(given)
    if given not in ("services", "sites"):
        raise ValueError(f"must be services, sites or named groups of demands, not {show(given)}.")
    return given


Players = Annotated[
    str | dict[str, list[str]],
    PlainValidator(_parse_players, json_schema_input_type=Literal["services", "sites"] | dict[str, Names]),
]


class Allocation(Section):
    """Who shares the cost, and against which prices."""

    noun = "allocation"
    reference: dict[str, PriceValue] = Field(
        {}, description="Carrier to reference price. Default: its cheapest separate supply."
    )
    reference_efficiency: dict[str, Positive] = Field(
        {}, description="Carrier to the efficiency of its separate production, for the `efficiency` rule."
    )
    players: Players | None = Field(
        None, description="`services`, `sites` (the default with sites), or names to lists of demands."
    )
    backup_price: dict[str, CostValue] = Field(
        {}, description="Carrier to the price per kWh of demand that a coalition cannot meet."
    )


class Baseline(Section):
    """The supply that an investment would replace."""

    noun = "baseline"
    devices: dict[str, Device] = Field({}, description="Its devices; with sites, named `site/device`.")


class SweepRange(Section):
    """Evenly spaced values, with both ends included."""

    noun = "a sweep range"
    from_: Number = Field(alias="from", description="First value.")
    to: Number = Field(description="Last value.")
    step: Positive = Field(description="Distance between values.")

    @model_validator(mode="after")
    def _is_small_enough(self) -> "SweepRange":
        if abs(self.to - self.from_) / self.step >= MAX_SCENARIOS:
            raise ValueError(f"has more than {MAX_SCENARIOS:,} values. Use a larger step.")
        return self

    def values(self) -> list[float]:
        # Decimal arithmetic, so that the third value of 0, 0.1, ... is 0.2 and no value is lost to rounding.
        first, last, step = (Decimal(repr(number)) for number in (self.from_, self.to, self.step))
        step = step if last >= first else -step
        points = [first + index * step for index in range(int((last - first) / step) + 1)]
        if abs(last - points[-1]) > abs(step) * Decimal("1e-6"):
            points.append(last)
        return [int(point) if point == int(point) else float(point) for point in points]


def _parse_sweep_values(given: Any) -> list[Any]:
    if isinstance(given, dict):
        return SweepRange.model_validate(given).values()
    if not isinstance(given, list) or not given:
        raise ValueError("must be a list of values, or {from, to, step}.")
    return given


def _check_sweep_size(sweep: dict[str, list[Any]]) -> dict[str, list[Any]]:
    points = math.prod(len(values) for values in sweep.values())
    if points > MAX_SCENARIOS:
        raise ValueError(f"has {points:,} points, and the limit is {MAX_SCENARIOS:,}. Use fewer values.")
    return sweep


SweepValues = Annotated[
    list[Any], PlainValidator(_parse_sweep_values, json_schema_input_type=list[Any] | SweepRange)
]
Sweep = Annotated[dict[str, SweepValues], AfterValidator(_check_sweep_size)]
