"""One case under one set of options. Its stages share a single solve."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from trigen_cli.case.loader import Case
from trigen_cli.optimize.operation import Operation
from trigen_cli.optimize.optimizer import optimize
from trigen_cli.plant.build import build_plant
from trigen_cli.plant.parts import Plant
from trigen_cli.progress import Progress, silent
from trigen_cli.solvers.solution import SolveOptions
from trigen_cli.workers.settings import Workers

if TYPE_CHECKING:
    from trigen_cli.solvers.highs import Basis


@dataclass(eq=False)
class Study:
    case: Case
    options: SolveOptions = field(default_factory=SolveOptions)
    progress: Progress = silent
    workers: Workers = field(default_factory=Workers)  # for coalitions and sweeps
    cache: Path | None = None  # folder that keeps their finished solves
    repeated: bool = False  # one of many like studies, for which `auto` takes HiGHS
    start: "Basis | None" = None  # from `base_basis`

    @cached_property
    def plant(self) -> Plant:
        return build_plant(self.case)

    @cached_property
    def operation(self) -> Operation:
        return optimize(self.plant, self.options, self.progress, self.repeated, self.start)

    @property
    def currency(self) -> str:
        return self.case.spec.currency or "money"
