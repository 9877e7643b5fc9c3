"""`trigen allocate`, as a user runs it."""

import csv
import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from tests.games.helpers import boiler_house
from tests.paths import CASES, DATA
from tests.support import SOLVERS
from trigen_cli.cli import main
from trigen_cli.stages.allocate import METHODS

GAMES = DATA / "reference" / "games"
PINA, RESIDENTIAL = (CASES / name / "case.yaml" for name in ("simple-trigeneration", "residential-complex"))
EXAMPLE = CASES / "three-services" / "case.yaml"


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def trigen(*arguments, status=0):
    result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def summary_of(*arguments, formats="none"):
    return json.loads(trigen(*arguments, "--json", "--formats", formats, "--out", "out").stdout)


def rows_of(name):
    with Path("out", f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def written(case):
    Path("given.yaml").write_text(case if isinstance(case, str) else json.dumps(case), encoding="utf-8")
    return "given.yaml"


@pytest.mark.parametrize("solver", SOLVERS)
def test_pinas_plant_after_optimize_with_no_case_named(solver):
    trigen("optimize", PINA, "--formats", "none")
    summary = summary_of("allocate", "--method", "shapley", "--solver", solver, formats="csv")
    expected = {"electricity": 623.60, "heat": 22.47, "cooling": 14.75}
    assert summary["methods"]["shapley"]["cost"] == pytest.approx(expected, abs=0.005)
    assert summary["idle_profit"] == pytest.approx(72)
    assert summary["core"]["empty"] and summary["methods"]["shapley"]["in_core"] is False
    with (PINA.parent / "demand.csv").open() as file:
        hours = list(zip(csv.DictReader(file), rows_of("unit_costs"), strict=True))
    for name, cost in expected.items():
        assert all((prices[name] == "") == (float(kw[f"{name}_kw"]) == 0) for kw, prices in hours)
        billed = sum(float(kw[f"{name}_kw"]) * float(prices[name] or 0) for kw, prices in hours)
        assert billed == pytest.approx(cost, abs=0.005)


def test_the_residential_complex_after_optimize_with_no_case_named():
    trigen("optimize", RESIDENTIAL, "--formats", "none", "--solver", "highs")
    methods = ("--method", "shapley", "--method", "energy-share", "--method", "exergy-share")
    summary = summary_of("allocate", *methods, "--solver", "highs", formats="csv")
    assert summary["coalitions"] == pytest.approx(
        {
            "electricity": 255_896.62,
            "heat": 152_781.38,
            "cooling": 162_985.32,
            "electricity + heat": 384_502.73,
            "electricity + cooling": 418_881.94,
            "heat + cooling": 274_628.79,
            "electricity + heat + cooling": 506_350.14,
        }
    )
    shapley, by_energy, by_exergy = summary["methods"].values()
    assert list(shapley["cost"].values()) == pytest.approx([243_808.99, 120_124.79, 142_416.36])
    assert shapley["in_core"] is True
    # Tables 6 and 7, as shares, since the reconstructed year costs 0.08 % more. The text says who objects.
    for result, table, objector in (
        (by_energy, [106_940, 255_280, 143_740], "heat"),
        (by_exergy, [347_320, 126_000, 32_640], "electricity"),
    ):
        assert list(result["share"].values()) == pytest.approx([cost / 505_960 for cost in table], abs=3e-4)
        assert result["saving"][objector] < 0 and objector in result["objection"]["coalition"]
    built = {
        row["coalition"]: {
            key[-4:] for key, size in row.items() if key.startswith("capacity.") and float(size)
        }
        for row in rows_of("coalitions")
    }
    heat, cooling = {"MGWT", "CGWT", "ICWT", "ICWR"}, {"FMWR", "ICWR"}
    both = {"MGWC", "CGWT", "FMWR", "FAWC", "ICWC", "ICWT", "ICWR"}
    assert list(built.values()) == [set(), heat, cooling, heat, cooling, both, both]  # Table 4


def test_the_default_is_the_discount_method():
    summary = summary_of("allocate", PINA)
    assert list(summary["methods"]) == ["discount"]
    assert list(summary["methods"]["discount"]["cost"].values()) == pytest.approx([520.4875, 89.4575, 50.873])
    assert not Path(".trigen/cache").exists()


def test_all_puts_every_method_in_one_table():
    summary = summary_of("allocate", PINA, "--method", "all", formats="csv")
    assert {*summary["methods"], *summary["undefined"]} == set(METHODS) and len(METHODS) == 16
    assert list(summary["undefined"]) == ["proportional-nucleolus"]  # cooling alone costs nothing
    rows = rows_of("methods")
    assert [row["method"] for row in rows] == list(summary["methods"])
    for row in rows:
        assert sum(
            float(row[f"cost.{name}"]) for name in ("electricity", "heat", "cooling")
        ) == pytest.approx(660.818)
        assert row["in_core"] == "no" and float(row["gain"]) >= summary["core"]["epsilon"] - 1e-6


def test_help_names_every_method():
    assert set(METHODS) <= set(trigen("allocate", "--help").stdout.replace(",", " ").split())


def test_a_profit_game_is_reported_in_its_own_terms():
    summary = summary_of("allocate", GAMES / "talmud-200.yaml", "--method", "nucleolus")
    assert (summary["kind"], summary["total"], summary["coalitions"]["b + c"]) == ("profit", 200, 100)
    result = summary["methods"]["nucleolus"]
    assert result["cost"] == result["saving"] == pytest.approx({"a": 50, "b": 75, "c": 75})
    assert summary["core"]["least"] == pytest.approx({"a": 0, "b": 0, "c": 0})
    assert summary["core"]["most"] == pytest.approx({"a": 100, "b": 200, "c": 200})


def test_the_terminal_says_who_would_leave():
    text = trigen("allocate", EXAMPLE, "--method", "proportional-gain", "--formats", "none").stdout
    assert "heat + cooling would gain 2,582.46 USD by leaving" in " ".join(text.split())


def test_run_takes_in_a_game():
    summary = summary_of("run", EXAMPLE)
    assert list(summary["stages"]) == ["allocate"]
    assert summary["stages"]["allocate"]["methods"]["shapley"]["cost"]["heat"] == pytest.approx(119_585)


def test_names_stay_text_in_the_workbook_and_the_figures():
    a, b, c = "=SUM(A1)", "$a_b$ [red]", "../x"
    worths = {a: 4, b: 5, c: 6, f"{a}+{b}": 8, f"{a}+{c}": 9, f"{b}+{c}": 10, f"{a}+{b}+{c}": 12}
    trigen("allocate", written({"game": {"players": [a, b, c], "coalitions": worths}}), "--out", "out")
    assert {path.name for path in Path("out").glob("*.png")} == {"allocation.png", "core.png"}
    sheet = load_workbook(next(Path("out").glob("*.xlsx")))["Coalitions"]
    assert [cell.data_type for row in sheet.iter_rows() for cell in row if cell.value == a] == ["s"]


@pytest.mark.parametrize(
    ("game", "complaint"),
    [
        ("{players: [a, b], coalitions: {a: 1, b: 2}}", "lacks a + b"),
        ("{players: [a, b], coalitions: {a: 1, b: 2, a + b: 3, b + a: 3}}", "one coalition twice"),
        ("{players: [heat, b], coalitions: {heat: 1, b: 2, haet + b: 3}}", "Did you mean heat?"),
        ("{players: [a, a], coalitions: {a: 1}}", "more than once"),
        ("{players: [a], coalitions: {a: .nan}}", "game.coalitions.a"),
        ("{players: [], coalitions: {}}", "game.players"),
    ],
)
def test_a_wrong_game_is_refused_with_its_place(game, complaint):
    errors = trigen("allocate", written(f"format: 1\ngame: {game}\n"), status=2).stderr
    assert "given.yaml:2" in errors and complaint in errors


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ((EXAMPLE, "--method", "shaply"), "Did you mean shapley?"),
        ((EXAMPLE, "--method", "discount"), "needs a plant"),
        ((GAMES / "talmud-200.yaml", "--method", "proportional-gain"), "which is zero"),
        ((PINA, "--method", "nucleolus", "--max-exact", 2), "all 7 coalitions"),
        ((PINA, "--set", "allocation.players=sites"), "the case has none"),
        ((CASES / "cgam" / "case.yaml",), "Add demands, or a game"),
    ],
)
def test_a_request_without_an_answer_writes_nothing(arguments, complaint):
    assert complaint in trigen("allocate", *arguments, status=2).stderr
    assert not Path("outputs").exists()


def test_an_infeasible_coalition_exits_with_3():
    assert (
        "coalition flats"
        in trigen("allocate", written(boiler_house()), "--method", "shapley", status=3).stderr
    )
