import json

import pytest
from pytest import approx

from tests.paths import shared
from tests.support import case_of, operate
from trigen_cli.errors import InputError

FLAT, AFTERNOON = [[0] * 24] * 12, [[0] * 12 + [1] * 12] * 12
MADE_UP = {
    "energyratestructure": [[{"rate": 0.1, "adj": 0.02}], [{"rate": 0.3}]],
    "energyweekdayschedule": AFTERNOON,
    "energyweekendschedule": FLAT,
    "demandratestructure": [[{"rate": 0}], [{"rate": 5, "max": 4}, {"rate": 7}]],
    "demandweekdayschedule": AFTERNOON,
    "demandweekendschedule": FLAT,
    "flatdemandstructure": [[{"rate": 2}], [{"rate": 9}]],
    "flatdemandmonths": [0, 1] + [0] * 10,
    "fixedchargefirstmeter": 3,
    "fixedchargeunits": "$/day",
}


def billed(path, demand, **time):
    return {"time": time, "demands": {"electricity": demand}, "tariffs": {"electricity": {"urdb": str(path)}}}


def bill_of(case):
    return [operate(case).bills["electricity"].sum(kind) for kind in ("energy", "demand", "fixed")]


@pytest.fixture
def february(tmp_path):
    def case_with(content):
        path = tmp_path / "rate.json"
        path.write_text(content if isinstance(content, str) else json.dumps(content))
        return billed(path, 10, start="2025-02-01", periods=28 * 24)

    return case_with


@pytest.mark.parametrize("content", [MADE_UP, {"items": [MADE_UP]}])
def test_a_month_billed_by_hand(february, content):
    afternoons = 20 * 12
    energy = 10 * (afternoons * 0.3 + (28 * 24 - afternoons) * 0.12)
    assert bill_of(february(content)) == approx([energy, 4 * 5 + 6 * 7 + 10 * 9, 28 * 3])


def test_fields_that_are_not_honoured_are_named(february):
    extra = {
        "demandreactivepowercharge": 0.4,
        "coincidentratestructure": [[{"rate": 1}]],
        "utility": "Made up",
    }
    (warning,) = case_of(february(MADE_UP | extra)).warnings
    assert "not honoured: coincidentratestructure; demandreactivepowercharge." in warning


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("{", "not valid JSON"),
        ({"items": [MADE_UP, MADE_UP]}, "holds 2 tariffs"),
        (MADE_UP | {"energyweekendschedule": FLAT[:5]}, "12 rows of 24 hours"),
        (MADE_UP | {"energyratestructure": [[{"rate": 1}]]}, "names a period that energyratestructure lacks"),
        (MADE_UP | {"energyratestructure": [[{"max": 9, "unit": "kWh/kW"}, {}], [{}]]}, "tiers in kWh/kW"),
        (MADE_UP | {"flatdemandstructure": 7}, "does not have the layout"),
    ],
)
def test_a_file_that_cannot_be_billed_is_refused(february, content, complaint):
    with pytest.raises(InputError, match=complaint):
        case_of(february(content))


@pytest.mark.parametrize(
    ("tariff", "load", "bill"),
    [
        # Quoted as 891,395.32; the file's hours times their rates, in exact decimals, give 891,395.328.
        ("sce_gs2_tou_b", "tariffs/load_losangeles_retail_10gwh", [891_395.328, 657_376.19, 3110.40]),
        ("entergy_ar_lps_tou", "buildings/chicago_hospital", [209_512.92, 322_203.89, 5623.20]),
    ],
)
def test_utility_bills_to_the_cent(tariff, load, bill):
    demand = {"file": str(shared(f"data/{load}.csv")), "column": "electricity_kw"}
    assert bill_of(billed(shared(f"data/tariffs/{tariff}.json"), demand)) == approx(bill, abs=0.005)


def test_reopts_tiered_demand():
    case = billed(
        shared("data/tariffs/reopt_tiered_tou_demand.json"), 1e6 / 8760, start="2017-01-01", periods=8760
    )
    assert bill_of(case) == approx([110_400, 9238.36, 0], abs=0.005)


@pytest.mark.parametrize(("year", "hours", "bill"), [(2023, 8760, [2.8, 180.5]), (2024, 8784, [3.6, 280.5])])
def test_reopts_leap_year(year, hours, bill):
    demand = [10 * (hour == 1528) for hour in range(1, hours + 1)]
    case = billed(shared("data/tariffs/reopt_leap_year.json"), demand, start=f"{year}-01-01")
    assert bill_of(case)[:2] == approx(bill, abs=0.005)
