from tests.support import case_of
from trigen_cli.finance.project import Project
from trigen_cli.solvers.solution import SolveOptions

# Each year, 10 kW of heat costs 8,760 from the old heater and 3,504 from the new boiler.
NEW_BOILER = {
    "time": {"step": "24h", "days": [{"weight": 365}]},
    "demands": {"heat": [10]},
    "prices": {"electricity": {"buy": 0.1}, "gas": {"buy": 0.032}},
    "economics": {"discount_rate": 0.1, "lifetime": 3},
    "devices": {
        "boiler": {
            "type": "boiler",
            "efficiency": 0.8,
            "capacity": {"max": 50},
            "investment": {"per_capacity": 800},
        }
    },
    "baseline": {"devices": {"heater": {"type": "boiler", "fuel": "electricity", "efficiency": 1}}},
}


def appraise(given, overrides=None, solver="auto"):
    case = case_of(given, overrides)
    return Project(case, SolveOptions(solver)).appraise(case)
