"""Reads a fuel or a product, such as `(B6 - B7) + W`, into its streams."""

import re
from collections.abc import Collection
from dataclasses import dataclass

from trigen_cli.case.problems import suggest

SIGNS = {"+": 1, "-": -1, "−": -1, "–": -1}
UP_TO_A_SIGN = re.compile(r"[^-+−–()]+")
Term = tuple[int, str]


@dataclass(frozen=True)
class SignedSum:
    """Flows whose costs are settled together."""

    added: tuple[str, ...]
    subtracted: tuple[str, ...]


def parse_sum(text: str, flows: Collection[str]) -> list[SignedSum]:
    """One stream for each bracketed difference, and one for the rest. Raises ValueError with the remedy."""
    rest, *brackets = _terms(text, flows)
    differences = [terms for terms in brackets if len({sign for sign, _ in terms}) == 2]
    rest += [term for terms in brackets if terms not in differences for term in terms]
    if rest and all(sign < 0 for sign, _ in rest):
        rest, differences = [term for terms in (*differences, rest) for term in terms], []
        if all(sign < 0 for sign, _ in rest):
            raise ValueError("only subtracts. Start it with the flow that the others are taken from.")
    return [
        SignedSum(
            tuple(name for sign, name in terms if sign > 0), tuple(name for sign, name in terms if sign < 0)
        )
        for terms in (*differences, rest)
        if terms
    ]


def _terms(text: str, flows: Collection[str]) -> list[list[Term]]:
    """The terms outside brackets, then those of each bracket."""
    malformed = ValueError(
        f'is "{text[:60]}", which is no signed sum of flows. Write it like B1 - B2, or (B1 - B2) + W.'
    )
    groups: list[list[Term]] = [[]]
    bracket_sign = 0  # 0 outside a bracket
    is_first, left = True, text.strip()
    while left:
        sign = SIGNS.get(left[0])
        if sign is None and not is_first:
            raise malformed
        sign, left = (sign, left[1:].lstrip()) if sign else (1, left)
        name = _leading_flow(left, flows)
        if name is None and left.startswith("(") and not bracket_sign:
            groups.append([])
            bracket_sign, is_first, left = sign, True, left[1:].lstrip()
            continue
        if name is None:
            word = UP_TO_A_SIGN.match(left)
            if word is None:
                raise malformed
            raise ValueError(f"names {word[0].strip()}, which is no flow. {suggest(word[0].strip(), flows)}")
        groups[-1 if bracket_sign else 0].append((sign * (bracket_sign or 1), name))
        is_first, left = False, left[len(name) :].lstrip()
        if bracket_sign and left.startswith(")"):
            bracket_sign, left = 0, left[1:].lstrip()
    if bracket_sign:
        raise malformed
    return groups


def _leading_flow(text: str, flows: Collection[str]) -> str | None:
    """The longest name that the text starts with, so that a name may hold a hyphen or a bracket."""
    ends = ("", ")", *SIGNS)
    found = [
        name for name in flows if name and text.startswith(name) and text[len(name) :].lstrip()[:1] in ends
    ]
    return max(found, key=len, default=None)
