"""Units as people write them, and their sizes in the model's units."""

import re
import unicodedata
from dataclasses import dataclass

from trigen_cli.case.tables.request import Quantity
from trigen_cli.case.tables.text import quoted
from trigen_cli.errors import InputError

_BTU = 1055.05585262 / 3.6e6  # kWh, International Table
_KCAL = 4186.8 / 3.6e6
_TON = 12_000 * _BTU  # kW, of refrigeration
_PREFIXES = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}

# MBtu is left out: it is a thousand Btu to some and a million to others.
_KWH_IN = {
    **{f"{prefix}wh": size / 1e3 for prefix, size in _PREFIXES.items()},
    **{f"{prefix}j": size / 3.6e6 for prefix, size in _PREFIXES.items()},
    **{
        f"{name}watthour{s}": size
        for name, size in (("", 1e-3), ("kilo", 1), ("mega", 1e3))
        for s in ("", "s")
    },
    **{
        f"{name}joule{s}": size / 3.6e6
        for name, size in (("", 1), ("kilo", 1e3), ("mega", 1e6), ("giga", 1e9))
        for s in ("", "s")
    },
    **{"втч": 1e-3, "квтч": 1.0, "мвтч": 1e3, "гкал": 1e6 * _KCAL},
    **{"btu": _BTU, "kbtu": 1e3 * _BTU, "mmbtu": 1e6 * _BTU},
    **{"therm": 1e5 * _BTU, "therms": 1e5 * _BTU, "thm": 1e5 * _BTU, "dth": 1e6 * _BTU},
    **{"kcal": _KCAL, "mcal": 1e3 * _KCAL, "gcal": 1e6 * _KCAL},
    **dict.fromkeys(("tonh", "tonhr", "tonhrs", "tonhour", "tonhours", "trh", "rth"), _TON),
}
_KW_IN = {
    **{f"{prefix}w": size / 1e3 for prefix, size in _PREFIXES.items()},
    **{"watt": 1e-3, "watts": 1e-3, "kilowatt": 1.0, "kilowatts": 1.0, "megawatt": 1e3, "megawatts": 1e3},
    **{"btuh": _BTU, "kbtuh": 1e3 * _BTU, "mbh": 1e3 * _BTU, "mmbtuh": 1e6 * _BTU, "mmbh": 1e6 * _BTU},
    **{"вт": 1e-3, "квт": 1.0, "мвт": 1e3},
    **dict.fromkeys(("ton", "tons", "tr", "rt", "usrt", "tonofrefrigeration", "tonsofrefrigeration"), _TON),
}
_HOURS_IN = {"s": 1 / 3600, "min": 1 / 60, "15min": 0.25, "30min": 0.5, "h": 1, "hr": 1, "hour": 1}
_HOURS_IN |= {"d": 24, "day": 24, "ч": 1}
_KG_IN = {"kg": 1.0, "g": 1e-3, "t": 1e3, "lb": 0.45359237}
_SQUARE_METRES_IN = {"m2": 1.0, "sqm": 1.0, "cm2": 1e-4, "ft2": 0.09290304}
_CURRENCY = (
    r"(?:[€$£¥₹]|us\$|r\$|euros?|eur|usd|gbp|chf|dkk|sek|nok|pln|czk|huf|ron|bgn|cad|aud|nzd|jpy|cny|inr"
    r"|brl|mxn|zar|try|krw|uah|hkd|sgd|twd|thb|myr|idr|php|vnd|aed|sar|ils|egp|clp|ars|rub|rsd|isk"
    r"|kr|zł|kč|currency)"
)
_CENTS = rf"{_CURRENCY}?(?:c|ct|cts|c[eé]nts?|c[eé]ntimos|centimes|¢|p|pence|rp|øre|öre|ore){_CURRENCY}?"
CENT_WORDS = ("ct", "cent", "cents", "¢", "pence")  # alone, they are per kWh
# Say what is counted, and not in which unit: taxes, and a fuel's heating value.
_QUALIFIER = (
    r",? (?:(?:ex|in)cl?\.? ?vat|net|gross|netto|brutto|ht|ttc|pc[is]|[hl]hv|avg|thermal|electric(?:al)?)$"
)
# Units of other things. A header that has one must not pass for a header with none.
_FOREIGN = re.compile(
    rf"[kmg]?(va|var|varh|vah|wp)|[ns]?m3|ft3|[cm]cf|l|litres?|liters?|gal|kg|k?lbs?|hp|thermies?"
    rf"|bar|k?pa|psi|mbtuh?|t[jw]h?|{_CURRENCY}"
)


@dataclass(frozen=True)
class Unit:
    """A value times `factor`, plus `offset`, is in the model's unit for its kind."""

    kind: str
    factor: float = 1.0
    offset: float = 0.0


_CELSIUS, _FAHRENHEIT = Unit("temperature"), Unit("temperature", 5 / 9, -160 / 9)
_NAMED = {
    **{name: Unit("energy", size) for name, size in _KWH_IN.items()},
    **{name: Unit("power", size) for name, size in _KW_IN.items()},
    **dict.fromkeys(("c", "°c", "oc", "degc", "celsius", "degreecelsius", "degreescelsius"), _CELSIUS),
    **dict.fromkeys(("f", "°f", "degf", "fahrenheit"), _FAHRENHEIT),
    **dict.fromkeys(("k", "kelvin"), Unit("temperature", 1, -273.15)),
    **dict.fromkeys(("%", "pct", "percent"), Unit("plain", 0.01)),
}
MODEL_UNITS: dict[Quantity, str] = {
    "power": "kW",
    "energy": "kWh",
    "price": "per kWh",
    "irradiance": "kW/m²",
    "temperature": "°C",
    "mass_flow": "kg/s",
    "plain": "",
}
# Amounts in a period, which become a rate once divided by its length.
_SUMMED_KIND = {"power": "energy", "irradiance": "irradiation", "plain": "full-load hours"}
_EXAMPLES: dict[Quantity, str] = {
    "power": "W, kW, MW, kWh, MWh, GJ, kJ/h, Btu/h, kBtu, MMBtu, therm or ton",
    "energy": "Wh, kWh, MWh, GJ, MMBtu or therm",
    "price": "EUR/kWh, EUR/MWh, ct/kWh or $/therm",
    "irradiance": "W/m2, kW/m2 or Wh/m2",
    "temperature": "C, F or K",
    "mass_flow": "kg/s, kg/h or t/h",
    "plain": '%, kg/kWh, g/kWh or "-"',
}


def parse_unit(text: str) -> Unit | None:
    if re.search(r"(?<![A-Za-z])m(W|J)", text):  # milli, or a slip for mega
        return None
    if text.strip().lower() in ("-", "1", "p.u.", "0-1", "0..1", "fraction", "ratio"):
        return Unit("plain")
    top, *below = _parts(text)
    if not below:
        return Unit("price", 0.01) if top in CENT_WORDS else _NAMED.get(top)
    if len(below) == 2:
        below = ["".join(below)]
    return _ratio(top, below[0]) if len(below) == 1 else None


def looks_like_unit(text: str) -> bool:
    """Whether the text is a unit, even one that cannot be converted."""
    parts = _parts(text)
    is_known = [part in _NAMED or bool(_FOREIGN.fullmatch(part)) for part in parts]
    return any(is_known) or parse_unit(text) is not None


def is_currency(text: str) -> bool:
    """Alone it says nothing about a price's size, so such a column has no unit."""
    return bool(re.fullmatch(_CURRENCY, text.strip().lower()))


def fits(text: str, quantity: Quantity) -> bool:
    unit = parse_unit(text)
    return unit is not None and unit.kind in (quantity, _SUMMED_KIND.get(quantity))


def unit_for(text: str, quantity: Quantity) -> tuple[Unit, bool]:
    """The unit, and whether it is an amount in each period that must be divided by the period's length."""
    unit = parse_unit(text)
    if unit is not None and fits(text, quantity):
        return unit, unit.kind != quantity
    what = "a bare number" if quantity == "plain" else quantity.replace("_", " ")
    raise InputError(
        f"{quoted(text)} is not a known unit of {what}. Set unit to one such as {_EXAMPLES[quantity]}."
    )


def unit_factor(unit: str, quantity: Quantity) -> float:
    """What turns a value in this unit into the model's unit, where one factor can."""
    parsed, is_summed = unit_for(unit, quantity)
    if is_summed or parsed.offset:
        raise InputError(f"{quoted(unit)} is not a multiple of {MODEL_UNITS[quantity]}. Use one that is.")
    return parsed.factor


def _parts(text: str) -> list[str]:
    plain = unicodedata.normalize("NFKC", text).lower().replace("−", "-")
    plain = re.sub(_QUALIFIER, "", plain.strip())
    plain = re.sub(r"[\s_]per[\s_]|^per[\s_]|[\s·.](?=m\^?-2)", "/", plain.strip()).replace("-2", "2")
    plain = re.sub(r"co2(e|eq|-eq)?|[\s_.·*^()-]", "", plain)
    # kWe, kWth and MWh_el are kW and MWh.
    return [re.sub(r"^([kmg]wh?)(e|el|t|th|c|f|(?<=h)rs?)$", r"\1", part) for part in plain.split("/")]


def _ratio(top: str, below: str) -> Unit | None:
    if below in _KWH_IN:
        if top in _KG_IN:
            return Unit("plain", _KG_IN[top] / _KWH_IN[below])
        if top in _KWH_IN:
            return Unit("plain", _KWH_IN[top] / _KWH_IN[below])
        if not top or re.fullmatch(_CURRENCY, top):
            return Unit("price", 1 / _KWH_IN[below])
        return Unit("price", 0.01 / _KWH_IN[below]) if re.fullmatch(_CENTS, top) else None
    rated = _KW_IN.get(below.removesuffix("p"))  # kWp is a solar array's rating
    if rated == _TON:
        return None  # a chiller's kW/ton is the inverse of its COP
    if rated and top in _KW_IN:
        return Unit("plain", _KW_IN[top] / rated)
    if rated and top in _KWH_IN:
        return Unit("full-load hours", _KWH_IN[top] / rated)
    if top in _KG_IN and below in _HOURS_IN:
        return Unit("mass_flow", _KG_IN[top] / _HOURS_IN[below] / 3600)
    if top in _KWH_IN and below in _HOURS_IN:
        return Unit("power", _KWH_IN[top] / _HOURS_IN[below])
    area = next((name for name in _SQUARE_METRES_IN if name in below), None)
    if area is None:
        return None
    rest = below.replace(area, "")
    per_area = _ratio(top, rest) if rest else _NAMED.get(top)
    if per_area is None or per_area.kind not in ("power", "energy"):
        return None
    kind = "irradiance" if per_area.kind == "power" else "irradiation"
    return Unit(kind, per_area.factor / _SQUARE_METRES_IN[area])
