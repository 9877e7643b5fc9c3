"""`trigen allocate` with the rules, and `trigen trace`."""

import csv
import json

import pytest
from click.testing import CliRunner

from tests.costing.small_plants import COGENERATION, ENGINE, TANK
from tests.paths import CASES
from trigen_cli.cli import main, trace
from trigen_cli.costing.rules import RULES

PINA = CASES / "simple-trigeneration/case.yaml"
# Heat comes only from the engine, so it has no reference price.
NO_BOILER = COGENERATION | {
    "demands": {"electricity": [100, 0], "heat": [0, 100]},
    "devices": {"engine": ENGINE, "tank": TANK},
}


@pytest.fixture
def trigen(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(command, case, *options, formats="csv", status=0):
        if isinstance(case, dict):
            (tmp_path / "case.yaml").write_text(json.dumps(case))
            case = "case.yaml"
        arguments = [command, str(case), "--out", "out", "--formats", formats, "--solver", "highs", *options]
        result = CliRunner().invoke(main, arguments, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


def rows_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def words(text):
    return " ".join(text.split())


def test_allocate_compares_the_rules_on_pinas_plant(trigen, tmp_path):
    methods = [word for rule in RULES for word in ("--method", rule)]
    summary = json.loads(trigen("allocate", PINA, *methods, "--json", formats="csv,png").stdout)
    expected = {"electricity": 520.4875, "heat": 89.4575, "cooling": 50.8730}
    assert summary["methods"]["discount"]["cost"] == pytest.approx(expected, abs=1e-4)
    assert summary["methods"]["power-bonus"]["cost"]["electricity"] == pytest.approx(840)
    for rule in RULES:
        assert sum(summary["methods"][rule]["cost"].values()) == pytest.approx(660.818, abs=1e-3)
    first = rows_of(tmp_path / "out/unit_costs.csv")[0]
    assert (first.pop("period"), first.pop("cooling")) == ("1", "")
    assert {key: float(cell) for key, cell in first.items()} == pytest.approx(
        {"electricity": 0.0533, "heat": 0.0133}, abs=1e-4
    )
    assert len(rows_of(tmp_path / "out/rule_comparison.csv")) == 15
    figures = {path.stem for path in tmp_path.glob("out/*.png")}
    assert figures >= {"unit_costs", "cost_sankey", "rule_comparison"}
    # The engine's fuel makes two products, so it has no cost for each kWh made.
    made = {row["use"]: row["product"] for row in rows_of(tmp_path / "out/virtual_flows.csv")}
    assert (made["CM"], made["AC"]) == ("", "cooling")


def test_trace_gives_the_paths_of_pinas_tank(trigen, tmp_path):
    store = json.loads(trigen("trace", PINA, "--json", formats="csv,png").stdout)["stores"]["TS"]
    assert store["energy_in"] == pytest.approx(store["energy_out"] + store["energy_lost"])
    assert [store["unit_cost_in"], store["unit_cost_out"]] == pytest.approx([0.0113, 0.0126], abs=1e-4)
    rows = rows_of(tmp_path / "out/storage_paths.csv")
    assert ",".join(rows[0]).startswith(
        "storage,charge_period,discharge_period,charged_kwh,delivered_kwh,cost"
    )
    [path] = [row for row in rows if (row["charge_period"], row["discharge_period"]) == ("3", "15")]
    assert [float(path["charged_kwh"]), float(path["delivered_kwh"])] == pytest.approx(
        [209.44, 185.64], abs=0.1
    )
    assert (tmp_path / "out/storage_paths_TS.png").exists()


def test_a_month_is_drawn_as_a_map_under_any_names(trigen, tmp_path):
    name = "$a_b$ =1+1"
    case = {
        "time": {"step": "12h", "start": "2025-03-01"},
        "demands": {name: [0, 10] * 30},
        "prices": {name: {"buy": [0.1, 0.3] * 30}},
        "devices": {"[red] $_$": TANK | {"carrier": name, "capacity": 120}},
    }
    summary = json.loads(trigen("allocate", case, "--json", formats="png").stdout)
    assert summary["methods"]["discount"]["formation"]["unit_cost"] == pytest.approx({name: 0.1})
    trigen("trace", case, formats="png")
    assert {path.stem for path in tmp_path.glob("out/*.png")} >= {"storage_paths__red"}


def test_without_a_reference_price_allocate_asks_for_one(trigen):
    assert "allocation.reference" in trigen("allocate", NO_BOILER, status=2).stderr
    result = trigen("allocate", NO_BOILER, "--json", "--set", "allocation.reference.heat=0.05")
    costs = json.loads(result.stdout)["methods"]["discount"]["cost"]
    assert costs == pytest.approx({"electricity": 7.5, "heat": 2.5})


def test_without_a_reference_price_trace_says_that_it_takes_the_energy_rule(trigen):
    result = trigen("trace", NO_BOILER, "--json")
    summary = json.loads(result.stdout)
    assert (summary["method"], summary["stores"]["tank"]["cost_in"]) == ("energy", pytest.approx(5))
    assert "costed by the energy rule" in words(result.stderr)
    trigen("trace", NO_BOILER, "--method", "discount", status=2)


def test_trace_needs_a_store_but_no_demand(trigen):
    assert "has no store to trace" in trigen("trace", COGENERATION, status=2).stderr
    trader = {
        "prices": {"electricity": {"buy": [0.1, 0.4], "sell": [0.05, 0.3]}},
        "devices": {"battery": TANK | {"carrier": "electricity"}},
    }
    battery = json.loads(trigen("trace", trader, "--json").stdout)["stores"]["battery"]
    assert [battery["energy_out"], battery["cost_out"], battery["mean_age_hours"]] == pytest.approx(
        [1000, 100, 1]
    )


def test_trace_offers_every_rule():
    assert tuple(RULES) == trace.RULES


def test_a_unit_cost_far_from_the_usual_is_pointed_out(trigen):
    case = COGENERATION | {"demands": {"electricity": [100, 1], "heat": [100, 0]}}
    assert "furthest out" not in words(trigen("allocate", case).stdout)
    # The engine burns 10 and sells 99 kWh for 13.86, which leaves -3.86 for one kWh.
    said = words(trigen("allocate", case, "--set", "prices.electricity.sell=0.14").stdout)
    assert "In 1 period" in said
    assert "electricity in period 2 (01:00): -3.86" in said
