"""Plants small enough to share out by hand, and a short way to their allocation."""

from string import ascii_lowercase

from tests.support import case_of
from trigen_cli.solvers.solution import SolveOptions
from trigen_cli.stages import allocate as stage
from trigen_cli.stages.study import Study
from trigen_cli.workers.settings import Workers


def allocate(case, *methods, solver="highs", cache=None, workers=1, **options):
    study = Study(case_of(case), SolveOptions(solver), workers=Workers(workers), cache=cache)
    return stage.run(study, methods, **options)


def columns_of(section, name):
    (table,) = [table for table in section.tables if table.name == name]
    return {column.key: list(column.values) for column in table.columns()}


def street(demands):
    """Sites a, b, ... take heat for an hour from a boiler that bears 100 of capital if it is built."""
    boiler = {
        "type": "boiler",
        "efficiency": 1,
        "capacity": {"max": 1000},
        "investment": {"fixed": 100 * 8760, "per_capacity": 0.05 * 8760},
    }
    sites = {
        name: {"demands": {"heat": [power]}} for name, power in zip(ascii_lowercase, demands, strict=False)
    }
    return {
        "carriers": {"heat": {"shared": True}},
        "prices": {"gas": {"buy": 0.05}},
        "economics": {"amortization_factor": 1},
        "sites": sites | {"house": {"devices": {"boiler": boiler}}},
    }


def boiler_house():
    """The flats have no heat but what the school sends them."""
    return {
        "prices": {"gas": {"buy": 0.1}},
        "sites": {
            "school": {"demands": {"heat": [10]}, "devices": {"boiler": {"type": "boiler", "efficiency": 1}}},
            "flats": {"demands": {"heat": [20]}},
        },
        "links": {"pipe": {"carrier": "heat", "from": "school", "to": "flats"}},
    }
