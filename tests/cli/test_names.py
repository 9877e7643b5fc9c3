"""A user's names stay text: in the workbook, the CSV, file names, the terminal and the figures."""

import csv
from pathlib import Path

import pytest
from openpyxl import load_workbook

import trigen_cli

TITLE = "=1+1 [red] $a_b$ \x1b[31m"
CASE = {
    "name": TITLE,
    "currency": "$",
    "demands": {"../x": [10, 20, 5]},
    "prices": {"[red]": {"buy": [0.1, 0.3, 0.2]}},
    "devices": {
        "=1+1": {"type": "converter", "inputs": {"[red]": 2}, "outputs": {"../x": 1}, "capacity": 15},
        "$a_b^$": {"type": "converter", "inputs": {"[red]": 3}, "outputs": {"../x": 1}, "capacity": 9},
        "_tank": {"type": "storage", "carrier": "../x", "capacity": 2},
        "#NUM!": {"type": "converter", "inputs": {"[red]": 9}, "outputs": {"../x": 1}, "capacity": 1},
    },
}


def test_names_stay_text_in_every_file_of_every_stage(trigen, write_case, folder):
    result = trigen("run", write_case(**CASE), "--out", "out", "--formats", "xlsx,csv")
    assert all(name in result.stdout for name in ("=1+1", "[red]", "$a_b^$", "../x"))
    assert "\x1b" not in result.output
    assert {path.name for path in folder.parent.iterdir()} == {folder.name}
    assert {path.name for path in folder.iterdir()} == {"case.yaml", "out", ".trigen"}

    cells = [cell for sheet in load_workbook("out/run.xlsx") for row in sheet.iter_rows() for cell in row]
    assert {"=1+1", "#NUM!", "../x", "$a_b^$"} <= {cell.value for cell in cells}
    assert not [cell.value for cell in cells if cell.data_type in ("f", "e")]

    fields = set()
    for path in Path("out").glob("*.csv"):
        fields.update(*csv.reader(path.read_text(encoding="utf-8").splitlines()))
    assert "'=1+1" in fields
    assert not [field for field in fields if field.startswith("=")]


def test_names_stay_text_in_figures_and_their_files(write_case):
    result = trigen_cli.run_stage(write_case(**CASE))
    (legend,) = result.figure("balance_../x").legends
    assert {text.get_text() for text in legend.get_texts()} == {"Demand", "=1+1", "$a_b^$", "_tank"}
    # As mathtext, $a_b^$ would not parse.
    paths = result.write("out", "png")
    assert {path.parent for path in paths} == {Path("out")}
    assert {"balance__x.png", "balance__red.png"} <= {path.name for path in Path("out").iterdir()}


def test_an_error_message_carries_no_escape_sequence(trigen, write_case):
    result = trigen("validate", write_case(), "--set", "devices.boiler.\x1b]0;x\x07=1", status=2)
    assert "\x1b" not in result.stderr
    assert "\x07" not in result.stderr


@pytest.mark.parametrize(("name", "stem"), [("con", "con_"), ("a b.c", "a_b_c"), ("Kälte", "Kälte")])
def test_a_case_s_name_gives_a_folder_that_every_system_accepts(trigen, write_case, name, stem):
    trigen("optimize", write_case(f"{name}/case.yaml"), "--formats", "json")
    assert Path("outputs", stem, "summary.json").is_file()
