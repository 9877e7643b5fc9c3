"""Finds the cheapest design and operation of a plant, by the quickest way that applies."""

from dataclasses import replace
from typing import TYPE_CHECKING

from trigen_cli.optimize.formulation import formulate
from trigen_cli.optimize.infeasible import infeasible_error
from trigen_cli.optimize.operation import Operation
from trigen_cli.optimize.plain import solve_plainly
from trigen_cli.plant.parts import Plant
from trigen_cli.progress import Progress, silent
from trigen_cli.solvers.solution import SolveOptions

if TYPE_CHECKING:
    from trigen_cli.solvers.highs import Basis


def optimize(
    plant: Plant,
    options: SolveOptions | None = None,
    progress: Progress = silent,
    repeated: bool = False,
    start: "Basis | None" = None,
) -> Operation:
    """`repeated` tells `auto` that many like plants follow; `start` is a basis from `base_basis`."""
    options = options or SolveOptions()
    progress("Solving", 0, None)
    operation = solve_plainly(plant, options, repeated or start is not None, start)
    if operation is None:
        progress("Looking for the cause", 0, None)
        raise infeasible_error(plant, options)
    return replace(operation, warnings=(*operation.warnings, *_caveats(operation)))


def base_basis(plant: Plant, options: SolveOptions) -> "Basis | None":
    """A start for plants that differ from this one only in their numbers. None where it would not help."""
    if options.solver == "cbc" or plant.undecided:
        return None
    from trigen_cli.solvers.highs import HighsSession

    program = formulate(plant).program
    if program.integer.any():
        return None
    session = HighsSession(program, options)
    return session.basis() if session.solve().status == "optimal" else None


def _caveats(operation: Operation) -> list[str]:
    caveats = [
        f"{name} is built at its max of {device.largest_size - device.existing:,.6g} {device.unit}. "
        "A larger one may be cheaper still: raise capacity.max to find out."
        for name, device in operation.plant.devices.items()
        if device.is_at_max
    ]
    if operation.status == "feasible":
        distance = "an unknown amount" if operation.gap is None else f"up to {100 * operation.gap:.3g} %"
        caveats.append(
            f"The solver stopped before it had proven the optimum, which may be {distance} cheaper."
        )
    return caveats
