"""An investment sweep against trying every size: `python -m benchmarks.invest [CASE]`.

The case sweeps the discount rate, the exchange rate and the equipment tax. The baseline solves each size,
year and exchange rate once, on all cores, and leaves a size as soon as it proves infeasible. A continuous
size is given to it as trigen chose it.
"""

import itertools
import json
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.processes import best_of
from trigen_cli.case.loader import load_case
from trigen_cli.optimize.formulation import formulate
from trigen_cli.plant.build import build_plant, escalated
from trigen_cli.plant.parts import Plant
from trigen_cli.solvers.highs import HighsSession

RATE, EXCHANGE, TAX = (f"economics.{key}" for key in ("discount_rate", "exchange_rate", "equipment_tax"))


def yearly_costs(years: list[Plant], sizes: dict[str, float]) -> list[float] | None:
    costs = []
    for year in years:
        plant = year.with_sizes(sizes)
        solution = HighsSession(formulate(plant).program).solve()
        if not solution.is_found:
            return None
        costs.append(solution.objective - sum(map(plant.capital, plant.devices)))
    return costs


def best_sizes(path: str, chosen: dict[str, float], exchange: float) -> dict[tuple, dict[str, float]]:
    case = load_case(path, {EXCHANGE: exchange, TAX: 0})
    plant, numbers = build_plant(case), np.arange(1, case.spec.economics.lifetime + 1)
    years = [escalated(plant, case, {year: 1}) for year in numbers.tolist()]
    choices = {name: plant.devices[name].choice for name in plant.undecided}
    grids = [
        np.arange(0, item.largest + 1e-6, item.step) if item.step else [chosen[name]]
        for name, item in choices.items()
    ]
    designs = [dict(zip(choices, sizes, strict=True)) for sizes in itertools.product(*grids)]
    runs = [(sizes, costs) for sizes in designs if (costs := yearly_costs(years, sizes))]
    prices = np.array(
        [sum(plant.devices[name].price_of(size) for name, size in sizes.items()) for sizes, _ in runs]
    )
    table = np.array([costs for _, costs in runs])
    return {
        (rate, exchange, tax): runs[np.argmin(prices * (1 + tax) + table @ (1.0 + rate) ** -numbers)][0]
        for rate, tax in itertools.product(case.spec.sweep[RATE], case.spec.sweep[TAX])
    }


def main(path: str = "cases/brazil-buildings/hospital.yaml") -> None:
    ours = best_of(
        3, [sys.executable, "-m", "trigen_cli", "invest", path, "--sweep", "--json", "--formats", "none"]
    )
    summary = json.loads(ours.output)
    start = time.perf_counter()
    with ProcessPoolExecutor() as pool:
        parts = pool.map(partial(best_sizes, path, summary["capacity"]), load_case(path).spec.sweep[EXCHANGE])
        best = {point: sizes for part in parts for point, sizes in part.items()}
    seconds = time.perf_counter() - start
    for row in summary["sweep"]:
        sizes = best[tuple(row["point"][key] for key in (RATE, EXCHANGE, TAX))]
        if not np.allclose([row["capacity"][name] for name in sizes], list(sizes.values())):
            sys.exit(f"At {row['point']}, trigen builds {row['capacity']}, and the baseline {sizes}.")
    print(f"{len(best)} points, with the same sizes at each.")
    print(f"trigen {ours.seconds:.1f} s, every size {seconds:.1f} s, ratio {seconds / ours.seconds:.1f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
