"""Writes a made-up mean day for each month and building. The thesis prints its demands only as figures."""

import math
from pathlib import Path

STARTS = (0, 18, 21)
# Yearly mean kW in each of the day's three tariff periods, and the share by which January lies above it.
BUILDINGS = {
    "hospital": {
        "electricity": ((230, 250, 170), 0.04),
        "heat": ((60, 70, 30), -0.20),
        "cooling": ((380, 330, 220), 0.35),
    },
    "residential": {
        "electricity": ((4.5, 9.0, 6.0), 0.05),
        "heat": ((4.0, 14.0, 7.0), -0.45),
        "cooling": ((6.0, 7.0, 3.5), 0.90),
    },
    "postgraduate": {
        "electricity": ((11.0, 9.0, 5.0), -0.10),
        "heat": ((1.5, 1.0, 1.5), -0.95),
        "cooling": ((13.0, 9.0, 2.0), 0.75),
    },
    "hotel": {
        "electricity": ((7.0, 11.0, 9.0), 0.08),
        "heat": ((8.0, 15.0, 9.0), -0.20),
        "cooling": ((6.5, 8.0, 7.0), 0.45),
    },
}


def main() -> None:
    for name, demands in BUILDINGS.items():
        lines = ["month,hour," + ",".join(f"{carrier}_kw" for carrier in demands)]
        for month in range(12):
            summer = math.cos(2 * math.pi * month / 12)
            for period, hour in enumerate(STARTS):
                powers = (means[period] * (1 + swing * summer) for means, swing in demands.values())
                lines.append(f"{month + 1},{hour}," + ",".join(f"{power:.1f}" for power in powers))
        Path(__file__).with_name(f"generated-{name}.csv").write_text(
            "\n".join(lines) + "\n", encoding="utf-8"
        )


if __name__ == "__main__":
    main()
