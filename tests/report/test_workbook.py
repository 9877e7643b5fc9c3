"""The workbook and the CSV files, read back."""

import csv
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
from openpyxl import load_workbook

import trigen_cli
from tests.paths import CASES
from trigen_cli.report.content import Column, Report, Section, Table
from trigen_cli.report.writers import workbook
from trigen_cli.report.writers.folder import write_report


def write(folder, *tables):
    report = Report("test", "Title", Path("case.yaml"), [Section("test", "Part", {}, tables=list(tables))])
    written = write_report(report, folder, ("xlsx", "csv"))
    return load_workbook(folder / "test.xlsx"), written


def table(*columns, title="Table"):
    return Table("table", title, lambda: list(columns))


def texts(sheet):
    return [value for row in sheet.values for value in row if isinstance(value, str)]


@pytest.mark.parametrize("repeats", [1, 300], ids=["through openpyxl", "as a long table"])
def test_cells_keep_their_types(tmp_path, repeats):
    names = ["=1+1", "<a> & b", "#N/A", "007"] * repeats
    times = np.datetime64("2025-03-30T01:15") + np.arange(len(names)) * np.timedelta64(15, "m")
    powers = np.tile([1234.56789012345, np.nan, -1e-9, np.inf], repeats)
    book, _ = write(
        tmp_path,
        table(
            Column("name", names),
            Column("time", times, "time"),
            Column("power", powers, "amount", "Power", "kW"),
        ),
    )
    sheet = book["Table"]
    header, *rows = sheet.values
    assert header == ("name", "time", "Power (kW)")
    assert [row[0] for row in rows] == names
    assert [row[1] for row in rows] == times.astype(datetime).tolist()
    assert [row[2] for row in rows] == [1234.56789012345, None, -1e-9, "unlimited"] * repeats
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert (sheet["B2"].number_format, sheet["C2"].number_format) == ("yyyy-mm-dd hh:mm", "#,##0.0")
    assert sheet.column_dimensions["B"].width > len("2025-03-30 01:15")
    assert sheet.freeze_panes == "C2"


def test_the_limits_are_excel_s():
    assert (workbook.MOST_ROWS + 1, workbook.MOST_COLUMNS) == (2**20, 2**14)


@pytest.mark.parametrize(("rows", "sheets"), [(1000, 1), (1001, 2), (2500, 3)])
def test_a_table_past_the_row_limit_goes_on_and_says_so(tmp_path, monkeypatch, rows, sheets):
    monkeypatch.setattr(workbook, "MOST_ROWS", 1000)
    numbers = np.arange(rows)
    book, written = write(
        tmp_path, table(Column("n", numbers, "count"), Column("half", numbers / 2, "amount"))
    )
    parts = [list(sheet.values) for sheet in book.worksheets[1:]]
    assert [part[0] for part in parts] == [("n", "half")] * sheets
    assert [row for part in parts for row in part[1:]] == [(n, n / 2) for n in range(rows)]
    said = [text for text in (*written.warnings, *texts(book["Summary"])) if f"over {sheets} sheets" in text]
    assert len(said) == (2 if sheets > 1 else 0)
    assert len((tmp_path / "table.csv").read_text().splitlines()) == rows + 1


def test_a_table_past_the_column_limit_repeats_its_first_column(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_COLUMNS", 3)
    book, _ = write(tmp_path, table(*(Column(key, [1]) for key in "abcd")))
    assert [next(sheet.values) for sheet in book.worksheets[1:]] == [("a", "b", "c"), ("a", "d")]


def test_sheet_names_are_legal_and_distinct(tmp_path):
    titles = ["summary", "History", "a/b: [c]?", "'quoted'", "x" * 40, "x" * 41, "*"]
    book, written = write(tmp_path, *(table(Column("n", [1]), title=title) for title in titles))
    wanted = ["summary 2", "History 2", "a b c", "quoted", "x" * 31, "x" * 29 + " 2", "Table"]
    assert book.sheetnames[1:] == wanted
    assert len(set(written.files)) == len(titles) + 2


def test_csv_keeps_every_digit_and_disarms_only_formulas(tmp_path):
    write(
        tmp_path,
        table(Column("=key", ["-5", "-x", "@a", "a,b"]), Column("n", np.array([1 / 3, -0.0, np.nan, -2]))),
    )
    assert list(csv.reader((tmp_path / "table.csv").read_text().splitlines())) == [
        ["'=key", "n"],
        ["-5", repr(1 / 3)],
        ["'-x", "0.0"],
        ["'@a", ""],
        ["a,b", "-2.0"],
    ]


def test_the_summary_comes_first_and_says_what_it_was_made_from(tmp_path):
    case = trigen_cli.load_case(CASES / "simple-trigeneration" / "case.yaml")
    book = load_workbook(trigen_cli.run_stage(case, solver="highs").write(tmp_path, "xlsx")[0])
    facts = {row[0]: row[1] for row in book.worksheets[0].values if len(row) > 1}
    assert facts["Total cost"] == pytest.approx(660.818, abs=1e-3)
    assert facts["Program"] == f"trigen {trigen_cli.__version__}"
    assert (facts["Solver"], facts["Hash of the inputs (SHA-256)"]) == ("highs", case.digest)
    assert ("prices.gas.buy", 0.025) in [row[:2] for row in book["Inputs"].values]
    assert ("demands.heat", "demand.csv", "heat_kw", "kW") in [
        row[:4] for row in book["Input columns"].values
    ]


def test_no_cell_names_the_consultant_s_folders(tmp_path):
    folder = tmp_path / "difficult client"
    folder.mkdir()
    (folder / "loads.csv").write_text("heat_kw\n10\n20\n")
    (folder / "base.yaml").write_text(
        "series: loads.csv\ndemands: {heat: heat_kw}\nprices: {gas: {buy: 0.1}}"
    )
    plant = "extends: base.yaml\ndevices: {boiler: {type: boiler, efficiency: 0.9}}\n"
    for carriers in ("", "carriers: {heat: {exergy_factor: 0.2}}"):  # a stage left out; a warning
        (folder / "case.yaml").write_text(plant + carriers)
        result = trigen_cli.run_all(folder / "case.yaml")
        assert folder.name in str([result.summary["warnings"], result.summary["skipped"]])
        book = load_workbook(result.write(tmp_path / "out", "xlsx")[0])
        assert not [text for sheet in book for text in texts(sheet) if folder.name in text]
