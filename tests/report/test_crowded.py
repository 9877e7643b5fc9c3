"""Figures of plants with many sites, and of results that hardly vary."""

import pytest

import trigen_cli as trigen
from trigen_cli.report.heat_map import heat_map
from trigen_cli.report.writers.png import drawn

SITES = 16


@pytest.fixture(scope="module")
def street(tmp_path_factory):
    """Made up: a central boiler sends 100 kW of heat to each house, which makes 50 kW more itself."""
    house = "{demands: {heat: [150]}, devices: {heater: {type: heat_pump, cop: 2, capacity: 50}}}"
    lines = [
        "carriers:",
        "  heat: {exergy_factor: 0.2}",
        "  gas: {exergy_factor: 1}",
        "  electricity: {shared: true}",
        "prices: {gas: {buy: 0.08}, electricity: {buy: 0.1}}",
        "sites:",
        "  central: {devices: {boiler: {type: boiler, efficiency: 0.8}}}",
        *(f"  house{n}: {house}" for n in range(SITES)),
        "links:",
        *(f"  pipe{n}: {{carrier: heat, from: central, to: house{n}}}" for n in range(SITES)),
    ]
    path = tmp_path_factory.mktemp("street") / "case.yaml"
    path.write_text("\n".join(lines))
    return trigen.load_case(path)


def labels(figure):
    return {text.get_text() for text in figure.axes[0].texts}


def test_the_money_of_many_sites_is_drawn_together(street):
    assert labels(trigen.run_stage(street, "allocate").figure("cost_sankey")) == {
        "central/gas bought\n160",
        "electricity bought\n40.0",
        "central/boiler\n160",
        "heat links\n160",
        "heater (16 sites)\n40.0",
        "heat demand (16 sites)\n200",
    }


def test_the_exergy_of_many_sites_is_drawn_together_and_its_bars_are_cut(street):
    result = trigen.run_stage(street, "exergy")
    assert labels(result.figure("exergy_grassmann")) == {
        "central/gas bought\n2,000",
        "electricity bought\n400",
        "central/boiler\n2,000",
        "links\n320",
        "heater (16 sites)\n400",
        "heat demand (16 sites)\n480",
        "Destroyed\n1,920",
    }
    (axes,) = result.figure("exergy_processes").axes
    names = [text.get_text() for text in axes.get_yticklabels()]
    assert (len(names), names[0]) == (30, "central/boiler")
    assert "30 of 33" in axes.get_title("left")


@pytest.mark.parametrize("level", [513.0, 0.0, -2.0])
def test_rounding_gets_no_colours_of_its_own_in_a_heat_map(level):
    points = [{"a": a, "b": b} for a in (1, 2) for b in (1, 2)]
    values = [level + 1e-10 * place for place in range(4)]
    (image,) = drawn(heat_map("map", "Map", points, values, "kW")).axes[0].images
    assert image.norm(max(values)) - image.norm(min(values)) < 1e-6
