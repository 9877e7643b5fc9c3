"""Short ways to an analysis, and what must hold for every one."""

import numpy as np
from pytest import approx

from tests.support import case_of
from trigen_cli.exergy.analysis import analyse
from trigen_cli.report.exergy.totals import plant_totals
from trigen_cli.solvers.solution import SolveOptions
from trigen_cli.stages import exergy as stage
from trigen_cli.stages.study import Study

SPANS = ("year", "month", "period")


def study_of(given, overrides=None, solver="highs"):
    return Study(case_of(given, overrides), SolveOptions(solver))


def analysis_of(given, by="year", overrides=None):
    return analyse(stage.sheet_of(study_of(given, overrides)), by)


def section_of(given, by="year", overrides=None):
    return stage.run(study_of(given, overrides), by)


def unit_costs(analysis, flow, money=False):
    costs = analysis.costs
    return costs.unit_cost(costs.money if money else costs.exergy, ("flow", flow))


def table(section, name):
    (found,) = [item for item in section.tables if item.name == name]
    return {column.key: list(column.values) for column in found.columns()}


def assert_splits_add_up(analysis, rel=1e-8):
    costs = analysis.costs
    for split in (analysis.by_irreversibility, analysis.with_inherited, analysis.by_resource):
        ideal = split.basis == "irreversibility"
        for position, item in enumerate(split.items):
            expected = costs.unit_cost(costs.exergy, item)
            if split.causes:
                assert ideal + split.by_span[:, position].sum(axis=1) == approx(expected, rel, nan_ok=True)
                mean = costs.mean_unit_cost(costs.exergy, item)
                assert ideal + split.mean[position].sum() == approx(mean, rel, nan_ok=True)
            assert not np.isinf(expected).any()


def assert_nothing_is_lost(analysis, rel=1e-8):
    """Exergy, exergy cost, money and the fuel-product table all balance."""
    costs, balance, totals = analysis.costs, analysis.balance, plant_totals(analysis.costs)
    assert totals["product"] + totals["irreversibility"] + totals["waste"] == approx(totals["fuel"], rel)
    for account in (costs.exergy, costs.money):
        borne = account.to_outputs + account.left_in_store + sum(account.unassigned.values())
        assert borne == approx(account.spent, rel, abs=1e-8)
    cells, noise = analysis.fuel_product.by_span, rel * totals["fuel"]
    for name in analysis.sheet.processes:
        for end, node, expected in ((1, "fuel", balance.fuel[name]), (0, "product", balance.product[name])):
            found = sum((cell for ends, cell in cells.items() if ends[end] == (node, name)), 0 * expected)
            assert found == approx(expected, abs=noise)
