"""A cooperative game, given directly."""

from typing import Literal

from pydantic import Field

from trigen_cli.case.schema.base import Names, Number, Section


class GameSection(Section):
    """A game given by the worth of each coalition. Such a file needs no plant."""

    noun = "a game"
    kind: Literal["cost", "profit"] = Field("cost", description="Whether coalitions pay or earn.")
    players: Names = Field(description="Their names.")
    coalitions: dict[str, Number] = Field(description="`a + b` to its cost or profit.")
