"""Turns a tariff of OpenEI's Utility Rate Database into the keys of a case."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from trigen_cli.case.document import KeyPath
from trigen_cli.case.limits import MAX_CASE_BYTES
from trigen_cli.case.problems import Problems, dotted, explain
from trigen_cli.case.schema.base import as_number, show
from trigen_cli.case.schema.markets import Tariff
from trigen_cli.case.tables.text import decode, read_bytes, shown_path
from trigen_cli.errors import InputError

# Fields that change no bill. Any other field that the import does not use is named in a warning.
DESCRIPTIVE = frozenset(
    """approved basicinformationcomments country demandcomments dgrules description eiaid enddate
    energycomments is_default label latest_update name peakkwcapacityhistory peakkwcapacitymax
    peakkwcapacitymin peakkwhusagehistory peakkwhusagemax peakkwhusagemin phasewiring revisions sector
    servicetype source sourceparent startdate supersedes uri utility voltagecategory voltagemaximum
    voltageminimum coincidentrateunit""".split()  # noqa: SIM905
)
MONTHLY, DAILY, YEARLY = "$/month", "$/day", "$/year"


class _Import:
    """Takes each field out of `rest` as it is honoured, so that what is left can be named."""

    def __init__(self, fields: dict[str, Any]) -> None:
        self.rest = {key: value for key, value in fields.items() if value is not None}
        self.remarks: list[str] = []

    def tariff(self) -> dict[str, Any]:
        energy = self.energy()
        tariff = {"energy": energy, "demand": [*self.flat_demand(), *self.timed_demand()], **self.charges()}
        rules = self.rest.get("dgrules")
        if self.rest.pop("usenetmetering", False) or rules == "Net Metering":
            if any("tiers" in band for band in energy):
                self.remarks.append("net metering, which cannot be combined with energy tiers")
            else:
                tariff["net_metering"] = "year"
        elif rules and rules != "Net Billing Instantaneous":
            self.remarks.append(f"dgrules ({rules})")
        self.remarks += [key for key, value in sorted(self.rest.items()) if key not in DESCRIPTIVE and value]
        return tariff

    def energy(self) -> list[dict[str, Any]]:
        structure = self.rest.pop("energyratestructure", None) or []
        bands = []
        for period, conditions in self.schedule("energy", len(structure)):
            tiers = structure[period]
            if len(tiers) > 1 and any(tier.get("unit", "kWh") != "kWh" for tier in tiers):
                raise ValueError(
                    f"energyratestructure has tiers in {tiers[0].get('unit')}; only kWh is known"
                )
            sell = {"sell_rate": tiers[0]["sell"]} if "sell" in tiers[0] else {}
            if len({tier.get("sell") for tier in tiers}) > 1:
                self.remarks.append("sale rates of higher tiers")
            bands.append({"name": f"period {period + 1}", **conditions, **_price(tiers), **sell})
        for band in bands:
            if "tiers" in band and any(
                other["name"] != band["name"] and set(other["months"]) & set(band["months"])
                for other in bands
            ):
                self.remarks.append(
                    "energy tiers across time-of-use periods (each period's tiers count only its own kWh)"
                )
        return bands

    def timed_demand(self) -> list[dict[str, Any]]:
        structure = self.rest.pop("demandratestructure", None) or []
        self.require_kw("demandrateunit", "demandunits")
        return [
            {"name": f"demand period {period + 1}", **conditions, **_price(structure[period])}
            for period, conditions in self.schedule("demand", len(structure))
        ]

    def flat_demand(self) -> list[dict[str, Any]]:
        structure = self.rest.pop("flatdemandstructure", None)
        period_of_month = list(map(_index, self.rest.pop("flatdemandmonths", None) or [0] * 12))
        self.require_kw("flatdemandunit")
        if not structure:
            return []
        ratchet = self.ratchet()
        return [
            {
                "name": "monthly demand",
                "months": [month + 1 for month in range(12) if period_of_month[month] == period],
                **_price(structure[period]),
                **ratchet,
            }
            for period in sorted(set(period_of_month))
        ]

    def ratchet(self) -> dict[str, Any]:
        share = _number(self.rest.pop("lookbackpercent", 0))
        reach = _index(self.rest.pop("lookbackrange", 0))
        months = [index + 1 for index, counts in enumerate(self.rest.pop("lookbackmonths", [])) if counts]
        if not share or not (reach or months):
            return {}
        return {"ratchet": {"share": share, "lookback": reach or None, "months": months or None}}

    def require_kw(self, *keys: str) -> None:
        for key in keys:
            if (unit := self.rest.pop(key, "kW")) != "kW":
                self.remarks.append(f"{key} ({unit}; read as kW)")

    def charges(self) -> dict[str, float]:
        found = {}
        for key, unit_key, older_key, target in (
            ("fixedchargefirstmeter", "fixedchargeunits", "fixedmonthlycharge", "fixed"),
            ("mincharge", "minchargeunits", "minmonthlycharge", "minimum"),
        ):
            older, unit = _number(self.rest.pop(older_key, 0)), self.rest.pop(unit_key, MONTHLY)
            amount = _number(self.rest.pop(key, 0))
            if not amount:
                amount, unit = older, MONTHLY
            span = {MONTHLY: "month", DAILY: "day", YEARLY: "year"}[unit]
            if (target, span) == ("fixed", "year"):
                amount, span = amount / 12, "month"
            if (target, span) == ("minimum", "day"):
                amount, span = amount * 365 / 12, "month"
                self.remarks.append("mincharge per day (applied as a month of mean length)")
            found[f"{target}_per_{span}"] = amount
        if yearly := self.rest.pop("annualmincharge", 0):
            found["minimum_per_year"] = yearly
        return found

    def schedule(self, kind: str, periods: int) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each rate period with the months, days and hours in which it applies."""
        tables = {days: self.rest.pop(f"{kind}{days}schedule", None) for days in ("weekday", "weekend")}
        if not periods:
            return
        for days, table in tables.items():
            name = f"{kind}{days}schedule"
            if not table or len(table) != 12 or any(not row or len(row) % 24 for row in table):
                raise ValueError(f"{name} must have 12 rows of 24 hours")
            table = tables[days] = [list(map(_index, row)) for row in table]
            if any(period not in range(periods) for row in table for period in row):
                raise ValueError(f"{name} names a period that {kind}ratestructure lacks")
        by_days = {None: tables["weekday"]} if tables["weekday"] == tables["weekend"] else tables
        for period in range(periods):
            for day_kind, table in by_days.items():
                months_by_hours: dict[tuple[str, ...], list[int]] = {}
                for month, row in enumerate(table, start=1):
                    if hours := _windows(row, period):
                        months_by_hours.setdefault(hours, []).append(month)
                for hours, months in months_by_hours.items():
                    yield period, {"months": months, "days": day_kind, "hours": list(hours)}


def _windows(row: list[int], period: int) -> tuple[str, ...]:
    inside = [False, *(entry == period for entry in row), False]
    edges = [slot * 1440 // len(row) for slot in range(len(row) + 1) if inside[slot] != inside[slot + 1]]
    clock = [f"{minute // 60:02}:{minute % 60:02}" for minute in edges]
    return tuple(f"{start}-{end}" for start, end in zip(clock[::2], clock[1::2], strict=True))


def _price(tiers: list[dict[str, Any]]) -> dict[str, Any]:
    if any(tier.get("rate", 0) is None and not tier.get("adj") for tier in tiers):
        raise ValueError("a rate is null, where a free period would have 0")
    rates = [_number(tier.get("rate")) + _number(tier.get("adj")) for tier in tiers]
    if unknown := {key for tier in tiers for key in tier} - {"rate", "adj", "max", "unit", "sell"}:
        raise ValueError(f"a rate has the unknown field {show(min(unknown))}")
    if len(tiers) == 1:
        return {"rate": rates[0]}
    limits = [*(tier["max"] for tier in tiers[:-1]), None]
    return {"tiers": [{"up_to": limit, "rate": rate} for limit, rate in zip(limits, rates, strict=True)]}


def _number(given: Any) -> float:
    """Some exports quote their numbers, and write null or nothing for 0."""
    number = 0.0 if given in (None, "") else as_number(given)
    if number is None:
        raise ValueError(f"{show(given)} is not a number")
    return number


def _index(given: Any) -> int:
    """A period's number may be written 1.0 or "1"."""
    number = as_number(given)
    if number is None or number < 0 or not number.is_integer():
        raise ValueError(f"{show(given)} stands where a whole number from 0 belongs")
    return int(number)


def _no_number(word: str) -> None:
    raise ValueError(f"{word} is not a number")


def _unique_fields(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if fields.setdefault(key.strip().lower(), value) != value:
            raise ValueError(f"it gives {key} twice")
    return fields


def _read(path: Path, prefix: str) -> dict[str, Any]:
    text, _ = decode(read_bytes(path, MAX_CASE_BYTES, prefix), prefix + shown_path(path))
    try:
        fields = json.loads(text, object_pairs_hook=_unique_fields, parse_constant=_no_number)
    except json.JSONDecodeError as error:
        raise ValueError(f"line {error.lineno}, column {error.colno} is not valid JSON") from None
    if isinstance(fields, dict) and "items" in fields:
        fields = fields["items"]
    if isinstance(fields, list):
        if len(fields) != 1:
            raise ValueError(f"it holds {len(fields)} tariffs, not one")
        fields = fields[0]
    if isinstance(fields, dict) and any(key.endswith("strux") for key in fields):
        raise ValueError("it has the layout of the whole database's dump, not that of OpenEI's API")
    if not isinstance(fields, dict) or not any(key.endswith("structure") for key in fields):
        raise ValueError("it has no energyratestructure and no demand rates")
    return fields


def with_urdb(tariff: Tariff, keys: KeyPath, problems: Problems) -> Tariff:
    """The imported tariff, with the keys that the case gives itself in place of the file's."""
    keys = (*keys, "urdb")
    assert tariff.urdb is not None
    remedy = "Download the rate again as JSON, or write the tariff in the case."
    try:
        importer = _Import(_read(problems.document.file(keys, tariff.urdb), f"{problems.at(keys)}: "))
        data = importer.tariff() | {key: getattr(tariff, key) for key in tariff.model_fields_set}
        imported = Tariff.model_validate(data)
    except InputError as error:
        problems.errors += error.problems
    except ValidationError as error:
        for inner, complaint in explain(error, data):
            problems.add(keys, f"({tariff.urdb}): {dotted(inner) or 'the tariff'} {complaint}")
    except ValueError as error:
        problems.add(keys, f"({tariff.urdb}) cannot be imported: {error}. {remedy}")
    except (TypeError, LookupError, AttributeError, RecursionError):
        problems.add(keys, f"({tariff.urdb}) does not have the layout of a URDB tariff. {remedy}")
    else:
        if importer.remarks:
            ignored = "; ".join(dict.fromkeys(importer.remarks))
            problems.warn(keys, f"({tariff.urdb}) has fields that are not honoured: {ignored}.")
        return imported
    problems.set_aside(keys)
    return tariff
