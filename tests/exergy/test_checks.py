"""A flow sheet that cannot be right is refused, and the message names the culprit."""

import pytest

from tests.exergy.checking import section_of
from trigen_cli.case.exergy_sums import SignedSum, parse_sum
from trigen_cli.errors import InputError

SHEET = """\
exergy:
  flows:
    gas: {type: resource, exergy: 100}
    steam: {exergy: 40}
    power: {type: output, exergy: 30}
  processes:
    boiler: {fuel: gas, product: steam}
    turbine: {fuel: steam, product: power}
"""
WASTE = {"processes.boiler.fuel": "gas - flue", "flows.flue": {"type": "waste", "exergy": 5}}
LOOP = {
    "flows.up": {"exergy": 1},
    "flows.down": {"exergy": 1},
    "processes.ping": {"fuel": "down", "product": "up"},
    "processes.pong": {"fuel": "up", "product": "down"},
}
FED_LOOP = LOOP | {"flows.oil": {"type": "resource", "exergy": 1}}


def changed(changes, by="year"):
    return section_of(SHEET, by, {f"exergy.{key}": value for key, value in changes.items()})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"flows.spare": {"exergy": 1}}, "flows.spare is in no process"),
        ({"flows.gas.type": "internal"}, "flows.gas enters boiler, but no process makes it"),
        ({"flows.power.type": "internal"}, "flows.power leaves turbine, but no process uses it"),
        ({"flows.steam.type": "resource"}, "flows.steam is a resource, but boiler makes it"),
        ({"flows.steam.type": "output"}, "flows.steam leaves the plant as output, but turbine uses it"),
        ({"processes.turbine.fuel": "steam + gas"}, "flows.gas enters both boiler and turbine"),
        ({"processes.turbine.fuel": "staem"}, "turbine.fuel names staem, which is no flow.*steam"),
        ({"processes.turbine.fuel": "steam +"}, "turbine.fuel .* no signed sum"),
        ({"flows.power.exergy": 45}, "turbine has a product of 45 kWh from a fuel of 40 kWh"),
        (WASTE | {"flows.flue": {"type": "waste", "exergy": 150}}, "boiler has a negative fuel: gas - flue"),
        (LOOP, "processes.ping is reached by no resource"),
        (FED_LOOP | {"processes.ping": {"fuel": "down + oil", "product": "up"}}, "ping leads to no output"),
        ({"flows.power.type": "waste"}, "has no output"),
        (WASTE | {"flows.flue.charged_to": {"boiler": 0.5}}, "shares that add up to 0.5"),
        (WASTE | {"flows.flue.charged_to": {"boyler": 1}}, "names boyler, which is no process"),
        ({"flows.steam.price": 3}, "steam has a price, but is no resource"),
        ({"flows.steam.electricity": 3}, "steam has both exergy and electricity"),
        ({"flows.steam.exergy": -1}, "flows.steam.exergy"),
        ({"processes.boiler.tank": {"layers": {"mass": 1, "temperature_c": 50}}}, "ambient_c is missing"),
        ({"processes.boiler.opening": {"unit_cost": 2}}, "boiler has an opening content, but stores nothing"),
        ({"unit": "kWh"}, "unit must be a unit of power"),
    ],
)
def test_refused(changes, message):
    with pytest.raises(InputError, match=message):
        changed(changes)


def test_an_error_gives_file_and_line():
    with pytest.raises(InputError, match=r"case.yaml:8: exergy.processes.turbine"):
        section_of(SHEET.replace("exergy: 30", "exergy: 45"))


def test_rounding_in_a_lossless_process_is_let_through():
    assert changed({"flows.power.exergy": 40.01}).warnings == []


def test_a_product_above_its_fuel_in_one_period_is_a_warning():
    (warning,) = changed({"flows.power.exergy": [10, 45, 10]}, "period").warnings
    assert "turbine has a product above its fuel" in warning and "period 2" in warning


def test_heat_on_both_sides_of_the_ambient_is_a_warning():
    heat = {"type": "output", "heat": {"power": 30, "temperature_c": 20}}
    (warning,) = section_of(
        SHEET.replace("{type: output, exergy: 30}", str(heat)), "year", {"exergy.ambient_c": [5, 10, 30]}
    ).warnings
    assert "flows.power is colder than the ambient in period 3" in warning


def test_months_need_dates():
    assert "has no dates" in changed({}, "month").warnings[0]
    with pytest.raises(InputError, match="has no months"):
        section_of(SHEET + "time: {step: 24h, days: [{weight: 365}]}", "month")


@pytest.mark.parametrize(
    ("text", "streams"),
    [
        ("a - b + c", [(("a", "c"), ("b",))]),
        ("(a − b) + c", [(("a",), ("b",)), (("c",), ())]),
        ("a - (b + c)", [(("a",), ("b", "c"))]),
        ("(a - b) - c", [(("a",), ("b", "c"))]),
        ("a-b in + c (hot)", [(("a-b in", "c (hot)"), ())]),
    ],
)
def test_signed_sums(text, streams):
    assert parse_sum(text, ["a", "b", "c", "a-b in", "c (hot)"]) == [SignedSum(*stream) for stream in streams]


@pytest.mark.parametrize(
    ("stored", "drawn", "opening", "jump"),
    [(range(9, 91, 9), 30, 0, "loses 91"), (range(5, 0, -1), 40, 6, "gains 4")],
)
def test_a_store_whose_series_is_no_cycle_is_pointed_out(stored, drawn, opening, jump):
    """It loses 1 kWh in each period, but is taken to start with what it holds at the end."""
    store = {"processes.turbine.stored": list(stored), "flows.power.exergy": drawn}
    (warning,) = changed(store).warnings
    assert f"turbine {jump} kWh in period 1" in warning
    assert changed(store | {"processes.turbine.opening": {"exergy": opening, "unit_cost": 2}}).warnings == []
