"""init, validate, schema, optimize and run, as a user calls them."""

import csv
import json
import re
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.paths import CASES, DATA, ROOT
from tests.support import SOLVERS
from trigen_cli.cli import COMMANDS, main
from trigen_cli.cli.init import examples
from trigen_cli.errors import InfeasibleError
from trigen_cli.stages.registry import STAGES

PINA = CASES / "simple-trigeneration" / "case.yaml"
# Our column, to the paper's and its sign there.
TABLE_3 = {
    "demand.electricity": ("Ed", 1),
    "CM.gas": ("Fc", -1),
    "CM.electricity": ("Wc", 1),
    "AB.oil": ("Fa", -1),
    "AB.heat": ("Qa", 1),
    "AC.heat": ("Qr", -1),
    "AC.cooling": ("Rq", 1),
    "EC.electricity": ("Er", -1),
    "EC.cooling": ("Re", 1),
    "TS.cooling": ("RTS", -1),
    "TS.level": ("Srf", 1),
    "dump.heat": ("Qcl", 1),
}


def read_csv(path):
    lines = [line for line in Path(path).read_text(encoding="utf-8").splitlines() if line[0] != "#"]
    return list(csv.DictReader(lines))


def test_init_then_optimize_writes_a_workbook_and_figures(trigen):
    assert "Next: trigen optimize" in trigen("init").stdout
    assert "660.82 EUR" in trigen("optimize").stdout
    carriers = ("electricity", "heat", "cooling", "gas", "oil")
    figures = {"energy_flows.png", "costs.png", *(f"balance_{carrier}.png" for carrier in carriers)}
    assert {path.name for path in Path("outputs/case").iterdir()} == {
        *figures,
        "optimize.xlsx",
        "summary.json",
    }
    assert len(load_workbook("outputs/case/optimize.xlsx")["Figures"]._images) == len(figures)


def test_init_overwrites_nothing(trigen, folder):
    Path("demand.csv").write_text("mine")
    assert "would overwrite demand.csv" in trigen("init", status=2).stderr
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"demand.csv": "mine"}


def test_init_makes_its_case_the_default(trigen, summary, write_case):
    summary("optimize", write_case("old.yaml"))
    trigen("init")
    assert summary("optimize")["case"]["file"] == "case.yaml"


def test_init_lists_the_examples_and_refuses_others(trigen):
    listed = [line.split()[0] for line in trigen("init", "--list").stdout.splitlines()]
    assert listed == sorted(folder.name for folder in CASES.iterdir() if folder.is_dir())
    assert "simple-trigeneration" in trigen("init", "../..", status=2).stderr


@pytest.mark.parametrize("example", examples())
def test_each_example_is_valid_where_init_puts_it(trigen, example):
    hint = trigen("init", example, "--to", "a b").stdout.splitlines()[-1]
    command, case = re.fullmatch(r"Next: trigen (\w+) '(a b/.*)'", hint).groups()
    assert command in json.loads(trigen("validate", case, "--json").stdout)["stages"]


def test_validate_says_how_a_column_was_read_and_writes_nothing(trigen, write_case, folder):
    Path("loads.csv").write_text("Heat [MW];other\n0,01;1\n0,03;2\n")
    write_case(series="loads.csv", demands={"heat": "Heat"})
    text = " ".join(trigen("validate").stdout.split())
    assert "decimal comma" in text
    assert "Read as 10.0 to 30.0 kW" in text
    assert {path.name for path in folder.iterdir()} == {"case.yaml", "loads.csv"}


def test_validate_finds_a_fault_in_a_scenario(trigen, write_case):
    write_case(scenarios={"fine": {"prices.gas.buy": 1}, "wrong": {"devices.boiler.efficiency": 85}})
    assert "devices.boiler.efficiency" in trigen("validate", status=2).stderr


def test_the_schema_is_json_and_all_its_references_resolve(trigen):
    text = trigen("schema").stdout
    schema = json.loads(text)
    assert {"devices", "demands", "tariffs"} <= schema["properties"].keys()
    assert set(re.findall(r'"#/\$defs/([^"]+)"', text)) <= schema["$defs"].keys()
    # Only a file without `extends` must give the required keys.
    assert "required" not in schema["$defs"]["Boiler"]
    assert "efficiency" in schema["$defs"]["WholeBoiler"]["required"]


def test_the_case_reference_is_current(trigen):
    page = (ROOT / "docs" / "case-reference.md").read_text(encoding="utf-8")
    is_current = page == trigen("schema", "--markdown").stdout
    assert is_current, "Run: trigen schema --markdown > docs/case-reference.md"
    headings = {
        re.sub(r"[^\w -]", "", text).lower().replace(" ", "-") for text in re.findall("## (.*)", page)
    }
    assert set(re.findall(r"\]\(#(.*?)\)", page)) <= headings


@pytest.mark.parametrize("name", COMMANDS)
def test_the_manual_names_every_option(name):
    page = (ROOT / "docs" / "commands.md").read_text(encoding="utf-8")
    flags = {
        flag for option in main.get_command(None, name).params for flag in option.opts if flag[:2] == "--"
    }
    assert f"trigen {name}" in page
    assert {flag for flag in flags if not re.search(rf"{flag}\b", page)} == set()


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_dispatch_csv_has_the_fixed_columns_and_pina_s_table_3(trigen, solver):
    trigen("optimize", PINA, "--out", "out", "--formats", "csv", "--solver", solver)
    rows = read_csv("out/dispatch.csv")
    assert next(iter(rows[0])) == "period"
    assert [row["period"] for row in rows] == [str(period) for period in range(1, 25)]
    assert rows[0].keys() == {
        *("period", "demand.electricity", "demand.heat", "demand.cooling"),
        *("CM.gas", "CM.electricity", "CM.heat", "AB.oil", "AB.heat", "AC.heat", "AC.cooling"),
        *("EC.electricity", "EC.cooling", "TS.cooling", "TS.level"),
        *("buy.electricity", "buy.gas", "buy.oil", "sell.electricity", "dump.heat"),
    }
    published = read_csv(DATA / "reference/simple-trigeneration/published-dispatch.csv")
    for ours, theirs in zip(rows, published[:24], strict=True):
        for key, (column, sign) in TABLE_3.items():
            assert sign * float(ours[key]) == pytest.approx(float(theirs[column]), abs=0.25), key
        bought = float(ours["buy.electricity"]) - float(ours["sell.electricity"])
        assert bought == pytest.approx(float(theirs["Egrid"]), abs=0.25)


def test_run_puts_every_stage_in_one_workbook_after_one_solve(trigen, monkeypatch):
    from trigen_cli.stages import study

    solves, optimize = [], study.optimize
    monkeypatch.setattr(study, "optimize", lambda *given: solves.append(given) or optimize(*given))
    summary = json.loads(trigen("run", PINA, "--out", "out", "--formats", "xlsx", "--json").stdout)
    assert len(solves) == 1
    assert [*summary["stages"], *summary["skipped"]] == list(STAGES)
    assert list(summary["skipped"]) == ["invest"]
    assert summary["stages"]["allocate"]["total"] == pytest.approx(660.818, abs=1e-3)

    assert [path.name for path in Path("out").glob("*.xlsx")] == ["run.xlsx"]
    workbook = load_workbook("out/run.xlsx")
    assert workbook.sheetnames[:2] == ["Summary", "Contents"]
    rows = list(workbook["Contents"].iter_rows(max_col=2))
    links = {name.hyperlink.location: note.value for name, note in rows if name.hyperlink}
    assert list(links) == ["'{}'!A1".format(name.replace("'", "''")) for name in workbook.sheetnames[2:]]
    assert all(links.values())
    assert ("invest", summary["skipped"]["invest"]) in [(name.value, note.value) for name, note in rows]


def test_run_keeps_the_other_stages_when_a_later_one_cannot_be_solved(summary, write_case, monkeypatch):
    def fail(study, **options):
        raise InfeasibleError("A coalition cannot meet its demand.")

    monkeypatch.setattr("trigen_cli.stages.allocate.run", fail)
    found = summary("run", write_case())
    assert list(found["stages"]) == ["optimize", "marginal"]
    assert "allocate is left out. A coalition cannot meet its demand." in found["warnings"]


def test_run_fails_as_optimize_does(trigen, write_case):
    trigen("run", write_case(demands={"heat": [99]}), status=3)
    assert not Path("outputs").exists()


@pytest.mark.parametrize(("example", "stage"), [("three-services", "allocate"), ("cgam", "exergy")])
def test_a_file_without_a_plant_runs_its_one_stage(trigen, summary, example, stage):
    assert list(summary("run", CASES / example)["stages"]) == [stage]
    assert f"Run trigen {stage}" in trigen("optimize", CASES / example, status=2).stderr


def test_run_takes_the_methods_of_allocate(trigen, summary, write_case):
    found = summary("run", write_case(), "--method", "energy", "--method", "shapley", "--workers", 1)
    assert list(found["stages"]["allocate"]["methods"]) == ["energy", "shapley"]
    assert "Did you mean shapley?" in trigen("run", "--method", "shaply", status=2).stderr
