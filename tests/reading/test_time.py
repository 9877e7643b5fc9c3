"""Stamps, clock changes, gaps and duplicates."""

import pytest

from tests.reading.helpers import clock, every, read, refusal, stamped, values

LAST_HOURS = ["2025-01-13 22:00", "2025-01-13 23:00"]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("time", "2025-01-13T22:00:00.000", "2025-01-13T23:00:00.000"),
        ("time", "13/01/2025 22:00", "13/01/2025 23:00"),
        ("time", "1/13/25 10:00 PM", "1/13/25 11:00 p.m."),
        ("time", "Mon 13-Jan-2025 22:00", "Mon 13-Jan-2025 23:00"),
        ("time", "January 13, 2025 10 PM", "January 13, 2025 11 PM"),
        ("time", "13. Januar 2025 22:00 Uhr", "13. Januar 2025 23:00 Uhr"),
        ("time", "2025-01-13T22:00+01:00", "2025-01-13T23:00+0100"),
        ("time", "2025-01-13 22:00-06:00", "2025-01-13 23:00-06:00"),
        ("time", "2025-01-13 22:00-23:00", "2025-01-13 23:00-24:00"),
        ("time", "2025-01-13 23:00", "2025-01-13 24:00"),
        ("time", "2025-01-13 21:59:58", "2025-01-13 23:00:03"),
        ("time", "2025-01-13 22", "2025-01-13 23"),
        ("time", "13/01/2025 22h", "13/01/2025 23h"),
        ("time", "13.01.2025 - 22:00", "13.01.2025 - 23:00"),
        ("time", "22:00 13/01/2025", "23:00 13/01/2025"),
        ("time", "2025年1月13日 22:00", "2025年1月13日 23:00"),
        ("time", "2025. 01. 13. 22:00", "2025. 01. 13. 23:00"),
        ("time", "2025-Jan-13 22:00", "2025-Jan-13 23:00"),
        ("time", "13 de enero de 2025 22:00", "13 de enero de 2025 23:00"),
        ("time", "Mon Jan 13 22:00:00 2025", "Mon Jan 13 23:00:00 2025"),
        ("time", "2025-01-13T22:00+01:00[Europe/Berlin]", "2025-01-13 23:00 +0100 CET"),
        ("time", "202501132200", "202501132300"),
        ("time", "45670,9166667", "45670,9583333"),
        ("timestamp", "1736805600", "1736809200"),
        ("Interval end", "2025-01-13 23:00", "2025-01-14 00:00"),
        ("date;time", "13.01.2025;22:00", "13.01.2025;23:00"),
        ("date;time", "13.01.2025;22:00", ";23:00"),
        ("date;time", "20250113;2200", "20250113;2300"),
        ("time;date", "22:00;2025-01-13 00:00:00", "23:00;2025-01-13 00:00:00"),
        ("date;hour", "2025-01-13;23", "2025-01-13;24"),
        ("date;weekday;hour", "2025-01-13;Mon;22", "2025-01-13;Mon;23"),
        ("date;time", "2025-01-13;22:00 - 23:00", "2025-01-13;23:00 - 00:00"),
        ("Datum;Anfang;Ende", "13.01.2025;22:00;23:00", "13.01.2025;23:00;00:00"),
        ("date;start time;end time", "2025-01-13;22:00;22:59", "2025-01-13;23:00;23:59"),
        ("date;hour;minute", "2025-01-13;22;0", "2025-01-13;23;0"),
        ("year;month;day;hour", "2025;1;13;22", "2025;1;13;23"),
        ("meter;time", "20240101;2025-01-13 22:00", "20240101;2025-01-13 23:00"),
    ],
)
def test_forms_of_the_same_two_hours(write, header, first, second):
    columns = read(write(stamped([first, second], f"{header};heat", ";")))
    assert (clock(columns), columns.hours.tolist()) == (LAST_HOURS, [1, 1])


def test_month_and_day_without_a_year(write):
    columns = read(write(stamped(['"Mar 2, 12:00 am"', '"Mar 2, 01:00 am"'])))
    assert (clock(columns)[1][5:], columns.year_known) == ("03-02 01:00", False)


def test_counters_are_not_stamps(write):
    columns = read(write("month,hour,heat\n1,0,5\n1,18,6\n"))
    assert (columns.starts, columns.hours) == (None, None)


def test_twelve_is_midnight_in_am(write):
    assert clock(read(write(stamped(["1/13/2025 12:00 AM", "1/13/2025 12:00 PM"]))))[0] == "2025-01-13 00:00"


def test_date_order_comes_from_the_whole_column(write):
    assert clock(read(write(stamped(["12/01/2025", "13/01/2025"]))))[0] == "2025-01-12 00:00"
    assert (
        clock(read(write(stamped(["01/02/2025 23:00", "01/03/2025 00:00"]), "b.csv")))[0]
        == "2025-01-02 23:00"
    )


@pytest.mark.parametrize("stamps", [["01/02/2025 00:00", "01/02/2025 01:00"], ["01/02/2025", "01/03/2025"]])
def test_ambiguous_date_order_is_asked_for(write, stamps):
    path = write(stamped(stamps))
    assert "Set dates to day-first or month-first" in refusal(read, path)
    assert clock(read(path, dates="day-first"))[0] == "2025-02-01 00:00"
    assert clock(read(path, dates="month-first"))[0] == "2025-01-02 00:00"


def test_whole_days_that_start_one_step_late_are_labelled_by_their_ends(write):
    path = write(stamped(every(60, "2025-01-06 01:00", 24)))
    assert clock(read(path))[0] == "2025-01-06 00:00"
    assert clock(read(path, stamps="start"))[0] == "2025-01-06 01:00"


def test_unclear_label_is_warned_of(write):
    path = write(stamped(every(60, "2025-01-06 01:00", 5)))
    assert "Set stamps to end" in read(path).warnings[0]
    assert not read(path, stamps="end").warnings


def test_newest_first_and_unsorted(write):
    hours = every(60, "2025-01-06 00:00", 4)
    assert values(write(stamped(hours[::-1]))) == [4, 3, 2, 1]
    assert values(write(stamped(hours[2:] + hours[:2]), "b.csv")) == [3, 4, 1, 2]


def test_lone_date_is_a_day(write):
    assert values(write("date,heat_kwh\n2025-01-13,48\n")) == [2]


def test_leap_day_and_months(write):
    assert clock(read(write(stamped(["28.02.2024", "29.02.2024", "01.03.2024"]))))[1] == "2024-02-29 00:00"
    months = read(write("month,heat_kwh\n2024-01-01,744\n2024-02-01,696\n", "b.csv"))
    assert (months.hours.tolist(), months.values[0].tolist()) == ([744, 696], [1, 1])


@pytest.mark.parametrize(
    ("day", "hours", "label", "starts"),
    [
        ("2025-03-30", [0, 1, 3, 4], "start", [0, 1, 3, 4]),
        ("2025-03-30", [0, 2, 3], "start", [0, 2, 3]),
        ("2025-03-09", [0, 1, 3, 4], "start", [0, 1, 3, 4]),
        ("2025-11-02", [0, 1, 1, 2], "start", [0, 1, 1, 2]),
        ("2025-03-30", [1, 3, 4], "end", [0, 1, 3]),
        ("2025-03-30", [1, 2, 4, 5], "end", [0, 1, 3, 4]),
        ("2025-10-26", [1, 2, 2, 3, 4], "end", [0, 1, 2, 2, 3]),
        ("2025-10-26", [1, 2, 3, 3, 4], "end", [0, 1, 2, 2, 3]),
    ],
)
def test_clock_changes(write, day, hours, label, starts):
    columns = read(write(stamped(f"{day} {hour:02}:00" for hour in hours)), stamps=label)
    assert [int(text[11:13]) for text in clock(columns)] == starts
    assert columns.values[0].tolist() == list(range(1, len(hours) + 1))
    assert set(columns.hours) == {1}


def test_repeated_hour_sorted_by_the_clock(write):
    times = ["01:30", "02:00", "02:00", "02:30", "02:30", "03:00"]
    assert values(write(stamped(f"2025-10-26 {time}" for time in times))) == [1, 2, 4, 3, 5, 6]


def test_timezone_tells_a_gap_from_another_country_s_clock_change(write):
    path = write(stamped(f"2025-03-09 0{hour}:00" for hour in (0, 1, 3, 4)))
    assert "1 hour is missing, from 2025-03-09 02:00" in refusal(read, path, timezone="Europe/Madrid")
    assert "is not known" in refusal(read, path, timezone="Madrid")


def test_utc_is_shown_on_the_plant_s_clock(write):
    path = write(stamped(["2025-03-30T00:00Z", "2025-03-30T01:00Z"]))
    assert clock(read(path, timezone="Europe/Madrid")) == ["2025-03-30 01:00", "2025-03-30 03:00"]
    assert "Set timezone" in read(path).warnings[0]


def test_standard_time_all_year_is_shown_on_the_plant_s_clock(write):
    path = write(stamped(every(60, "2025-03-30 00:00", 4)))
    assert clock(read(path))[-1] == "2025-03-30 03:00"
    assert clock(read(path, timezone="Europe/Madrid"))[-1] == "2025-03-30 04:00"


@pytest.mark.parametrize(
    ("fill", "expected"),
    [("interpolate", [1, 2, 3, 4, 6]), ("previous", [1, 2, 2, 2, 6]), ("zero", [1, 2, 0, 0, 6])],
)
def test_gaps_are_filled_on_request(write, fill, expected):
    text = "time,heat\n2025-01-06 00:00,1\n2025-01-06 01:00,2\n2025-01-06 03:00,{}\n2025-01-06 04:00,6\n"
    columns = read(write(text.format(4 if fill == "interpolate" else "n/a")), fill=fill)
    assert columns.values[0].tolist() == expected
    assert f"values filled ({fill})" in columns.warnings[0]


@pytest.mark.parametrize(("choice", "middle"), [("first", 2), ("last", 3), ("mean", 2.5)])
def test_duplicates_are_merged_on_request(write, choice, middle):
    path = write(stamped(f"2025-01-06 0{hour}:00" for hour in (0, 1, 1, 2)))
    assert "row 4: the interval from 2025-01-06 01:00 is also in row 3" in refusal(read, path)
    assert values(path, duplicates=choice) == [1, middle, 4]


@pytest.mark.parametrize(
    ("stamps", "cause"),
    [
        (["28/02/2025", "29/02/2025"], '"29/02/2025" is not a date'),
        (["25-01-13 22:00", "25-01-13 23:00"], "may start or end with its year"),
        (["2025-12-01 23:00", "13/01/2025 00:00"], "may have swapped day and month"),
        (["2025-01-06 00:00+01:00", "2025-01-06 01:00"], "has no offset"),
        (["2025-01-06 00:00", "2025-01-06 25:00"], "is not a date or a time"),
        (["2025-W02-1 00h", "2025-W02-1 01h"], "is not a date or a time"),
        ([*every(60, "2025-01-06 00:00", 3), "2025-01-06 02:20"], "comes 20 min after"),
        (every(15, "2025-01-06 00:00", 8) + every(60, "2025-01-06 02:00", 5), "but the step is 15 min"),
        ([*every(60, "2025-01-06 00:00", 3), "2052-01-06 03:00"], "More is missing than can be filled"),
    ],
)
def test_faults_that_fill_does_not_hide(write, stamps, cause):
    assert cause in refusal(read, write(stamped(stamps)), fill="zero")


def test_fill_needs_a_neighbour(write):
    assert "first value is missing" in refusal(read, write("heat\nn/a\n2\n"), fill="interpolate")


def test_typical_days_keep_their_order(write):
    stamps = every(480, "2025-07-15 00:00", 3) + every(480, "2025-01-15 00:00", 3)
    columns = read(write(stamped(stamps)), typical_days=True)
    assert (columns.values[0].tolist(), set(columns.hours)) == ([1, 2, 3, 4, 5, 6], {8})
    assert "missing" in refusal(read, write(stamped(stamps[:4] + stamps[5:]), "b.csv"), typical_days=True)


def test_stamps_that_follow_the_case_s_pattern(write):
    path = write(stamped(f"2025-{month}-15 {hour}:00" for month in (1, 2) for hour in (0, 18, 21)))
    assert read(path, step=(18, 3, 3), typical_days=True).hours.tolist() == [18, 3, 3] * 2


def test_times_of_day_give_the_step(write):
    columns = read(write(stamped(["00:00", "12:00", "00:00", "12:00"])))
    assert (columns.hours.tolist(), columns.starts) == ([12] * 4, None)


@pytest.mark.parametrize(
    ("days", "counts", "hours", "night"),
    [
        (("2025-03-29", "2025-03-30"), (24, 23), 1, [0, 1, 3, 4]),
        (("2025-10-25", "2025-10-26"), (24, 25), 1, [0, 1, 2, 2]),
        (("2025-01-13", "2025-01-14"), (48, 48), 0.5, [0, 0, 1, 1]),
    ],
)
def test_periods_numbered_within_each_day(write, days, counts, hours, night):
    rows = [f"{day},{n + 1}" for day, count in zip(days, counts, strict=True) for n in range(count)]
    columns = read(write(stamped(rows, "date,period,heat")), timezone="Europe/Madrid")
    assert columns.values[0].tolist() == list(range(1, len(rows) + 1))
    assert set(columns.hours) == {hours}
    assert [int(text[11:13]) for text in clock(columns)[counts[0] :][:4]] == night


@pytest.mark.parametrize("months", [("2024-01", "2024-02"), ("01/2024", "02/2024"), ("Jan-24", "Feb-24")])
def test_monthly_bills_are_spread_over_their_months(write, months):
    columns = read(write(f"month,heat_kwh\n{months[0]},744\n{months[1]},1392\n"))
    assert (columns.hours.tolist(), columns.values[0].tolist()) == ([744, 696], [1, 2])


def test_brazil_changed_its_clocks_at_midnight(write):
    stamps = ["2017-02-18 22:00", "2017-02-18 23:00", "2017-02-18 23:00", "2017-02-19 00:00"]
    assert clock(read(write(stamped(stamps)))) == stamps
