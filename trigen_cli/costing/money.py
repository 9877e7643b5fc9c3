"""Where money and CO2 enter the plant, and under which origin."""

from dataclasses import dataclass, field

import numpy as np

from trigen_cli.arrays import Floats
from trigen_cli.costing.ledger import Party
from trigen_cli.costing.roles import electric_carriers
from trigen_cli.optimize.operation import Operation
from trigen_cli.plant.parts import Plant

# In the order of the reports. The last two move money between demands, and add up to zero.
ORIGINS = (
    "fuel",
    "grid",
    "demand_charges",
    "fixed_charges",
    "om",
    "starts",
    "dumps",
    "backup",
    "sales",
    "capital",
    "initial_stock",
    "power_bonus",
)
CO2 = "co2"

# By origin, or CO2: the amount in each period, weighted.
Entries = dict[str, Floats]


@dataclass(frozen=True)
class Stranded:
    """Money that has no flow to follow."""

    name: str
    reason: str
    origin: str
    money: float


@dataclass(eq=False)
class Outlay:
    """Everything that the plant pays or earns. It adds up to the operation's total cost."""

    at_party: dict[Party, Entries] = field(default_factory=dict)
    at_surplus: dict[str, Entries] = field(default_factory=dict)  # by bus
    stranded: list[Stranded] = field(default_factory=list)

    def add(self, party: Party, origin: str, amount: Floats) -> None:
        if amount.any():
            entries = self.at_party.setdefault(party, {})
            entries[origin] = entries.get(origin, 0) + amount

    def add_to_surplus(self, bus: str, origin: str, amount: Floats) -> None:
        if amount.any():
            self.at_surplus.setdefault(bus, {})[origin] = amount


def outlay_of(operation: Operation) -> Outlay:
    plant, hours, outlay = operation.plant, operation.plant.timeline.weighted_hours, Outlay()
    fuels = _fuels(plant)
    for name, bus in plant.buses.items():
        if bus.market:
            _add_bill(outlay, operation, name, "fuel" if bus.carrier in fuels else "grid")
        if name in operation.dump and bus.dump_cost is not None:
            outlay.add_to_surplus(name, "dumps", operation.dump[name] * bus.dump_cost * hours)
    output: dict[str, dict[Party, Floats]] = {device: {} for device in plant.devices}
    for name, run in operation.converters.items():
        party = Party("converter", name)
        outlay.add(party, "om", run.om_cost)
        outlay.add(party, "starts", run.start_cost)
        output[plant.converters[name].device][party] = run.activity * hours
    for name, store_run in operation.stores.items():
        outlay.add(Party("discharge", name), "om", store_run.om_cost)
        output[name][Party("discharge", name)] = store_run.discharge * hours
    for device, capital in operation.capital.items():
        made = sum(energy.sum() for energy in output[device].values())
        if made > 0:
            for party, energy in output[device].items():
                outlay.add(party, "capital", capital * energy / made)
        elif capital:
            outlay.stranded.append(Stranded(device, "capital of a device with no output", "capital", capital))
    for name, power in operation.unmet.items():
        if (price := plant.demands[name].backup_price) is not None:
            outlay.add(Party("demand", name), "backup", power * price * hours)
    return outlay


def _fuels(plant: Plant) -> set[str]:
    """Carriers that converters burn and none makes. Whatever else is bought comes from a grid."""
    machines = [converter for converter in plant.converters.values() if not converter.is_link]
    taken = {plant.buses[bus].carrier for converter in machines for bus in converter.inputs}
    made = {plant.buses[bus].carrier for converter in machines for bus in converter.outputs}
    return taken - made - electric_carriers(plant)


def _add_bill(outlay: Outlay, operation: Operation, bus: str, origin: str) -> None:
    market, bill, party = operation.plant.buses[bus].market, operation.bills[bus], Party("purchase", bus)
    assert market is not None
    hours = operation.plant.timeline.weighted_hours
    zero = np.zeros(len(hours))
    bought, sold = operation.buy.get(bus, zero), operation.sell.get(bus, zero)
    outlay.add(party, origin, bought * hours * bill.paid_per_kwh)
    outlay.add(party, CO2, bought * hours * market.co2)
    outlay.add_to_surplus(bus, "sales", -sold * hours * bill.earned_per_kwh)
    outlay.add_to_surplus(bus, CO2, -sold * hours * market.co2_credit)
    for kind, charges in (("demand", "demand_charges"), ("fixed", "fixed_charges")):
        spread, unborne = zero.copy(), 0.0
        for line in bill.lines:
            if line.kind == kind:
                energy = bought[line.span.periods] * line.span.hours
                if energy.any():
                    np.add.at(spread, line.span.periods, line.money * energy / energy.sum())
                else:
                    unborne += line.money
        outlay.add(party, charges, spread)
        if unborne:
            outlay.stranded.append(Stranded(bus, f"{kind} charges while nothing is bought", charges, unborne))
