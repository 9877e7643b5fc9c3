"""Writes year.csv: a made-up year of a small heat network, day by day. Nothing in it was measured."""

import math
import random
from datetime import date, timedelta
from pathlib import Path

HOT_WATER_KW = 180
HEATING_KW_PER_KELVIN = 75
HEATING_LIMIT_C = 15


def main() -> None:
    weather = random.Random(2025)
    cold_spell = 0.0
    lines = ["timestamp,heat_kw,electricity_kw,sun_w_m2,heat_pump_cop"]
    for day in range(365):
        cold_spell = 0.75 * cold_spell + 6 * (weather.random() - 0.5)
        outdoor_c = 9 - 9.5 * math.cos(2 * math.pi * (day - 20) / 365) - cold_spell
        summer = -math.cos(2 * math.pi * (day + 10) / 365)
        heat = HOT_WATER_KW + HEATING_KW_PER_KELVIN * max(0.0, HEATING_LIMIT_C - outdoor_c)
        sun = (135 + 95 * summer) * (0.5 + weather.random())
        when = date(2025, 1, 1) + timedelta(days=day)
        lines.append(f"{when},{heat:.0f},{260 - 40 * summer:.0f},{sun:.0f},{2.6 + 0.05 * outdoor_c:.2f}")
    Path(__file__).with_name("year.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
