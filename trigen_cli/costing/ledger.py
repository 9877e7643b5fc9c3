"""Who gives and who takes energy at each bus. Energies are kWh for each period, weighted over the horizon."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from trigen_cli.arrays import Floats, Mask
from trigen_cli.costing.graph import share_of
from trigen_cli.costing.roles import Roles, built_converters, main_inputs, roles_among
from trigen_cli.optimize.operation import Operation
from trigen_cli.plant.parts import Converter

# CBC returns eight digits: a smaller share of a bus's throughput is rounding.
NOISE = 1e-7


class Party(NamedTuple):
    kind: Literal["purchase", "converter", "charge", "discharge", "demand"]
    name: str  # of the bus for a purchase; otherwise of the converter, store or demand


@dataclass(frozen=True, eq=False)
class Source:
    party: Party
    energy: Floats
    kept: Floats  # what is left for the uses once the surplus is gone


@dataclass(frozen=True, eq=False)
class Use:
    party: Party
    energy: Floats
    is_main: Mask  # the periods in which it is a converter's main input


@dataclass(frozen=True, eq=False)
class BusFlows:
    """Flows that are zero throughout are left out."""

    sources: dict[Party, Source]
    uses: dict[Party, Use]
    dissipated: dict[Party, Floats]  # the main inputs of dissipators
    zero: Floats

    @cached_property
    def used(self) -> Floats:
        return sum((use.energy for use in self.uses.values()), self.zero)

    @cached_property
    def kept(self) -> Floats:
        return sum((source.kept for source in self.sources.values()), self.zero)

    @cached_property
    def surplus_shares(self) -> dict[Party, Floats]:
        """Each source's part in what is sold, dumped and dissipated."""
        surplus = {party: source.energy - source.kept for party, source in self.sources.items()}
        whole = sum(surplus.values(), self.zero)
        return {party: share_of(energy, whole) for party, energy in surplus.items() if energy.any()}


@dataclass(frozen=True, eq=False)
class Ledger:
    operation: Operation
    roles: Roles
    buses: dict[str, BusFlows]

    def products(self, converter: Converter) -> dict[str, Floats]:
        """By bus, the converter's output less surplus; without wastes, and outputs that are never used."""
        party = Party("converter", converter.name)
        sources = {bus: self.buses[bus].sources.get(party) for bus in self.roles.products(converter)}
        return {bus: source.kept for bus, source in sources.items() if source and source.kept.any()}

    @cached_property
    def joint(self) -> list[Converter]:
        """The joint converters that supply some use."""
        converters = self.operation.plant.converters.values()
        return [item for item in converters if self.roles.is_joint(item) and self.products(item)]


def build_ledger(operation: Operation) -> Ledger:
    plant, hours = operation.plant, operation.plant.timeline.weighted_hours
    roles = roles_among(plant, built_converters(plant))
    zero, never = np.zeros(len(hours)), np.zeros(len(hours), dtype=bool)
    given: dict[str, dict[Party, Floats]] = {bus: {} for bus in plant.buses}
    uses: dict[str, list[Use]] = {bus: [] for bus in plant.buses}
    dissipated: dict[str, dict[Party, Floats]] = {bus: {} for bus in plant.buses}

    for name, demand in plant.demands.items():
        served = np.maximum(demand.power - operation.unmet.get(name, zero), 0)
        served[served < NOISE * demand.power] = 0
        uses[demand.bus].append(Use(Party("demand", name), served * hours, never))
    for bus, power in operation.buy.items():
        given[bus][Party("purchase", bus)] = power * hours
    for name, run in operation.converters.items():
        party = Party("converter", name)
        for bus, power in run.outputs.items():
            given[bus][party] = power * hours
        for bus, is_main in main_inputs(run.inputs).items():
            energy = run.inputs[bus] * hours
            if roles.is_dissipator(plant.converters[name]):
                dissipated[bus][party] = energy * is_main
                uses[bus].append(Use(party, energy * ~is_main, never))
            else:
                uses[bus].append(Use(party, energy, is_main & (energy > 0)))
    for name, store_run in operation.stores.items():
        bus = plant.stores[name].bus
        given[bus][Party("discharge", name)] = store_run.discharge * hours
        uses[bus].append(Use(Party("charge", name), store_run.charge * hours, never))

    buses = {}
    for bus in plant.buses:
        flows = BusFlows(
            {},
            {use.party: use for use in uses[bus] if use.energy.any()},
            {party: energy for party, energy in dissipated[bus].items() if energy.any()},
            zero,
        )
        leaving = [operation.sell.get(bus, zero), operation.dump.get(bus, zero), *flows.dissipated.values()]
        buses[bus] = replace(flows, sources=_less_surplus(given[bus], flows.used, np.any(leaving, axis=0)))
    return Ledger(operation, roles, buses)


def _less_surplus(given: dict[Party, Floats], used: Floats, has_surplus: Mask) -> dict[Party, Source]:
    """The surplus comes pro rata from what was not bought, and from the purchase only once that is gone."""
    zero = np.zeros(len(used))
    bought = sum((energy for party, energy in given.items() if party.kind == "purchase"), zero)
    own = sum((energy for party, energy in given.items() if party.kind != "purchase"), zero)
    own_used = used - bought
    own_used[(own_used < NOISE * (own + bought)) & (bought > 0)] = 0

    def kept_share(part: Floats, whole: Floats) -> Floats:
        return np.where(has_surplus, np.minimum(share_of(part, whole), 1), used > 0)

    of_bought, of_own = kept_share(used, bought), kept_share(own_used, own)
    return {
        party: Source(party, energy, energy * (of_bought if party.kind == "purchase" else of_own))
        for party, energy in given.items()
        if energy.any()
    }
