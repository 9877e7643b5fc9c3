"""All marginal costs and kinds of production, against the solve: `python -m benchmarks.marginal [CASE]`."""

import sys
import timeit
from functools import partial

from trigen_cli.case.loader import load_case
from trigen_cli.marginal.capacity import capacity_values
from trigen_cli.marginal.costs import marginal_costs
from trigen_cli.optimize.optimizer import optimize
from trigen_cli.plant.build import build_plant
from trigen_cli.solvers.solution import SolveOptions


def main(path: str = "cases/synthetic-year/case.yaml") -> None:
    plant = build_plant(load_case(path))
    solve = partial(optimize, plant, SolveOptions("highs"))
    operation = solve()
    costs = marginal_costs(operation)
    works = {
        "solve (HiGHS)": solve,
        "costs and kinds": lambda: marginal_costs(operation).producers,
        "capacity values": partial(capacity_values, costs),
    }
    seconds = {name: min(timeit.repeat(work, number=1, repeat=3)) for name, work in works.items()}
    print(f"{len(plant.buses)} buses, {len(plant.timeline):,} periods")
    print(f"{'':<18}{'seconds':>10}{'/ solve':>10}")
    for name, taken in seconds.items():
        print(f"{name:<18}{taken:>10.3f}{taken / seconds['solve (HiGHS)']:>10.2f}")
    print("goal: costs and kinds in at most 3 times the solve")


if __name__ == "__main__":
    main(*sys.argv[1:2])
