"""A joint product that is sold or dumped further on costs what it would if that happened on the spot."""

from itertools import pairwise

import pytest

from tests.costing.small_plants import BOILER, COGENERATION, ENGINE, costs, formed


def exchanger(taken, given):
    return {"type": "converter", "inputs": {taken: 1}, "outputs": {given: 1}}


def behind(count):
    """The engine's heat passes through this many ideal exchangers."""
    carriers = [*(f"water_{place}" for place in range(count)), "heat"]
    devices = {f"exchanger_{taken}": exchanger(taken, given) for taken, given in pairwise(carriers)}
    return devices | {"engine": ENGINE | {"heat": carriers[0]}, "boiler": BOILER}


@pytest.mark.parametrize("count", [0, 1, 3])
def test_revenue_goes_back_through_exchangers(count):
    formation = formed(COGENERATION, devices=behind(count), demands__heat=[60], prices__heat={"sell": 0.025})
    # 10 - 1 is split 15 : 3. If the heat demand kept the revenue, it would pay 0.67.
    assert costs(formation) == pytest.approx([7.5, 1.5])


@pytest.mark.parametrize("count", [0, 1, 3])
@pytest.mark.parametrize(("heat", "expected"), [(60, [10.4 * 15 / 18, 10.4 * 3 / 18]), (0, [11, 0])])
def test_disposal_goes_back_through_exchangers(count, heat, expected):
    formation = formed(
        COGENERATION, devices=behind(count), demands__heat=[heat], carriers__heat__dump_cost=0.01
    )
    assert costs(formation) == pytest.approx(expected)
    assert formation.pool == ()


def test_only_the_joint_part_of_the_revenue_goes_back():
    devices = behind(1) | {"boiler": BOILER | {"heat": "water_0", "capacity": 100}}
    formation = formed(COGENERATION, devices=devices, demands__heat=[100], prices__heat={"sell": 0.06})
    # Half of the 100 kWh sold are the engine's, so 10 - 3 is split 15 : 2.5. The boiler's 5 - 3 stay on heat.
    assert costs(formation) == pytest.approx([6, 1 + 2])


def test_the_disposal_of_a_chillers_waste_stays_with_the_cooling():
    chiller = {"type": "converter", "inputs": {"heat": 2}, "outputs": {"cooling": 1, "air": 3}}
    formation = formed(
        COGENERATION,
        devices__chiller=chiller,
        demands={"electricity": [100], "heat": [0], "cooling": [50]},
        carriers__air={"dump_cost": 0.01},
    )
    dumps = {name: demand.by_origin["dumps"] for name, demand in formation.demands.items()}
    assert dumps == pytest.approx({"electricity": 0, "heat": 0, "cooling": 1.5})
