"""Published plants, and totals that other programs computed."""

import numpy as np
import pytest
from pytest import approx

from tests.optimize.plants import each_solver, sizes
from tests.paths import CASES, DATA, shared
from tests.support import operate


@each_solver
def test_pinas_table_3(solver):
    operation = operate(CASES / "simple-trigeneration/case.yaml", solver)
    table = np.genfromtxt(
        DATA / "reference/simple-trigeneration/published-dispatch.csv", delimiter=",", names=True, max_rows=24
    )
    runs, tank = operation.converters, operation.stores["TS"]
    ours = {
        "Egrid": operation.buy["electricity"] - operation.sell["electricity"],
        "Wc": runs["CM"].activity,
        "Qa": runs["AB"].activity,
        "Rq": runs["AC"].activity,
        "Re": runs["EC"].activity,
        "Qcl": operation.dump["heat"],
        "RTS": tank.charge - tank.discharge,
        "Srf": tank.level,
    }
    assert (operation.status, operation.total_cost) == ("optimal", approx(660.8180, abs=5e-5))
    for column, flow in ours.items():
        assert flow == approx(table[column], abs=0.25), column


@each_solver
@pytest.mark.parametrize(
    ("factor", "built", "total"),
    [
        (0.20, "CGWT FMWR ICWR", 754_770.15),
        (0.15, "MGWT CGWT FMWR ICWT ICWR", 682_359.24),
        (0.10, "MGWC CGWT FMWR FAWC ICWC ICWT ICWR", 506_350.14),
    ],
)
def test_lozanos_three_configurations(solver, factor, built, total):
    operation = operate(
        CASES / "residential-complex/case.yaml", solver, {"economics.amortization_factor": factor}
    )
    assert {name for name, size in sizes(operation).items() if size} == set(built.split())
    assert operation.total_cost == approx(total, rel=1e-6)


@each_solver
def test_de_souzas_theatre_district(solver):
    assert operate(CASES / "theatre-district/case.yaml", solver).total_cost == approx(1464.8427, abs=5e-5)


@pytest.mark.parametrize(("name", "total"), [("case", 721_230.285), ("sizing", 957_091.23)])
def test_the_hospital_year_costs_what_pypsa_and_oemof_find(name, total):
    operation = operate(shared(f"reference/hospital-year/{name}.yaml"), "auto")
    assert (operation.status, operation.total_cost) == ("optimal", approx(total, abs=0.01))


def test_twelve_typical_days_size_the_hospital_within_two_percent():
    operation = operate(shared("reference/hospital-year/sizing.yaml"), "auto", {"time.typical_days": 12})
    assert len(operation.plant.timeline) == 8760
    assert not operation.unmet
    assert 957_091.23 <= operation.total_cost <= 1.02 * 957_091.23
