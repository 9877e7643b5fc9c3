"""The plain way: the whole plant as one program."""

from typing import TYPE_CHECKING

from trigen_cli.optimize.exclusions import solve_model
from trigen_cli.optimize.formulation import formulate
from trigen_cli.optimize.operation import Operation
from trigen_cli.optimize.reading import read_operation
from trigen_cli.plant.parts import Plant
from trigen_cli.solvers.solution import SolveOptions

if TYPE_CHECKING:
    from trigen_cli.solvers.highs import Basis


def solve_plainly(
    plant: Plant, options: SolveOptions, repeated: bool = False, start: "Basis | None" = None
) -> Operation | None:
    """None if the plant is infeasible."""
    model = formulate(plant)
    solution = solve_model(model, options, repeated, start)
    return read_operation(model, solution) if solution.is_found else None
