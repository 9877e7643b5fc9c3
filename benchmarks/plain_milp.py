"""A case as one program in HiGHS, with no fast path: `python -m benchmarks.plain_milp CASE`."""

import json
import sys

from trigen_cli.case.loader import load_case
from trigen_cli.optimize.formulation import formulate
from trigen_cli.plant.build import build_plant
from trigen_cli.solvers.highs import HighsSession

if __name__ == "__main__":
    print(
        json.dumps([HighsSession(formulate(build_plant(load_case(sys.argv[1]))).program).solve().objective])
    )
