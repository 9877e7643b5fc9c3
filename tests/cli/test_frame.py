"""What all commands share: exit status, the two output streams, options and start-up."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from tests.paths import ROOT
from trigen_cli import __version__
from trigen_cli.cli import COMMANDS
from trigen_cli.errors import SolverError


def modules_after(*commands):
    """The top-level modules that a fresh process holds after these commands."""
    script = (
        "import sys; from trigen_cli.cli import main\n"
        f"for arguments in {commands!r}: assert not main(arguments.split(), standalone_mode=False)\n"
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr
    return set(done.stdout.splitlines()[-1].split())


def test_help_imports_no_numbers_and_no_solver():
    loaded = modules_after("--help", "--version", *(f"{name} --help" for name in COMMANDS))
    assert "click" in loaded
    assert not loaded & {"pandas", "numpy", "scipy", "pulp", "highspy", "pydantic", "matplotlib", "rich"}


def test_a_run_without_files_imports_no_writer_and_no_other_solver(write_case):
    write_case()
    loaded = modules_after("optimize --formats none --solver highs")
    assert "highspy" in loaded
    assert not loaded & {"pandas", "matplotlib", "openpyxl", "PIL", "pulp", "tsam", "dask"}
    assert not Path("outputs").exists()


def test_version_and_a_misspelt_command(trigen):
    assert trigen("--version").stdout == f"trigen {__version__}\n"
    assert "Did you mean optimize?" in trigen("optimise", status=2).stderr


def test_json_is_alone_on_standard_output(trigen, write_case):
    sized = {"type": "boiler", "efficiency": 0.8, "capacity": {"max": 30}, "investment": {"per_capacity": 1}}
    write_case(devices={"boiler": sized}, economics={"amortization_factor": 0.1})
    result = trigen("optimize", "--json", "--formats", "csv")
    summary = json.loads(result.stdout)
    assert (summary["format"], summary["status"], summary["solver"]) == (1, "optimal", "cbc")
    capital = 30 * 0.1 * 3 / 8760
    assert summary["cost"] == pytest.approx({"total": 7.5 + capital, "operation": 7.5, "capital": capital})
    assert summary["capacity"] == pytest.approx({"boiler": 30})
    assert summary["bill"] == {"gas": pytest.approx({"energy": 7.5, "demand": 0, "fixed": 0, "sales": 0})}
    assert "Using ./case.yaml" in result.stderr
    assert "Warning: boiler is built at its max" in result.stderr
    assert json.loads(Path("outputs/case/summary.json").read_text())["stages"]["optimize"] == summary


def test_quiet_prints_nothing(trigen, write_case):
    assert trigen("optimize", write_case(), "--quiet", "--formats", "csv").output == ""
    assert Path("outputs/case/dispatch.csv").exists()


def test_the_later_of_two_settings_counts(summary, write_case):
    found = summary("optimize", write_case(), "--set", "prices.gas.buy=9", "--set", "prices.gas.buy=0.2")
    assert found["cost"]["total"] == pytest.approx(15)


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("missing.yaml", 2, "missing.yaml"),
        ("--set devices.boiler.eficiency=1", 2, "Did you mean efficiency?"),
        ("--set nonsense", 2, "nonsense"),
        ("--formats pdf", 2, "xlsx,png,csv"),
        ("--formats none,csv", 2, "none alone"),
        ("--solver gurobi", 2, "highs"),
        ("--gap nan", 2, "--gap"),
        ("--time-limit 0", 2, "--time-limit"),
        ("--co2-front 1", 2, "--co2-front"),
        ("--co2-front 3", 2, "needs emissions"),
        ("--set devices.boiler.capacity=25", 3, "heat falls short"),
        (
            "--set devices.boiler.capacity=null --set prices.heat.sell=1",
            3,
            "Unbounded",
        ),
    ],
)
def test_a_failure_has_its_status_and_leaves_nothing(trigen, write_case, folder, arguments, status, words):
    write_case()
    result = trigen("optimize", "--json", *arguments.split(), status=status)
    assert words in result.stderr
    assert result.stdout == ""
    assert [path.name for path in folder.iterdir()] == ["case.yaml"]


def _raise(error):
    raise error


@pytest.mark.parametrize(
    ("mishap", "status", "words"),
    [
        (lambda: _raise(SolverError("CBC gave up.")), 4, "CBC gave up."),
        (lambda: _raise(MemoryError()), 4, "Out of memory"),
        (lambda: _raise(KeyboardInterrupt()), 130, "Stopped."),
        (lambda: signal.raise_signal(signal.SIGTERM), 143, "Stopped."),
    ],
)
def test_a_mishap_in_the_solve_ends_in_one_line(trigen, write_case, monkeypatch, mishap, status, words):
    monkeypatch.setattr("trigen_cli.stages.study.optimize", lambda *_, **__: mishap())
    (line,) = trigen("optimize", write_case(), status=status).stderr.splitlines()
    assert words in line


def test_long_work_shows_progress_on_standard_error(monkeypatch):
    from queue import Queue

    from trigen_cli.cli import progress

    lines = Queue()
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", 0.001)
    monkeypatch.setattr(progress, "say", lines.put)
    with progress.showing_progress() as note:
        note("Solving", 1500, 2000)
        while (line := lines.get(timeout=60)) == "Working":
            pass
    assert line == "Solving: 1,500 of 2,000"
