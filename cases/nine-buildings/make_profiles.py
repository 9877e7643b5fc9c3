"""Writes generated-profiles.csv: made-up hourly profiles for a working day and a weekend day of each month.

Electricity and heat are fitted to the yearly totals and peaks of Table A1 in De Souza, Serra, Lozano and
Reini. Their shapes, the cooling demands and the sunlight are invented.
"""

import calendar
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

# Table A1: MWh a year and peak kW of electricity, then of heat.
PUBLISHED = {
    "town_hall": (346.6, 189, 618.9, 397),
    "theatre": (852.2, 270, 947.7, 1572),
    "library": (492.2, 110, 523.8, 287),
    "primary_school": (73.8, 54, 926.9, 572),
    "retirement_home": (489.0, 101, 637.4, 238),
    "archive": (82.5, 36, 387.3, 231),
    "hospital": (8840.2, 1659.4, 23992.2, 6902.9),
    "secondary_school": (410.3, 200, 3603.9, 2822.6),
    "swimming_pool": (126.2, 23.7, 360.8, 241.6),
}
# Opening and closing hour, use at weekends, use when shut, and the share of heat that is hot water.
HABITS = {
    "town_hall": (6, 19, 0.2, 0.0, 0.0),
    "theatre": (15, 23, 1.0, 0.3, 0.05),
    "library": (6, 22, 0.6, 0.0, 0.0),
    "primary_school": (6, 20, 0.3, 0.0, 0.05),
    "retirement_home": (6, 22, 1.0, 0.6, 0.15),
    "archive": (7, 19, 0.6, 0.3, 0.0),
    "hospital": (6, 20, 0.9, 0.65, 0.25),
    "secondary_school": (6, 18, 0.3, 0.15, 0.05),
    "swimming_pool": (8, 22, 0.8, 0.3, 0.4),
}
COOLING_PEAK_KW = {
    "town_hall": 60,
    "theatre": 30,
    "library": 4,
    "retirement_home": 25,
    "archive": 40,
    "hospital": 65,
}
WINTER = np.array([1, 0.87, 0.62, 0.3, 0.05, 0, 0, 0, 0.03, 0.3, 0.66, 0.93])
SUMMER = np.array([0, 0, 0, 0, 0.25, 0.7, 1, 0.95, 0.4, 0, 0, 0])
NOON_W_PER_M2 = np.array([380, 480, 600, 670, 700, 740, 790, 770, 680, 540, 380, 340])
DAYLIGHT_HOURS = np.array([9, 10.3, 11.9, 13.5, 14.9, 15.6, 15.3, 14.1, 12.5, 10.9, 9.4, 8.7])

month, weekend, hour = (axis.ravel() for axis in np.indices((12, 2, 24)))
middle = hour + 0.5


def days_stood_for():
    """As in case.yaml: the working days and weekend days of 2023."""
    counts = np.zeros((12, 2))
    for index in range(12):
        for day in range(1, calendar.monthrange(2023, index + 1)[1] + 1):
            counts[index, int(calendar.weekday(2023, index + 1, day) >= 5)] += 1
    return counts[month, weekend]


def use(opens, closes, at_weekends, when_shut):
    through_the_day = np.sin(np.pi * (middle - opens) / (closes - opens))
    when_open = (0.75 + 0.25 * through_the_day) * np.where(weekend, at_weekends, 1)
    return np.maximum(np.where((hour >= opens) & (hour < closes), when_open, 0), when_shut)


def fitted(shape, mwh, peak_kw):
    """The shape, raised to the power that gives both the total and the peak."""
    shape, days = shape / shape.max(), days_stood_for()
    power = brentq(lambda power: peak_kw * shape**power @ days - 1000 * mwh, 0.01, 50)
    return peak_kw * shape**power


def profiles():
    cold_mornings = 1 + 0.12 * np.cos(2 * np.pi * (middle - 6) / 24)
    hot_afternoons = 0.7 + 0.3 * np.cos(2 * np.pi * (middle - 15) / 24)
    sun = np.cos(np.pi * np.clip((middle - 12) / DAYLIGHT_HOURS[month], -0.5, 0.5)) ** 1.5
    columns = {"month": month + 1, "weekend": weekend, "hour": hour, "sun_w_m2": NOON_W_PER_M2[month] * sun}
    for name, (electricity_mwh, electricity_kw, heat_mwh, heat_kw) in PUBLISHED.items():
        *opening, hot_water = HABITS[name]
        busy = use(*opening)
        lights = np.maximum(busy, 0.25) * (1 + 0.1 * WINTER[month])
        heating = busy * (hot_water + (1 - hot_water) * WINTER[month] * cold_mornings)
        columns[f"{name}_electricity_kw"] = fitted(lights, electricity_mwh, electricity_kw)
        columns[f"{name}_heat_kw"] = fitted(heating, heat_mwh, heat_kw)
        if name in COOLING_PEAK_KW:
            cooling = busy * SUMMER[month] * hot_afternoons
            columns[f"{name}_cooling_kw"] = COOLING_PEAK_KW[name] * cooling / cooling.max()
    return columns


if __name__ == "__main__":
    table = profiles()
    rows = np.column_stack(list(table.values())).round(1)
    target = Path(__file__).with_name("generated-profiles.csv")
    np.savetxt(target, rows, fmt="%g", delimiter=",", header=",".join(table), comments="")
