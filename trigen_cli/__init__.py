"""Design, operate and cost plants that make electricity, heat and cooling.

The names here are the whole interface for notebooks and scripts. They are imported on first use, so
that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from trigen_cli.errors import TrigenError
from trigen_cli.version import __version__

if TYPE_CHECKING:
    from trigen_cli.notebook import Result, load_case, run_all, run_stage

__all__ = ["Result", "TrigenError", "__version__", "load_case", "run_all", "run_stage"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("trigen_cli.notebook"), name)


def __dir__() -> list[str]:
    return __all__
