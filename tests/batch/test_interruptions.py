"""Real processes, real signals and a real Dask cluster. TRIGEN_TEST_SCENARIOS=1000 runs the full size."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from tests.batch.commands import batch, column, trigen, write_case
from tests.paths import CASES
from tests.workers.processes import dask_cluster, is_running, wait_until

COUNT = int(os.environ.get("TRIGEN_TEST_SCENARIOS", "60"))
RESULTS = ("scenarios.csv", "ranking.csv", "summary.json")

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


@pytest.fixture(scope="module")
def sweep(tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "sweep.yaml"
    values = {
        "prices.gas.buy": [0.015 + 0.03 * step / (COUNT // 10) for step in range(COUNT // 10)],
        "devices.TS.capacity": {"from": 1000, "to": 2800, "step": 200},
    }
    path.write_text(json.dumps({"extends": str(CASES / "simple-trigeneration/case.yaml"), "sweep": values}))
    return path


@pytest.fixture(scope="module")
def uninterrupted(sweep):
    assert batch(sweep, "--workers=1", out=sweep.parent / "out")["done"] == COUNT
    return results(sweep.parent / "out")


def results(folder):
    return {name: Path(folder, name).read_bytes() for name in RESULTS}


def finished():
    """Each stored result, with the time at which it was written."""
    return {path: path.stat().st_mtime_ns for path in Path("out/.finished").glob("*.json")}


@contextmanager
def running(*arguments):
    """A batch in a process of its own. When the block ends, nothing of it may be left."""
    scratch = Path("scratch").absolute()
    scratch.mkdir(exist_ok=True)
    # A test runner in the background may have been told to ignore Ctrl-C.
    script = "import signal, trigen_cli.cli as c; signal.signal(2, signal.default_int_handler); c.main()"
    process = subprocess.Popen(
        [sys.executable, "-c", script, "batch", *arguments, "--out=out", "--formats=csv"],
        env={**os.environ, "TMPDIR": str(scratch)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    with process:
        try:
            yield process
        finally:
            process.kill()
    wait_until(lambda: not list(scratch.iterdir()), 30)


def end_with(process, number):
    """Returns once the process and all that it had started are gone."""
    family = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
    process.send_signal(number)
    process.wait()
    wait_until(lambda: not any(map(is_running, family)), 30)


def assert_resumes(sweep, uninterrupted, *options):
    before = finished()
    assert COUNT // 2 <= len(before) < COUNT
    note = trigen("batch", sweep, *options, "--out=out", "--formats=csv").stderr
    assert f"{len(before):,} of {COUNT:,} scenarios were finished before" in note
    assert before.items() <= finished().items()
    assert results("out") == uninterrupted


def test_a_batch_that_is_killed_halfway_ends_as_an_uninterrupted_one(sweep, uninterrupted):
    with running(sweep, "--workers=2") as process:
        wait_until(lambda: len(finished()) >= COUNT // 2, 600)
        end_with(process, signal.SIGKILL)
    assert_resumes(sweep, uninterrupted, "--workers=2")


def test_so_does_one_on_a_cluster_that_loses_a_worker(sweep, uninterrupted, tmp_path):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    with dask_cluster(elsewhere) as cluster:
        with running(sweep, "--scheduler", cluster.address) as process:
            wait_until(lambda: len(finished()) >= COUNT // 6, 600)
            assert not psutil.Process(process.pid).children()
            cluster.workers[0].kill()
            wait_until(lambda: len(finished()) >= COUNT // 2, 600)
            end_with(process, signal.SIGKILL)
        assert_resumes(sweep, uninterrupted, "--scheduler", cluster.address)

        pina = CASES / "simple-trigeneration"
        game = trigen(
            "allocate", pina, "--method=shapley", "--json", "--formats=none", "--scheduler", cluster.address
        )
        assert json.loads(game.stdout)["methods"]["shapley"]["cost"]["heat"] == pytest.approx(22.47, abs=0.01)


def test_a_scenario_whose_worker_dies_is_recorded_and_tried_again(sweep, uninterrupted):
    with running(sweep, "--workers=1") as process:
        wait_until(finished)
        (worker,) = psutil.Process(process.pid).children()
        worker.suspend()
        time.sleep(0.5)  # so that it has been given a task, had it just ended one
        worker.kill()
        assert process.wait() == 1 and "The worker process died" in process.stderr.read()
    statuses = column(json.loads(Path("out/summary.json").read_text())["stages"]["batch"], "status")
    assert sorted(statuses.values()) == ["crashed"] + ["optimal"] * (COUNT - 1)
    assert_resumes(sweep, uninterrupted, "--workers=1")


def test_ctrl_c_leaves_no_solver_and_no_file(sweep):
    with running(sweep, "--workers=1", "--solver=cbc") as process:
        wait_until(lambda: finished() and list(Path("scratch").glob("*/*")))
        end_with(process, signal.SIGINT)
        assert process.returncode == 130
        assert "The same command goes on.\nStopped." in process.stderr.read()


@pytest.mark.parametrize("address", ["", "no-such-protocol://"])
def test_what_is_no_address_is_refused(address):
    assert "--scheduler" in trigen("batch", write_case(), "--scheduler", address, status=2).stderr
