"""The core's shape, and figures for games of awkward kinds."""

import numpy as np
import pytest

from tests.games.helpers import allocate, street
from trigen_cli.report.games.triangle import core_corners
from trigen_cli.report.writers.png import drawn


def test_the_corners_of_a_core_cut_by_all_six_bounds():
    corners = core_corners(np.array([[0.2, 0.5]] * 3))
    edges = np.abs(corners - np.roll(corners, 1, axis=0)).max(axis=1)
    assert len(np.unique(corners.round(9), axis=0)) == 6
    assert {tuple(sorted(corner)) for corner in corners.round(9)} == {(0.2, 0.3, 0.5)}
    assert edges.sum() == pytest.approx(3 * 0.1 + 3 * 0.2)  # so they are in order round the hexagon


@pytest.mark.parametrize(
    ("worths", "names"),
    [
        ([1, 2, 3, 3, 4, 5, 6], ["allocation", "core"]),  # a core of one point
        ([5, -9, 1, -6, 4, -9, -8], ["allocation", "core"]),  # a negative total
        ([0, 0, 0, 0, 0, 0, 0], ["allocation"]),  # nothing to take shares of
    ],
)
def test_awkward_games_are_drawn(worths, names):
    keys = ["a", "b", "c", "a+b", "a+c", "b+c", "a+b+c"]
    section = allocate({"game": {"players": list("abc"), "coalitions": dict(zip(keys, worths, strict=True))}})
    assert [figure.name for figure in section.figures] == names
    for figure in section.figures:
        assert all(np.isfinite(axes.get_xlim()).all() for axes in drawn(figure).axes)


def test_a_sampled_value_is_drawn_with_its_interval():
    (figure,) = allocate(street([10, 20, 30]), "shapley", max_exact=2, samples=6).figures
    assert "95 % confidence interval" in [text.get_text() for text in drawn(figure).legends[0].get_texts()]
