"""Where tasks run."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Workers:
    count: int | None = 1  # local processes; None is one for each core
    scheduler: str | None = None  # address of a Dask scheduler, in place of local processes
