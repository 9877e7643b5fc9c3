import numpy as np
import pytest

from trigen_cli.costing.graph import CostGraph


def settle(size, links, entering):
    graph = CostGraph()
    nodes = graph.add_nodes(size)
    for giver, taker, share in links:
        graph.hand_over(nodes[[giver]], nodes[[taker]], np.array([share], dtype=float))
    settlement = graph.solve(np.array(entering, dtype=float)[:, None])
    return settlement, settlement.kept(nodes)[:, 0]


def test_cost_goes_round_an_open_loop_until_it_leaves():
    settlement, kept = settle(3, [(0, 1, 1), (1, 0, 0.2), (1, 2, 0.8)], [8, 0, 0])
    assert settlement.through[:, 0] == pytest.approx([10, 10, 8])
    assert kept == pytest.approx([0, 0, 8])


def test_a_closed_loop_keeps_what_reaches_it():
    settlement, kept = settle(4, [(0, 1, 0.25), (0, 3, 0.75), (1, 2, 1), (2, 1, 1)], [8, 0, 1, 0])
    assert settlement.trapped.tolist() == [False, True, True, False]
    assert kept == pytest.approx([0, 2, 1, 6])


def test_shares_that_miss_1_by_rounding_do_not_open_a_loop():
    settlement, kept = settle(2, [(0, 1, 0.1)] * 10 + [(1, 0, 1)], [5, 0])
    assert settlement.trapped.all()
    assert kept == pytest.approx([5, 0])


def test_nodes_without_links_keep_their_own():
    assert settle(2, [], [3, -1])[1] == pytest.approx([3, -1])
