"""The functions for notebooks give what the commands give."""

from pathlib import Path

import pandas as pd
import pytest

import trigen_cli


def test_tables_and_summary_are_those_of_the_command(trigen, summary, write_case, folder):
    path = write_case(time={"start": "2025-01-01"})
    result = trigen_cli.run_stage(path)
    assert list(folder.iterdir()) == [folder / path]
    assert result.summary == summary("optimize", path)
    assert "7.50" in repr(result)
    trigen("optimize", "--out", "out", "--formats", "csv")
    assert {file.stem for file in Path("out").glob("*.csv")} == result.tables.keys()
    written = pd.read_csv("out/dispatch.csv", index_col="period", parse_dates=["time"])
    pd.testing.assert_frame_equal(result.tables["dispatch"], written, check_dtype=False)


def test_stages_of_one_case_share_a_solve_and_a_changed_case_does_not(write_case, monkeypatch):
    from trigen_cli.stages import study

    solves, optimize = [], study.optimize
    monkeypatch.setattr(study, "optimize", lambda *given: solves.append(given) or optimize(*given))
    case = trigen_cli.load_case(write_case())
    trigen_cli.run_stage(case, "marginal")
    assert list(trigen_cli.run_all(case, methods="energy").summary["stages"]["allocate"]["methods"]) == [
        "energy"
    ]
    assert len(solves) == 1
    dearer = trigen_cli.load_case("case.yaml", {"prices.gas.buy": 0.2})
    assert trigen_cli.run_stage(dearer).summary["cost"]["total"] == pytest.approx(15)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda path: trigen_cli.run_stage(path, "optimise"), "optimize"),
        (lambda path: trigen_cli.run_stage(path, "allocate", method="energy"), "methods"),
        (lambda path: trigen_cli.run_stage(path, solver="high"), "highs"),
        (lambda path: trigen_cli.run_stage(path, gap=5), "gap"),
        (lambda path: trigen_cli.run_all(path, methods="shaply"), "shapley"),
        (lambda path: trigen_cli.run_stage(path).figure("balance_haet"), "balance_heat"),
        (lambda path: trigen_cli.run_stage(path).write("out", "xls"), "xlsx"),
    ],
)
def test_a_wrong_argument_is_named(write_case, call, words):
    with pytest.raises(trigen_cli.TrigenError, match=words):
        call(write_case())
