"""Cost formation against the solve, and on ten times the periods: `python -m benchmarks.costing [CASE]`."""

import copy
import sys
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from typing import Any

import numpy as np

from trigen_cli.arrays import Floats
from trigen_cli.case.loader import Case, load_case
from trigen_cli.case.problems import Problems
from trigen_cli.case.schema.values import Value
from trigen_cli.case.series import walk
from trigen_cli.case.timeline import build_timeline
from trigen_cli.costing.formation import form_costs
from trigen_cli.costing.references import references_for
from trigen_cli.optimize.bill import work_out_bill
from trigen_cli.optimize.operation import Operation
from trigen_cli.optimize.optimizer import optimize
from trigen_cli.plant.build import build_plant
from trigen_cli.solvers.solution import SolveOptions

TIMES = 10
RUNS = 3


def repeated_case(case: Case) -> Case:
    spec = copy.deepcopy(case.spec)
    for value in {leaf for _, leaf in walk(spec) if isinstance(leaf, Value)}:
        value.array = np.tile(value.array, TIMES)
    starts = case.timeline.starts
    calendar = {"step": case.timeline.hours.tolist(), "start": None if starts is None else starts[0].item()}
    timeline = build_timeline(
        spec.time.model_copy(update=calendar), TIMES * len(case.timeline), None, Problems(case.document)
    )
    assert timeline is not None
    return replace(case, spec=spec, timeline=timeline)


def tiled(item: Any) -> Any:
    if isinstance(item, np.ndarray):
        return np.tile(item, TIMES)
    if isinstance(item, dict):
        return {key: tiled(value) for key, value in item.items()}
    if item is None:
        return None
    return replace(item, **{field.name: tiled(getattr(item, field.name)) for field in fields(item)})


def repeated_operation(operation: Operation, longer: Case) -> Operation:
    """The same dispatch, over and over. It is feasible because the stores end as they began."""
    sizes = {name: device.size for name, device in operation.plant.devices.items() if device.size is not None}
    plant = build_plant(longer).with_sizes(sizes)
    flows = {
        name: tiled(getattr(operation, name)) for name in ("converters", "stores", "buy", "sell", "dump")
    }
    zero = np.zeros(len(plant.timeline))
    bills = {
        name: work_out_bill(bus.market, flows["buy"].get(name, zero), flows["sell"].get(name, zero))
        for name, bus in plant.buses.items()
        if bus.market
    }
    return replace(operation, plant=plant, bills=bills, **flows)


def allocate(case: Case, operation: Operation) -> None:
    formation = form_costs(operation, "discount", references_for(operation, case.spec.allocation))
    if not np.isclose(formation.total, operation.total_cost, rtol=1e-6):
        sys.exit(f"The demands bear {formation.total}, and the plant costs {operation.total_cost}.")


def least_seconds(work: Callable[[], object]) -> Floats:
    """By the clock, and of CPU time, which other work on the machine distorts less."""
    seconds = []
    for _ in range(RUNS):
        clock, cpu = time.perf_counter(), time.process_time()
        work()
        seconds.append((time.perf_counter() - clock, time.process_time() - cpu))
    return np.min(seconds, axis=0)


def peak_megabytes(work: Callable[[], object]) -> float:
    """Of Python and NumPy. SuperLU's own work space is not traced."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main(path: str = "cases/synthetic-year/case.yaml") -> None:
    case = load_case(path)
    if case.timeline.has_days:
        sys.exit("This benchmark needs a plain horizon, not typical days.")
    solve = partial(optimize, build_plant(case), SolveOptions("highs"))
    operation, longer = solve(), repeated_case(case)
    runs = [
        partial(allocate, case, operation),
        partial(allocate, longer, repeated_operation(operation, longer)),
    ]
    solving = least_seconds(solve)
    seconds, megabytes = [least_seconds(run) for run in runs], [peak_megabytes(run) for run in runs]
    count = len(case.timeline)
    print(f"{'':<12}{'periods':>10}{'seconds':>10}{'of CPU':>10}{'peak MB':>10}")
    print(f"{'solve':<12}{count:>10,}{solving[0]:>10.3f}{solving[1]:>10.3f}")
    for periods, taken, peak in zip((count, TIMES * count), seconds, megabytes, strict=True):
        print(f"{'allocate':<12}{periods:>10,}{taken[0]:>10.3f}{taken[1]:>10.3f}{peak:>10.1f}")
    clock, cpu = seconds[1] / seconds[0]
    print(f"allocate / solve: {seconds[0][0] / solving[0]:.2f} (goal: at most 1)")
    print(
        f"{TIMES} times the periods: {clock:.1f} times the time ({cpu:.1f} of CPU), "
        f"{megabytes[1] / megabytes[0]:.1f} times the memory (goal: at most 15)"
    )


if __name__ == "__main__":
    main(*sys.argv[1:2])
