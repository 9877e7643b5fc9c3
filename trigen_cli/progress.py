"""How long work tells the outside where it is, without printing."""

from collections.abc import Callable

# Called with what is being done, the steps finished, and their total where it is known.
Progress = Callable[[str, int, int | None], None]


def silent(task: str, done: int, total: int | None) -> None:
    """Progress that nobody watches."""
