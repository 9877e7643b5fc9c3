"""Real processes, real signals and a real Dask cluster. TRIGEN_TEST_SCENARIOS=1000 runs the full size."""

import json
import os
import signal
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

from tests.batch import mishaps
from tests.batch.commands import batch, column, trigen, write_case
from tests.paths import CASES, ROOT
from tests.workers.processes import dask_cluster, is_running, wait_until
from trigen_cli.batch import runner

COUNT = int(os.environ.get("TRIGEN_TEST_SCENARIOS", "60"))
HALF = COUNT // 2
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
def running(*arguments, pauses):
    """A batch in a process of its own. When the block ends, nothing of it may be left."""
    scratch = Path("scratch").absolute()
    scratch.mkdir(exist_ok=True)
    process = subprocess.Popen(
        [
            sys.executable,
            "-m",
            mishaps.__name__,
            json.dumps(pauses),
            "batch",
            *arguments,
            "--out=out",
            "--formats=csv",
        ],
        env={**os.environ, "TMPDIR": str(scratch), "PYTHONPATH": str(ROOT)},
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )
    with process:
        try:
            yield process
        finally:
            process.kill()
    wait_until(lambda: not list(scratch.iterdir()))


def wait_for_pause(process, count):
    def has_paused():
        assert process.poll() is None, process.stderr.read()
        return len(finished()) == count and psutil.Process(process.pid).status() == psutil.STATUS_STOPPED

    wait_until(has_paused, 600)


def end_with(process, number):
    """Returns once the process and all that it had started are gone."""
    family = [child.pid for child in psutil.Process(process.pid).children(recursive=True)]
    process.send_signal(number)
    process.send_signal(signal.SIGCONT)
    process.wait()
    wait_until(lambda: not any(map(is_running, family)))


def assert_resumes(sweep, uninterrupted, *options):
    before = finished()
    assert len(before) == HALF
    note = trigen("batch", sweep, *options, "--out=out", "--formats=csv").stderr
    assert f"{len(before):,} of {COUNT:,} scenarios were finished before" in note
    assert before.items() <= finished().items()
    assert results("out") == uninterrupted


def test_a_batch_that_is_killed_halfway_ends_as_an_uninterrupted_one(sweep, uninterrupted):
    with running(sweep, "--workers=2", pauses=[HALF]) as process:
        wait_for_pause(process, HALF)
        end_with(process, signal.SIGKILL)
    assert_resumes(sweep, uninterrupted, "--workers=2")


def test_so_does_one_killed_halfway_on_a_cluster_that_loses_a_worker(sweep, uninterrupted, tmp_path):
    (elsewhere := tmp_path / "elsewhere").mkdir()
    with dask_cluster(elsewhere) as cluster:
        with running(sweep, "--scheduler", cluster.address, pauses=[COUNT // 6, HALF]) as process:
            wait_for_pause(process, COUNT // 6)
            assert not psutil.Process(process.pid).children()
            cluster.workers[0].kill()
            process.send_signal(signal.SIGCONT)
            wait_for_pause(process, HALF)
            end_with(process, signal.SIGKILL)
        assert_resumes(sweep, uninterrupted, "--scheduler", cluster.address)

        pina = CASES / "simple-trigeneration"
        game = trigen(
            "allocate", pina, "--method=shapley", "--json", "--formats=none", "--scheduler", cluster.address
        )
        assert json.loads(game.stdout)["methods"]["shapley"]["cost"]["heat"] == pytest.approx(22.47, abs=0.01)


def test_a_scenario_whose_worker_dies_is_recorded_and_tried_again(monkeypatch):
    write_case("scenarios: {a: {}, fatal: {prices.gas.buy: 0.08}, c: {prices.gas.buy: 0.12}}")
    with monkeypatch.context() as patch:
        patch.setattr(runner, "run_scenario", mishaps.die_if_fatal)
        summary = batch("case.yaml", "--workers=1", status=1)
    assert column(summary, "status") == {"a": "optimal", "fatal": "crashed", "c": "optimal"}
    assert "The worker process died" in summary["scenarios"]["fatal"]["message"] and len(finished()) == 2
    assert column(batch("case.yaml", "--workers=1"), "cost.total") == pytest.approx(
        {"a": 15, "fatal": 30, "c": 45}
    )


def test_ctrl_c_leaves_no_solver_and_no_file(sweep):
    with running(sweep, "--workers=1", "--solver=cbc", pauses=[2]) as process:
        wait_for_pause(process, 2)
        assert list(Path("scratch").iterdir())
        end_with(process, signal.SIGINT)
        assert process.returncode == 130 and not list(Path("scratch").iterdir())
        assert "The same command goes on.\nStopped." in process.stderr.read()


@pytest.mark.parametrize("address", ["", "no-such-protocol://"])
def test_what_is_no_address_is_refused(address):
    assert "--scheduler" in trigen("batch", write_case(), "--scheduler", address, status=2).stderr


def test_workers_check_a_large_batch_in_order_before_any_is_solved():
    efficiencies = [round(0.5 + number / 1000, 3) for number in range(120)]
    efficiencies[110], efficiencies[7] = -2, -1
    case = write_case(f"sweep: {{devices.boiler.efficiency: {efficiencies}}}")
    complaints = trigen("batch", case, "--workers=2", status=2).stderr
    assert complaints.index("efficiency=-1") < complaints.index("efficiency=-2")
    assert not Path("outputs").exists()
