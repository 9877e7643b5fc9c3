"""An investment sweep against trying every size: `python -m benchmarks.invest [CASE]`.

The case sweeps the discount rate, the exchange rate and the equipment tax. Two baselines run on all cores.
The plain one solves each size, year and exchange rate once, through PuLP/CBC. The lean one uses HiGHS in
process, and leaves a size at its first infeasible year. Both take continuous sizes from trigen.
"""

import itertools
import json
import sys
import time
from collections import ChainMap
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.processes import best_of
from trigen_cli.case.loader import load_case
from trigen_cli.optimize.formulation import formulate
from trigen_cli.plant.build import build_plant, escalated
from trigen_cli.plant.parts import Plant
from trigen_cli.solvers.cbc import solve_with_cbc
from trigen_cli.solvers.highs import HighsSession
from trigen_cli.solvers.solution import SolveOptions

RATE, EXCHANGE, TAX = (f"economics.{key}" for key in ("discount_rate", "exchange_rate", "equipment_tax"))


def yearly_costs(years: list[Plant], sizes: dict[str, float], is_lean: bool) -> list[float] | None:
    costs = []
    for year in years:
        plant = year.with_sizes(sizes)
        program = formulate(plant).program
        solution = HighsSession(program).solve() if is_lean else solve_with_cbc(program, SolveOptions())
        if is_lean and not solution.is_found:
            return None
        costs.append(solution.objective - sum(map(plant.capital, plant.devices)))
    return costs if np.isfinite(costs).all() else None


def best_sizes(
    path: str, chosen: dict[str, float], is_lean: bool, exchange: float
) -> dict[tuple, dict[str, float]]:
    case = load_case(path, {EXCHANGE: exchange, TAX: 0})
    plant, numbers = build_plant(case), np.arange(1, case.spec.economics.lifetime + 1)
    years = [escalated(plant, case, {year: 1}) for year in numbers.tolist()]
    choices = {name: plant.devices[name].choice for name in plant.undecided}
    grids = [
        np.arange(0, item.largest + 1e-6, item.step) if item.step else [chosen[name]]
        for name, item in choices.items()
    ]
    designs = [dict(zip(choices, sizes, strict=True)) for sizes in itertools.product(*grids)]
    runs = [(sizes, costs) for sizes in designs if (costs := yearly_costs(years, sizes, is_lean))]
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
    print(f"trigen, {len(summary['sweep'])} points: {ours.seconds:.1f} s", flush=True)
    for name in ("lean", "plain"):
        start = time.perf_counter()
        with ProcessPoolExecutor() as pool:
            work = partial(best_sizes, path, summary["capacity"], name == "lean")
            best = dict(ChainMap(*pool.map(work, load_case(path).spec.sweep[EXCHANGE])))
        seconds = time.perf_counter() - start
        for row in summary["sweep"]:
            sizes = best[tuple(row["point"][key] for key in (RATE, EXCHANGE, TAX))]
            if not np.allclose([row["capacity"][device] for device in sizes], list(sizes.values())):
                sys.exit(f"At {row['point']}, trigen builds {row['capacity']}, and the baseline {sizes}.")
        print(
            f"{name} baseline, the same sizes: {seconds:.1f} s, ratio {seconds / ours.seconds:.1f}",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
