"""Pieces of plants that are small enough to solve by hand."""

import pytest

from tests.support import SOLVERS

each_solver = pytest.mark.parametrize("solver", SOLVERS)

# One period that stands for a year, so that an investment costs a tenth of its price.
YEAR = {"time": {"step": "24h", "days": [{"weight": 365}]}, "economics": {"amortization_factor": 0.1}}
ENGINE = {"type": "chp", "electric_efficiency": 0.4, "thermal_efficiency": 0.4}


def boiler(**keys):
    return {"type": "boiler", "efficiency": 1, **keys}


def tank(**keys):
    return {"type": "storage", "carrier": "heat", **keys}


def heating(demand, devices, heat=0.1, gas=0.02, **sections):
    """Heat can be bought, or made from cheaper gas."""
    prices = {"heat": {"buy": heat}} if heat is not None else {}
    if any(device["type"] in ("boiler", "chp") for device in devices.values()):
        prices["gas"] = {"buy": gas}
    return {"demands": {"heat": demand}, "prices": prices, "devices": devices, **sections}


def sizes(operation):
    return {name: device.capacity for name, device in operation.plant.devices.items()}
