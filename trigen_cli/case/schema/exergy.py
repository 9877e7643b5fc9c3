"""A flow sheet, given directly."""

from typing import Any

from pydantic import Field

from trigen_cli.case.schema.base import Section


class ExergySection(Section):
    """Flows of exergy and the processes that join them. Such a file needs no plant."""

    noun = "exergy"
    unit: str = Field("kW", description="Unit of every exergy rate.")
    flows: dict[str, Any] = Field(description="By name.")
    processes: dict[str, Any] = Field(description="By name.")
