"""Several files on one run of periods."""

from datetime import datetime

import numpy as np
import pytest
from pytest import approx

from tests.reading.helpers import clock, every, read, refusal, request, stamped, values
from trigen_cli.case.tables import cache, read_columns


def together(*files, step=None, **keys):
    return read_columns([request(file, **keys) for file in files], step)


@pytest.fixture
def two_steps(write):
    return (
        write(stamped(every(60, "2025-01-06 00:00", 2)), "hours.csv"),
        write(stamped(every(30, "2025-01-06 00:00", 4), "time,heat_kwh"), "halves.csv"),
    )


def test_finest_file_sets_the_periods(two_steps):
    assert [array.tolist() for array in together(*two_steps).values] == [[1, 1, 2, 2], [2, 4, 6, 8]]


@pytest.mark.parametrize("step", [(1,), (2,), (0.25,), (2 / 3,), (0.75, 0.25)])
def test_energy_is_conserved_at_any_step(two_steps, step):
    columns = together(*two_steps, step=step)
    assert [array @ columns.hours for array in columns.values] == approx([3, 10])
    assert columns.hours[: len(step)] == approx(step)


def test_step_must_divide_the_file(two_steps):
    assert "does not divide" in refusal(together, *two_steps, step=(1.5,))


@pytest.mark.parametrize(
    ("first", "count"), [("2025-01-06 00:00", 3), ("2025-01-06 01:00", 2), ("2024-01-06 00:00", 2)]
)
def test_files_must_cover_the_same_time(write, two_steps, first, count):
    message = refusal(together, two_steps[0], write(stamped(every(60, first, count))))
    assert f"demand.csv covers {first}" in message
    assert "hours.csv covers 2025-01-06 00:00 to 2025-01-06 02:00" in message


def test_rows_without_stamps_must_fit(write, two_steps):
    assert together(two_steps[0], write("heat\n7\n8\n")).values[1].tolist() == [7, 8]
    assert "has 3 rows and no timestamps" in refusal(
        together, two_steps[0], write("heat\n7\n8\n9\n", "b.csv")
    )


def test_utc_meets_local_time_only_through_the_timezone(write, two_steps):
    utc = write(stamped(every(60, "2025-01-05 23:00", 2), "time (UTC),heat"))
    assert "Set timezone" in refusal(together, utc, two_steps[0])
    assert clock(together(utc, two_steps[0], timezone="Europe/Madrid"))[0] == "2025-01-06 00:00"


def test_start_dates_a_file_without_a_year(write):
    path = write(stamped(["07/14 01:00:00", "07/14 02:00:00"], "Date/Time,heat"))
    assert not read(path).year_known
    dated = read(path, start=datetime(2023, 7, 14))
    assert (dated.year_known, clock(dated)[0]) == (True, "2023-07-14 00:00")
    assert "time.start is 2023-01-01" in refusal(read, path, start=datetime(2023, 1, 1))


def test_start_does_not_move_a_dated_file(two_steps):
    columns = read(two_steps[0], start=datetime(2030, 1, 1))
    assert clock(columns)[0] == "2025-01-06 00:00"
    assert "time.start is not used" in columns.warnings[0]


def typical_year(write, header="time"):
    """Each value is its hour of the year, from 1. The months come from two years."""
    stamps = [f"{2010 + int(text[5:7]) % 2}{text[4:]}" for text in every(60, "2001-01-01 00:00", 8760)]
    return write(stamped(stamps, f"{header},heat"), "year.csv")


def test_typical_year_is_matched_by_date(write):
    year = typical_year(write)
    assert together(year, write(stamped(every(60, "2024-12-31 23:00", 2)))).values[0].tolist() == [8760, 1]
    leap = write(stamped(every(60, "2024-02-28 23:00", 2)), "leap.csv")
    assert "no 29 February" in refusal(together, year, leap)
    assert together(year, leap, fill="previous").values[0].tolist() == [59 * 24, 58 * 24 + 1]


def test_typical_year_keeps_standard_time_in_summer(write):
    noon = write(stamped(every(60, "2025-07-01 12:00", 2)))
    hours_before = 181 * 24
    assert together(typical_year(write), noon, timezone="Europe/Madrid").values[0][0] == hours_before + 12


def test_typical_year_in_utc_is_turned_to_local_time(write):
    columns = read(typical_year(write, "time (UTC)"), timezone="Europe/Madrid")
    assert (clock(columns)[0][5:], columns.values[0][:2].tolist()) == ("01-01 00:00", [8760, 1])
    assert columns.values[0].sum() == np.arange(1, 8761).sum()


def test_file_is_parsed_once_until_it_changes(write, monkeypatch):
    path = write("heat\n1\n")
    read(path).values[0][0] = 99
    with monkeypatch.context() as patch:
        patch.delattr(cache.ColumnReader, "read")
        assert values(path, scale=2) == [2]
    assert values(write("heat\n15\n")) == [15]


def test_cache_is_bounded(write, monkeypatch):
    monkeypatch.setattr(cache, "MOST_VALUES", 5)
    for index in range(4):
        read(write("heat\n1\n2\n", f"{index}.csv"))
    assert len(cache._columns) == 2
