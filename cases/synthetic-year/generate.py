"""Writes loads.csv: a SYNTHETIC year of a hospital-like building. Nothing in it was measured.

Run `python generate.py`. The weather is two waves and slow noise. The loads follow from it through a heat
balance of the building, with round figures for about 25,000 m² in a continental climate.
"""

from pathlib import Path

import numpy as np

START, HOURS, SEED = np.datetime64("2025-01-01T00:00"), 8760, 2025

# Weather
MEAN_C, SEASON_SWING_C, DAY_SWING_C, SPELL_C = 12.0, 11.5, 4.5, 3.2
COLDEST_DAY, WARMEST_HOUR = 18, 15

# Electricity, without chillers
WARDS_KW, CLINICS_KW, LIGHTS_AFTER_DARK_KW = 560, 390, 50
WEEKEND_ACTIVITY = 0.35

# Heat
ENVELOPE_KW_PER_K, FRESH_AIR_KW_PER_K, HEATING_BELOW_C = 21, 17, 16
REHEAT_KW, HOT_WATER_KW = 150, 170

# Cooling
EQUIPMENT_ROOMS_KW, SUN_KW, GAINS_SHARE = 170, 210, 0.3
COOLING_KW_PER_K, COOLING_ABOVE_C, DRYING_KW_PER_K, DRYING_ABOVE_C = 42, 14, 26, 22


def smoothed(values: np.ndarray, hours: float) -> np.ndarray:
    """A first-order lag, round the end of the year."""
    response = np.exp(-np.arange(HOURS) / hours)
    return np.fft.irfft(np.fft.rfft(values) * np.fft.rfft(response / response.sum()), HOURS)


def loads() -> dict[str, np.ndarray]:
    random = np.random.RandomState(SEED)  # the one generator whose numbers NumPy promises to keep

    def noise(hours: float) -> np.ndarray:
        wander = smoothed(random.standard_normal(HOURS), hours)
        return (wander - wander.mean()) / wander.std()

    def around(centre: float, width: float) -> np.ndarray:
        return np.exp(-(((hour - centre) / width) ** 2))

    day, hour = np.divmod(np.arange(HOURS) + 0.5, 24)
    season = -np.cos(2 * np.pi * (day - COLDEST_DAY) / 365)
    daily = np.cos(2 * np.pi * (hour - WARMEST_HOUR) / 24)
    outdoors = MEAN_C + SEASON_SWING_C * season + DAY_SWING_C * daily + SPELL_C * noise(60)
    felt = smoothed(outdoors, 4)  # the walls delay it
    day_length = 12 - 3.3 * np.cos(2 * np.pi * (day + 10) / 365)
    sun_height = np.cos(np.pi * np.clip((hour - 12.5) / day_length, -0.5, 0.5)) * day_length / 15.3
    sun = sun_height * np.clip(0.7 + 0.25 * noise(20), 0.15, 1)

    is_workday = np.is_busday(START.astype("datetime64[D]") + day.astype(int))
    opening_hours = (np.tanh(hour - 7.5) - np.tanh((hour - 18) / 1.8)) / 2
    activity = opening_hours * np.where(is_workday, 1, WEEKEND_ACTIVITY)
    air_flow = 0.7 + 0.3 * activity

    electricity = WARDS_KW + CLINICS_KW * activity + LIGHTS_AFTER_DARK_KW * (sun_height < 0.05)
    losses = (ENVELOPE_KW_PER_K + FRESH_AIR_KW_PER_K * air_flow) * np.maximum(HEATING_BELOW_C - felt, 0)
    washing = 0.25 + around(8, 2) + 0.5 * around(13, 2) + 0.7 * around(19, 2)
    heat = losses * (1 - 0.25 * sun) + REHEAT_KW * air_flow + HOT_WATER_KW * washing * (1 - 0.15 * season)
    beyond_free_cooling = np.clip((felt - 6) / 10, 0, 1)
    cooling = (
        EQUIPMENT_ROOMS_KW
        + beyond_free_cooling * (GAINS_SHARE * electricity + SUN_KW * smoothed(sun, 2))
        + air_flow * COOLING_KW_PER_K * np.maximum(felt - COOLING_ABOVE_C, 0)
        + air_flow * DRYING_KW_PER_K * np.maximum(outdoors - DRYING_ABOVE_C, 0)
    )
    exact = {"electricity_kw": electricity, "heat_kw": heat, "cooling_kw": cooling}
    return {name: load * (1 + 0.025 * noise(2)) for name, load in exact.items()}


def csv_text() -> str:
    columns = loads()
    stamps = np.datetime_as_string(START + np.arange(HOURS) * np.timedelta64(1, "h"))
    lines = [",".join(["time", *columns])]
    for stamp, *values in zip(stamps, *columns.values(), strict=True):
        lines.append(",".join([stamp.replace("T", " "), *(f"{value:.1f}" for value in values)]))
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(__file__).with_name("loads.csv").write_text(csv_text(), encoding="utf-8", newline="\n")
