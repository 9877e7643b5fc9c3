"""Batches as whole processes: `python -m benchmarks.batch [memory|workers|prices|resume ...] [--case CASE]`.

CASE is the year-long plant for `workers` and `prices`. It must buy gas. Needs Linux or macOS.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import psutil

from trigen_cli.case.loader import load_case

ROOT = Path(__file__).parent.parent
SMALL_PLANT = ROOT / "cases/simple-trigeneration/case.yaml"
SIZING = ROOT / "cases/synthetic-year/sizing.yaml"
SECONDS_BETWEEN_SAMPLES = 0.2


@dataclass(frozen=True)
class Usage:
    seconds: float
    cpu_seconds: float
    command_mb: float
    worker_mb: float


def run_batch(case: Path, count: int, workers: int, formats: str = "none") -> Usage:
    """A sweep of the gas price, from half the case's own to half as much again."""
    price = float(load_case(case).spec.prices["gas"].buy.array.mean())
    sweep = {"prices.gas.buy": np.linspace(price / 2, price * 1.5, count).tolist()}
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "sweep.yaml")
        file.write_text(json.dumps({"extends": str(case.resolve()), "sweep": sweep}))
        options = [f"--workers={workers}", f"--formats={formats}", f"--out={folder}/out", "--quiet"]
        began, before = time.perf_counter(), os.times()
        process = psutil.Popen([Path(sys.executable).with_name("trigen"), "batch", file, *options])
        command, worker = peak_megabytes(process)
        if process.wait():
            sys.exit(f"The batch ended with status {process.returncode}.")
        return Usage(time.perf_counter() - began, sum(os.times()[2:4]) - sum(before[2:4]), command, worker)


def peak_megabytes(process: psutil.Popen) -> tuple[float, float]:
    """Of the command and of its largest worker. Returns when the command ends."""
    command = worker = 0
    while True:
        try:
            command = max(command, process.memory_info().rss)
            worker = max([worker, *(child.memory_info().rss for child in process.children())])
            process.wait(SECONDS_BETWEEN_SAMPLES)
            return command / 1e6, worker / 1e6
        except (psutil.TimeoutExpired, psutil.NoSuchProcess):
            continue


def label(case: Path) -> str:
    return f"{case.resolve().parent.name}/{case.stem}"


def memory(case: Path) -> None:
    print(f"{'plant':<28}{'scenarios':>10}{'command MB':>12}{'worker MB':>12}")
    for plant, counts in ((SMALL_PLANT, (100, 1000, 5000)), (case, (10, 100))):
        for count in counts:
            usage = run_batch(plant, count, 2, "csv")
            print(f"{label(plant):<28}{count:>10,}{usage.command_mb:>12.0f}{usage.worker_mb:>12.0f}")


def workers(case: Path) -> None:
    print(f"{'plant':<28}{'scenarios':>10}{'1 worker, s':>13}{'2 workers, s':>14}{'ratio':>7} (goal: 1.7)")
    for plant, count in ((SIZING, 20), (case, 200), (SMALL_PLANT, 1000)):
        one, two = (run_batch(plant, count, number).seconds for number in (1, 2))
        print(f"{label(plant):<28}{count:>10,}{one:>13.1f}{two:>14.1f}{one / two:>7.2f}")


def prices(case: Path) -> None:
    one, hundred = run_batch(case, 1, 1), run_batch(case, 100, 1)
    further = (hundred.cpu_seconds - one.cpu_seconds) / 99
    print(f"CPU seconds: 1 scenario {one.cpu_seconds:.1f}, 100 scenarios {hundred.cpu_seconds:.1f}, ", end="")
    print(f"each further one {further:.2f}")


def resume(case: Path) -> None:
    """The tests that kill a batch of the small plant halfway, locally and on a cluster, at full size."""
    command = [sys.executable, "-m", "pytest", "-v", "tests/batch/test_interruptions.py", "-k", "halfway"]
    if subprocess.run(command, cwd=ROOT, env={**os.environ, "TRIGEN_TEST_SCENARIOS": "1000"}).returncode:
        sys.exit("A batch of 1,000 that was killed did not end as an uninterrupted one.")


def main() -> None:
    parts = {part.__name__: part for part in (memory, workers, prices, resume)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; all by default")
    parser.add_argument("--case", type=Path, default=ROOT / "cases/synthetic-year/case.yaml")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    for name in arguments.parts or parts:
        print(f"\n{name}", flush=True)
        parts[name](arguments.case)


if __name__ == "__main__":
    main()
