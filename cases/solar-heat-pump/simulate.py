"""Writes year.csv: a SIMULATED year of a solar-assisted heat pump with a seasonal store.

The sizes marked "paper" are those of a social housing block in Zaragoza, whose exergy cost study prints no
flows. Everything else, the weather included, is made up. Run it as `python simulate.py`.
"""

import math
import random
from pathlib import Path

import numpy as np

WATER, GLYCOL = 4.186, 3.8  # kJ/(kg K)
LATITUDE, TILT = math.radians(41.65), math.radians(37)  # tilt: paper
SUNLIGHT_KWH_M2 = 1800  # a year: paper
AREA_M2 = 90 * 1.65  # paper: 90 panels, of a size that it does not give
HEAT_PUMP_KW = 50  # paper
HEATING_KWH = 7317 * 40  # floor area: paper
SEASONAL_LAYERS, SEASONAL_KG, SEASONAL_LOSS_KW_K = 4, 100_000, 0.035  # 100 m³: paper
BUFFER_LAYERS, BUFFER_KG, BUFFER_LOSS_KW_K = 2, 3000, 0.006
PLANT_ROOM_C, SUPPLY_C, RETURN_C = 20, 40, 32
HOTTEST_STORE_C, COLDEST_SOURCE_C, BUFFER_SET_C = 60, 15, 38
SOLAR_RISE_K, EVAPORATOR_DROP_K, CONDENSER_RISE_K = 6, 3, 6
BOILER_EFFICIENCY = 0.92
HOURS = np.arange(8760) + 0.5
MIXING_KW_K = 1e4  # between two layers, where the lower would be the warmer


def yearly_wave(lowest_on_day):
    return -np.cos(2 * np.pi * (HOURS / 24 - lowest_on_day) / 365)


def weather():
    """Sunlight on the panels in W/m², and the temperatures of the air and of the soil."""
    dice = random.Random(2021)
    declination = np.radians(23.45) * yearly_wave(-10)
    hour_angle = np.radians(15 * (HOURS % 24 - 12))

    def sun_on(latitude):
        slant = math.cos(latitude) * np.cos(declination) * np.cos(hour_angle)
        return np.maximum(math.sin(latitude) * np.sin(declination) + slant, 0)

    height = sun_on(LATITUDE)
    cloudless = np.repeat([dice.random() for _ in range(365)], 24) ** (0.55 - 0.3 * yearly_wave(0))
    beam = 1353 * 0.7 ** (np.maximum(height, 1e-3) ** -0.678) * cloudless
    sunlight = beam * sun_on(LATITUDE - TILT) + height * (110 + 130 * (1 - cloudless))
    sunlight *= 1000 * SUNLIGHT_KWH_M2 / sunlight.sum()
    spells = np.convolve([dice.uniform(-9, 9) for _ in range(369)], np.ones(5) / 5, "valid")
    daily = 5 * np.cos(2 * np.pi * (HOURS - 15) / 24)
    air = 15.5 + 9.5 * yearly_wave(15) + daily + np.interp(HOURS, 24 * np.arange(365) + 12, spells)
    return sunlight.round(), air, 15.5 + 4 * yearly_wave(40)


def heating_demand(air):
    """By degree hours, from mid-October to mid-May, and lower at night."""
    in_season = (HOURS < 24 * 135) | (HOURS > 24 * 288)
    need = np.maximum(16 - air, 0) * in_season * np.where(HOURS % 24 < 6, 0.4, 1)
    return need * HEATING_KWH / need.sum()


def tank_after(before, mass, loss, outside, down, up):
    """The layers, top first, after one implicit step of an hour, which conserves energy.

    A circuit is (kW/K, gain, kW): its flow comes back at gain * outlet + kW / (kW/K). `down` draws from the
    bottom and returns to the top; `up` does the opposite.
    """
    count = len(before)
    inertia, leak = mass / count * WATER / 3600, loss / count
    matrix, known = np.eye(count) * (inertia + leak), inertia * before + leak * outside
    for (rate, gain, heat), inlet, outlet in ((down, 0, -1), (up, -1, 0)):
        matrix[inlet, inlet] += rate
        matrix[inlet, outlet] -= rate * gain
        known[inlet] += heat
    sinking = down[0] - up[0]
    for upper in range(count - 1):
        source, target = (upper, upper + 1) if sinking > 0 else (upper + 1, upper)
        matrix[target, target] += abs(sinking)
        matrix[target, source] -= abs(sinking)
    unmixed = set(range(count - 1))
    while True:
        after = np.linalg.solve(matrix, known)
        inverted = {upper for upper in unmixed if after[upper] < after[upper + 1]}
        if not inverted:
            return after
        unmixed -= inverted
        for upper in inverted:
            matrix[upper : upper + 2, upper : upper + 2] += MIXING_KW_K * np.array([[1, -1], [-1, 1]])


def collectors(sunlight, air, store):
    """Heat and net electricity of the glazed PVT field, in kW."""
    fluid = store[-1] + SOLAR_RISE_K / 2
    heat = AREA_M2 * (0.5 * sunlight - 5 * (fluid - air)) / 1000
    if sunlight < 50 or heat < 1 or store[0] > HOTTEST_STORE_C:
        heat, fluid = 0, air + 0.03 * sunlight
    power = AREA_M2 * sunlight / 1000 * 0.19 * (1 - 0.004 * (fluid + 0.01 * sunlight - 25))
    return heat, power - 0.006 * heat


def heat_pump(demand, store, buffer):
    """Heat and compressor power in kW, at 45 % of Carnot's COP."""
    wanted = demand + BUFFER_KG * WATER / 3600 * (BUFFER_SET_C - buffer.mean())
    if demand == 0 or wanted < 5 or store[0] < COLDEST_SOURCE_C:
        return 0, 0
    condensing = buffer[-1] + CONDENSER_RISE_K + 3
    lift = max(condensing - (store[0] - EVAPORATOR_DROP_K - 3), 20)
    heat = min(wanted, HEAT_PUMP_KW)
    return heat, heat * lift / (0.45 * (condensing + 273.15))


def one_hour(sunlight, air, soil, demand, store, buffer):
    solar, pv = collectors(sunlight, air, store)
    pumped, compressor = heat_pump(demand, store, buffer)
    drawn = pumped - compressor
    collecting, evaporating = (solar / SOLAR_RISE_K, 1, solar), (drawn / EVAPORATOR_DROP_K, 1, -drawn)
    store = tank_after(store, SEASONAL_KG, SEASONAL_LOSS_KW_K, soil, collecting, evaporating)

    condensing, heating = (pumped / CONDENSER_RISE_K, 1, pumped), demand / (SUPPLY_C - RETURN_C)
    for preheating in (heating, 0):  # a buffer that would cool the return is bypassed
        returning = (preheating, 0, preheating * RETURN_C)
        after = tank_after(buffer, BUFFER_KG, BUFFER_LOSS_KW_K, PLANT_ROOM_C, condensing, returning)
        if after[0] > RETURN_C + 0.1:
            break
    preheated = after[0] if preheating else RETURN_C
    supply = max(preheated, SUPPLY_C)

    for_heat_pump, for_boiler = round(compressor + 0.012 * pumped, 2), round(0.006 * demand, 2)
    pv_to_heat_pump = min(round(pv, 2), for_heat_pump)
    pv_to_boiler = min(round(pv, 2) - pv_to_heat_pump, for_boiler)
    row = {
        "sunlight [W/m2]": sunlight,
        "soil_c": soil,
        "solar_kg_s": collecting[0] / GLYCOL,
        "solar_out_c": store[-1] + SOLAR_RISE_K if solar else 0,
        **{f"store_{layer}_c": value for layer, value in enumerate(store, start=1)},
        "evaporator_kg_s": evaporating[0] / WATER,
        "evaporator_out_c": store[0] - EVAPORATOR_DROP_K if pumped else 0,
        "condenser_kg_s": condensing[0] / WATER,
        "condenser_out_c": after[-1] + CONDENSER_RISE_K if pumped else 0,
        **{f"buffer_{layer}_c": value for layer, value in enumerate(after, start=1)},
        "preheat_kg_s": preheating / WATER,
        "heating_kg_s": heating / WATER,
        "supply_c": supply,
        "gas_kw": heating * (supply - preheated) / BOILER_EFFICIENCY,
        "pv_to_building_kw": round(pv, 2) - pv_to_heat_pump - pv_to_boiler,
        "pv_to_boiler_kw": pv_to_boiler,
        "pv_to_heat_pump_kw": pv_to_heat_pump,
        "grid_to_heat_pump_kw": for_heat_pump - pv_to_heat_pump,
        "grid_to_boiler_kw": for_boiler - pv_to_boiler,
        "grid_kw": for_heat_pump - pv_to_heat_pump + for_boiler - pv_to_boiler,
    }
    return row, store, after


def simulate():
    """The second of two years, which ends as it began."""
    sunlight, air, soil = weather()
    demand = heating_demand(air)
    store, buffer = np.full(SEASONAL_LAYERS, 15.0), np.full(BUFFER_LAYERS, 32.0)
    rows = []
    for conditions in 2 * list(zip(sunlight, air, soil, demand, strict=True)):
        row, store, buffer = one_hour(*conditions, store, buffer)
        rows.append(row)
    return rows[len(HOURS) :]


if __name__ == "__main__":
    year = simulate()
    lines = [",".join(year[0]), *(",".join(f"{round(v, 2):zg}" for v in row.values()) for row in year)]
    Path(__file__).with_name("year.csv").write_text("\n".join(lines) + "\n")
