"""Small pieces of plain English for messages."""

from collections.abc import Sequence


def listed(items: Sequence[str], word: str = "and", most: int = 8) -> str:
    """As in "a, b and c". A long list ends with how many more there are."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} more"]
    return "".join(items) if len(items) < 2 else f"{', '.join(items[:-1])} {word} {items[-1]}"
