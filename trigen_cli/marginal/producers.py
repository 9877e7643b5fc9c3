"""Finds the marginal producer of many paths at once, by walking upstream from each demand.

At each bus and period the walk takes the largest added inflow. It passes through links, through stores, and
through converters that take less, until it meets something that makes or buys more, or sells or dumps less.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from trigen_cli.arrays import Indices, Mask
from trigen_cli.marginal.directions import Directions
from trigen_cli.marginal.ports import Port, as_matrix, ports_of
from trigen_cli.optimize.model import Model

MOST_HOPS = 200  # a walk that goes round in a circle ends here
NONE = -1


@dataclass(frozen=True, eq=False)
class Producers:
    """One entry for each path."""

    ports: list[Port]
    port: Indices  # of the producer; NONE where there is no path
    period: Indices  # in which it runs
    shift: Indices  # periods by which stores delay it; negative if they advance it
    remote: Mask

    def __getitem__(self, paths: slice) -> "Producers":
        return Producers(
            self.ports, self.port[paths], self.period[paths], self.shift[paths], self.remote[paths]
        )

    def producer(self, path: int) -> Port | None:
        return None if self.port[path] == NONE else self.ports[self.port[path]]

    def production(self, path: int) -> list[str]:
        if self.port[path] == NONE:
            return []
        shift = self.shift[path]
        timing = "simultaneous" if shift == 0 else "advanced" if shift < 0 else "delayed"
        return [timing, "remote"] if self.remote[path] else [timing]


def find_producers(
    model: Model, paths: Directions, targets: Indices, buses: Indices, periods: Indices
) -> Producers:
    """For these targets of `paths`, which ask for more at these buses, by place in the plant, and periods."""
    walk = _Walk(model, paths, targets)
    port, shift = np.full(len(targets), NONE), np.zeros(len(targets), dtype=np.int64)
    bus, period = buses.copy(), periods.copy()
    walking = np.flatnonzero(paths.possible[targets])
    for _ in range(MOST_HOPS):
        supplier = walk.largest_supplier(walking, bus[walking], period[walking])
        walking, supplier = walking[supplier != NONE], supplier[supplier != NONE]
        if not len(walking):
            break
        port[walking] = supplier
        bus[walking] = walk.next_bus[supplier, buses[walking]]
        stored = walking[walk.is_store[supplier]]
        period[stored], moved = walk.other_end(stored, port[stored], period[stored])
        shift[stored] += moved
        bus[stored[moved == 0]] = NONE
        walking = walking[bus[walking] != NONE]
    return Producers(walk.ports, port, period, shift, walk.crosses_link)


class _Walk:
    """The changes of every port on every path, sorted for look-up."""

    def __init__(self, model: Model, paths: Directions, targets: Indices) -> None:
        self.ports = ports = ports_of(model)
        self._timeline = timeline = model.plant.timeline
        self._count = count = len(timeline)
        width = len(paths.split.cone.cost)
        place = {name: index for index, name in enumerate(model.plant.buses)}
        self._bus_count = len(place)
        self.is_store = np.array([port.role == "store" for port in ports], dtype=bool)
        self.next_bus = np.array(
            [[place.get(_next_bus(model, port, bus), NONE) for bus in place] for port in ports],
            dtype=np.int64,
        ).reshape(len(ports), len(place))
        # Of the levels, only each cycle's last is needed: it shows whether a path wraps round.
        closing = [model.layout.level[port.element][timeline.last] for port in ports if port.role == "store"]
        levels = sparse.eye_array(width, format="csr")[np.concatenate([targets[:0], *closing])]
        flows = as_matrix([port.inflow for port in ports], count, width)
        changes = paths.watch(sparse.vstack([flows, levels], "csc"), targets)
        self._closing = changes[:, flows.shape[0] :]
        entries = changes[:, : flows.shape[0]].tocoo()
        path, (port, period) = entries.row.astype(np.int64), np.divmod(entries.col.astype(np.int64), count)

        is_link = np.array([port.role == "link" for port in ports], dtype=bool)
        self.crosses_link = np.bincount(path[is_link[port]], minlength=len(targets)) > 0
        gives = entries.data > 0
        bus = np.array([place[port.bus] for port in ports], dtype=np.int64)[port]
        nodes = self._node(path, bus, period)[gives]
        order = np.lexsort((port[gives], -entries.data[gives].round(9), nodes))
        self._nodes, self._suppliers = np.append(nodes[order], -1), np.append(port[gives][order], NONE)
        refills = np.sort(self._slot(path, port, period)[~gives & self.is_store[port]])
        self._refills = np.concatenate([[-1], refills, [np.iinfo(np.int64).max]])

    def _node(self, path: Indices, bus: Indices, period: Indices) -> Indices:
        return (path * self._bus_count + bus) * self._count + period

    def _slot(self, path: Indices, port: Indices, period: Indices) -> Indices:
        return (path * len(self.ports) + port) * self._count + period

    def largest_supplier(self, path: Indices, bus: Indices, period: Indices) -> Indices:
        node = self._node(path, bus, period)
        found = np.searchsorted(self._nodes[:-1], node)
        return np.where(self._nodes[found] == node, self._suppliers[found], NONE)

    def other_end(self, path: Indices, port: Indices, period: Indices) -> tuple[Indices, Indices]:
        """When the store makes good what it gave in this period, and how many periods later that is."""
        if not len(path):
            return period, period
        cycle, refills = self._timeline.cycle[period], self._refills
        here, first, last = (
            self._slot(path, port, when)
            for when in (period, self._timeline.first[cycle], self._timeline.last[cycle])
        )
        begin, middle, end = (np.searchsorted(refills, slot) for slot in (first, here, last + 1))
        has_earlier, has_later = middle > begin, end > middle
        store = np.cumsum(self.is_store)[port] - 1
        closing = self._closing[path, store * len(self._timeline.first) + cycle]
        length, back, ahead = last - first + 1, refills[middle - 1] - here, refills[middle] - here
        moved = np.select(
            [
                has_later & ~has_earlier & (closing > 0),
                has_earlier & ~has_later & (closing < 0),
                has_earlier & (~has_later | (-back <= ahead)),
                has_later,
            ],
            [refills[end - 1] - here - length, refills[begin] - here + length, back, ahead],
        )
        return self._timeline.first[cycle] + (here - first + moved) % length, moved


def _next_bus(model: Model, port: Port, asked: str) -> str:
    """Where the walk goes on from this port, for a demand at the bus `asked`. Empty if it ends here."""
    if port.role == "store":
        return port.bus
    if port.role != "output":
        return port.other_bus or ""
    # Electricity that a chiller does without now, and takes later, is not produced by that chiller.
    buses, converter = model.plant.buses, model.plant.converters[port.element]
    carrier = buses[asked].carrier
    if buses[port.bus].carrier == carrier:
        return ""
    return next((bus for bus in converter.inputs if buses[bus].carrier == carrier), "")
