"""Turns the `scenarios` and the `sweep` of a case into named sets of overrides."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from trigen_cli.case.document import Document, KeyPath
from trigen_cli.case.limits import MAX_SCENARIOS
from trigen_cli.case.loader import Case, case_from
from trigen_cli.errors import InputError

SECTIONS = ("scenarios", "sweep")


@dataclass(frozen=True, slots=True)
class Variant:
    scenario: str | None  # its name under `scenarios`
    changes: dict[str, Any]  # the dotted keys of that scenario
    point: dict[str, Any]  # the swept keys, as written

    @property
    def overrides(self) -> dict[str, Any]:
        return self.changes | self.point

    @property
    def name(self) -> str:
        """Such as "cold year, prices.gas.buy=0.03". Empty for the case as it stands."""
        swept = [f"{key}={shown(value)}" for key, value in self.point.items()]
        return ", ".join(swept if self.scenario is None else [self.scenario, *swept])


def shown(value: Any) -> str:
    """A value as `--set` would take it."""
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def sweep_points(case: Case) -> Iterator[Variant]:
    """Every combination of the swept values, the last key changing fastest. No sweep is one empty point."""
    sweep = case.spec.sweep
    for key, values in sweep.items():
        if len({shown(value) for value in values}) < len(values):
            place = case.document.place(("sweep", key))
            raise InputError(f"{place}: the sweep of {key} lists a value twice. Give each value once.")
    for point in product(*sweep.values()):
        yield Variant(None, {}, dict(zip(sweep, point, strict=True)))


def variants(case: Case, with_sweep: bool = True) -> Iterator[Variant]:
    """Each named scenario at each point of the sweep."""
    points = list(sweep_points(case)) if with_sweep else [Variant(None, {}, {})]
    if not case.spec.scenarios:
        yield from points
        return
    count = len(points) * len(case.spec.scenarios)
    if count > MAX_SCENARIOS:
        raise InputError(
            f"{case.document.place(('scenarios',))}: the scenarios at each point of the sweep make "
            f"{count:,} runs, and the limit is {MAX_SCENARIOS:,}. Use fewer values."
        )
    for name, changes in case.spec.scenarios.items():
        for key in changes or {}:
            if key in points[0].point:
                raise InputError(
                    f"{case.document.place(('scenarios', name, key))}: scenario {name} sets {key}, which the "
                    "sweep would overwrite. Remove it from one of them."
                )
        for point in points:
            yield Variant(name, changes or {}, point.point)


def varied_document(document: Document, variant: Variant) -> Document:
    """The document with the variant's keys set, and without `scenarios` and `sweep`."""
    data, places = (
        {key: part for key, part in parts.items() if key not in SECTIONS}
        for parts in (document.data, document.source.children)
    )
    varied = replace(document, data=data, source=document.source._replace(children=places))
    for key, value in variant.overrides.items():
        keys: KeyPath = ("sweep", key) if key in variant.point else ("scenarios", str(variant.scenario), key)
        if key.split(".")[0] in (*SECTIONS, "extends"):
            raise InputError(f"{document.place(keys)}: {key} cannot be varied. Use a case file for each.")
        varied = varied.with_overrides({key: value}, document.place(keys), document.folder(keys))
    return varied


def varied_case(case: Case, variant: Variant) -> Case:
    """The variant as a checked case. Its errors point at the line of the scenario or the sweep."""
    return case_from(varied_document(case.document, variant))
