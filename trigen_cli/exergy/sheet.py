"""A flow sheet, resolved to arrays with one entry for each period."""

from dataclasses import dataclass
from typing import Literal

from trigen_cli.arrays import Floats
from trigen_cli.case.timeline import Timeline

FlowKind = Literal["resource", "internal", "output", "waste"]


@dataclass(frozen=True, eq=False)
class Flow:
    name: str
    kind: FlowKind
    exergy: Floats  # a rate, in the sheet's unit
    money: Floats | None = None  # paid for it in each period, weighted
    # For a waste: a rule, or weights by process, which are summed over each span and then scaled to 1.
    charged_to: str | dict[str, Floats] = "irreversibility"


@dataclass(frozen=True)
class Stream:
    """Flows through one process whose costs are settled together."""

    entering: tuple[str, ...]
    leaving: tuple[str, ...]
    is_product: bool


@dataclass(frozen=True)
class Opening:
    """What a store holds at the start of each cycle."""

    exergy: float
    unit_cost: float
    price: float


@dataclass(frozen=True, eq=False)
class Content:
    held: Floats  # at the end of each period, in the sheet's unit times hours
    opening: Opening | None = None  # None: it opens as it closes
    may_gain: bool = False  # a changing ambient can add exergy to what lies in store


@dataclass(frozen=True, eq=False)
class Process:
    name: str
    streams: tuple[Stream, ...]
    place: str  # where the case describes it, for messages
    money: Floats | None = None  # capital and upkeep in each period, weighted
    content: Content | None = None


@dataclass(frozen=True)
class Junction:
    """A bus: in each period, every outflow draws on the inflows in the same mix."""

    inflows: tuple[str, ...]
    outflows: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class FlowSheet:
    timeline: Timeline
    unit: str
    flows: dict[str, Flow]
    processes: dict[str, Process]
    junctions: tuple[Junction, ...] = ()
    is_derived: bool = False  # from a plant's dispatch
    conventions: tuple[str, ...] = ()  # how to read the result
    warnings: tuple[str, ...] = ()  # what had to be assumed

    @property
    def amount_unit(self) -> str:
        if self.unit.endswith("/h"):
            return self.unit.removesuffix("/h")
        return f"{self.unit}h" if self.unit.endswith("W") else f"{self.unit}·h"

    @property
    def stores(self) -> dict[str, Content]:
        return {name: process.content for name, process in self.processes.items() if process.content}

    @property
    def has_money(self) -> bool:
        paid = [item.money for item in self.flows.values()] + [item.money for item in self.processes.values()]
        openings = [content.opening for content in self.stores.values()]
        return any(money is not None and money.any() for money in paid) or any(
            opening and opening.price for opening in openings
        )

    def flows_of(self, kind: FlowKind) -> list[str]:
        return [name for name, flow in self.flows.items() if flow.kind == kind]

    def waste_product(self, process: str) -> list[str]:
        """The flows of a dissipator's product, which are all wastes. Empty for a productive process."""
        streams = self.processes[process].streams
        made = [name for stream in streams if stream.is_product for name in stream.leaving]
        return made if all(self.flows[name].kind == "waste" for name in made) else []
