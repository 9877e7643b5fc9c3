"""Files in real layouts, and real downloads."""

import pytest
from pytest import approx

from tests.paths import DATA, shared
from tests.reading.helpers import clock, read, refusal, request
from trigen_cli.case.tables import read_columns

INPUTS = DATA / "inputs"


@pytest.mark.parametrize(
    ("file", "column", "quantity", "expected", "hours"),
    [
        ("market-spring.csv", "Day-ahead Price", "price", [0.0915, 0.0842, 0.0799, -0.0034, 1.1026], 1),
        (
            "market-autumn-semicolon.csv",
            "Preis",
            "price",
            [0.0551, 0.048, 0.04125, 0.03975, -0.0005, 1.2044],
            1,
        ),
        ("energyplus-meter.csv", "Electricity:Facility", "power", [40, 30, 20, 10], 1),
        ("trnsys-printer.prt", "QLoad", "power", [12, 14, 10, 8], 0.5),
        ("trnsys-printer.prt", "TTank", "temperature", [51, 52.5, 52, 51.5], 0.5),
        ("spreadsheet-cp1252.csv", "Calefacción", "power", [120.5, 110, 99.5], 1),
        ("spreadsheet-cp1252.csv", "Refrigeración", "power", [10, 20, 30], 1),
        ("survey.xlsx", "Heat", "power", [20, 24, 28, 32], 0.25),
    ],
)
def test_sample(file, column, quantity, expected, hours):
    columns = read(INPUTS / file, column, quantity)
    assert columns.values[0] == approx(expected)
    assert columns.hours.tolist() == [hours] * len(expected)
    assert not columns.warnings


@pytest.mark.parametrize(
    ("file", "column", "quantity", "hours"),
    [
        ("market-spring.csv", "Day-ahead Price", "price", [0, 1, 3, 4, 5]),
        ("market-autumn-semicolon.csv", "Preis", "price", [0, 1, 2, 2, 3, 4]),
        ("energyplus-meter.csv", "Electricity:Facility", "power", [21, 22, 23, 0]),
    ],
)
def test_periods_start_on_the_local_clock(file, column, quantity, hours):
    assert [int(text[11:13]) for text in clock(read(INPUTS / file, column, quantity))] == hours


def test_gap_is_named_with_its_remedy():
    message = refusal(read, INPUTS / "gap.csv", "heat_kw")
    assert "2025-01-06 02:00 and 2025-01-06 03:00" in message
    assert "set fill" in message


def test_description_says_how_the_column_was_read():
    (reading,) = read(INPUTS / "spreadsheet-cp1252.csv", "refrigeración").readings
    assert (reading.column, reading.unit) == ("Refrigeración (MW)", "MW")
    for fact in (
        "3 values of 1 h",
        "Windows-1252",
        "semicolons",
        "decimal comma",
        "day-first",
        "row 8 left out",
    ):
        assert fact in reading.description


@pytest.mark.parametrize(
    ("file", "sun", "temperature"),
    [("chicago_tmy3.epw", 1406.646, 9.988), ("granada_swec.epw", 1777.262, 14.877)],
)
def test_epw_download(file, sun, temperature):
    path = shared(f"data/weather/{file}")
    columns = read_columns(
        [request(path, "ghi", "irradiance"), request(path, "dry bulb", "temperature")], None
    )
    assert columns.values[0] @ columns.hours == approx(sun, abs=1e-3)
    assert columns.values[1].mean() == approx(temperature, abs=1e-3)
    assert (len(columns.hours), columns.year_known, clock(columns)[0][5:]) == (8760, False, "01-01 00:00")


def test_pvgis_download():
    columns = read(shared("data/downloads/pvgis_tmy_45N_8E.csv"), "G(h)", "irradiance")
    assert (len(columns.hours), columns.year_known) == (8760, False)
    assert columns.values[0].sum() == approx(1435.861, abs=1e-3)


def test_smart_meter_download():
    columns = read(shared("data/downloads/smartmeter_eredes_15min.xlsx"), "Consumo registado, Ativa")
    assert (len(columns.hours), clock(columns)[0]) == (35_040, "2024-09-13 00:00")
    assert columns.values[0] @ columns.hours == approx(12_632.109, abs=1e-3)


@pytest.mark.parametrize("typical_days", [False, True])
def test_energyplus_download(typical_days):
    path = shared("data/downloads/energyplus_5zone_2days.csv")
    name = "Environment:Site Outdoor Air Drybulb Temperature"
    columns = read(path, name, "temperature", typical_days=typical_days)
    assert columns.hours.tolist() == [1] * 48
    assert columns.values[0].mean() == approx(12.4708, abs=1e-4)
    assert any("2 separate days" in text for text in columns.warnings) != typical_days


def epw(sun):
    head = "LOCATION,Town,,,,0,40,0,1,0\nCOMMENTS 1,none\nDATA PERIODS,1,1,Data,Sunday,1/1,1/1\n"
    return head + "".join(
        f"1999,1,1,{n},60,?,5{',0' * 6},{x}{',0' * 21}\n" for n, x in enumerate(sun, start=1)
    )


def test_epw_code_for_a_missing_value_is_a_gap(write):
    path = write(epw([100, 9999, 300]), "town.epw")
    assert "row 5" in refusal(read, path, "ghi", "irradiance")
    assert read(path, "ghi", "irradiance", fill="interpolate").values[0] == approx([0.1, 0.2, 0.3])


def test_pvgis_series_has_units_and_whole_hours(write):
    text = "Slope: 30 deg.\n\ntime,P,G(i)\n20200601:0910,1500.0,600.0\n20200601:1010,2000.0,800.0\n"
    columns = read(write(text + "\nP: power (W)\n"), "P", timezone="Europe/Madrid")
    assert columns.values[0] == approx([1.5, 2])
    assert clock(columns) == ["2020-06-01 11:00", "2020-06-01 12:00"]


def test_smard_export_in_english(write):
    text = (
        "Start date;End date;Germany/Luxembourg [€/MWh] Original resolutions\n"
        "Jan 1, 2024 12:00 AM;Jan 1, 2024 1:00 AM;0.10\nJan 1, 2024 1:00 AM;Jan 1, 2024 2:00 AM;1,204.40\n"
    )
    assert read(write(text), "Germany/Luxembourg", "price").values[0] == approx([0.0001, 1.2044])


def test_entsoe_export_that_changes_to_quarter_hours(write):
    edges = ["30/09/2025 22:00", "30/09/2025 23:00", *(f"01/10/2025 00:{m:02}" for m in (0, 15, 30))]
    ranges = [f"{edges[n]}:00 - {edges[n + 1]}:00,BZN|XX,{n}0" for n in range(4)]
    path = write("\n".join(["MTU (CET/CEST),Area,Day-ahead Price (EUR/MWh)", *ranges]))
    assert read(path, "Day-ahead Price", "price").hours.tolist() == [1, 1, 0.25, 0.25]


def test_energyplus_variable_reported_less_often_than_others(write):
    text = (
        "Date/Time,A [W](TimeStep),B [J](Hourly)\n 01/02  00:30:00,1,\n 01/02  01:00:00,2,3600000\n"
        " 01/02  01:30:00,3,\n 01/02  02:00:00,4,7200000\n"
    )
    columns = read(write(text), "B")
    assert columns.values[0] == approx([1, 2])
    assert clock(columns)[0][5:] == "01-02 00:00"


@pytest.mark.parametrize("frequency", ["Hourly", "TimeStep"])
def test_energyplus_blank_where_a_value_is_due_is_a_gap(write, frequency):
    text = f"Date/Time,A [W]({frequency})\n 01/02  01:00:00,\n 01/02  02:00:00,2\n 01/02  03:00:00,3\n"
    assert "row 2" in refusal(read, write(text), "A")
