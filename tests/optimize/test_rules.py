import pytest
from pytest import approx

from tests.optimize.plants import ENGINE, boiler, each_solver
from tests.support import case_of, operate
from trigen_cli.errors import InfeasibleError, InputError
from trigen_cli.optimize.co2_front import co2_front
from trigen_cli.optimize.indicators import cogeneration_figures
from trigen_cli.plant.build import build_plant
from trigen_cli.solvers.solution import SolveOptions

THREE_FUELS = {
    "demands": {"heat": [100]},
    "prices": {"coal": {"buy": 1, "co2": 0.4}, "gas": {"buy": 2, "co2": 0.2}, "wood": {"buy": 5}},
    "devices": {fuel: boiler(fuel=fuel) for fuel in ("coal", "gas", "wood")},
}
COGENERATION = {
    "carriers": {"heat": {"dump_cost": 0}},
    "demands": {"electricity": [100], "heat": [36]},
    "prices": {"electricity": {"buy": 1}, "gas": {"buy": 0.04}},
    "devices": {"engine": ENGINE},
}


@each_solver
def test_a_co2_cap_moves_to_the_next_cheapest_fuel(solver):
    operation = operate(THREE_FUELS | {"rules": {"co2_cap": 30}}, solver)
    assert (operation.co2_kg, operation.total_cost) == approx((30, 150))


def test_a_cap_out_of_reach_names_the_least_emission():
    with pytest.raises(InfeasibleError, match=r"co2_cap is 10 kg, but this plant emits at least 12\.0 kg"):
        operate(THREE_FUELS | {"rules": {"co2_cap": 10}}, overrides={"devices.wood.capacity": 40})


@each_solver
def test_the_front_runs_from_the_cheapest_to_the_cleanest(solver):
    front = co2_front(build_plant(case_of(THREE_FUELS)), 5, SolveOptions(solver))
    assert [point.co2_kg for point in front] == approx([40, 30, 20, 10, 0], abs=1e-4)
    assert [point.total_cost for point in front] == approx([100, 150, 200, 350, 500], abs=1e-3)


def test_a_front_needs_emission_factors():
    with pytest.raises(InputError, match="co2 factor"):
        co2_front(build_plant(case_of(COGENERATION)), 3, SolveOptions())


def test_dumped_heat_does_not_count_as_useful():
    figures = cogeneration_figures(operate(COGENERATION))
    assert figures.equivalent_electrical_efficiency == approx(100 / (250 - 36 / 0.9))
    assert figures.primary_energy_saving == approx(1 - 250 / (100 / 0.525 + 36 / 0.9))


@each_solver
@pytest.mark.parametrize("by_tower", [False, True])
def test_the_least_efficiency_holds_the_engine_back(solver, by_tower):
    """W / (2.5 W - 36 / 0.9) = 0.5 at W = 80."""
    case, rule = COGENERATION, {"min": 0.5}
    if by_tower:
        tower = {"type": "converter", "inputs": {"heat": 1}, "outputs": {"air": 1}}
        case = case | {"carriers": {"air": {"dump_cost": 0}}, "devices": {"engine": ENGINE, "tower": tower}}
        rule["wasted_by"] = ["tower"]
    operation = operate(case | {"rules": {"equivalent_electrical_efficiency": rule}}, solver)
    assert operation.converters["engine"].activity == approx([80])
