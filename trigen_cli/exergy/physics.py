"""The exergy of radiation, liquids and heat. Temperatures are in °C."""

import numpy as np

from trigen_cli.arrays import Floats

KELVIN = 273.15


def radiation_factor(ambient_c: Floats | float, sun_kelvin: float) -> Floats | float:
    """Exergy over energy of black-body radiation (Petela)."""
    ratio = (ambient_c + KELVIN) / sun_kelvin
    return 1 + ratio**4 / 3 - 4 * ratio / 3


def liquid_exergy(temperature_c: Floats, ambient_c: Floats, cp: float) -> Floats:
    """In kJ/kg, for a specific heat in kJ/(kg K). It is positive on both sides of the ambient."""
    ambient = ambient_c + KELVIN
    excess = (temperature_c - ambient_c) / ambient
    # T - T0 - T0 ln(T / T0), in a form that keeps its digits near the ambient.
    return cp * ambient * (excess - np.log1p(excess))


def carnot_factor(temperature_c: Floats, ambient_c: Floats) -> Floats:
    """Exergy over energy of heat above the ambient, or of cooling below it."""
    return np.abs(temperature_c - ambient_c) / (temperature_c + KELVIN)
