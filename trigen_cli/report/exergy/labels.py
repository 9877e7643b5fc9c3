"""What the nodes and spans of an exergy analysis are called, and their colours."""

import numpy as np

from trigen_cli.arrays import Indices
from trigen_cli.exergy.balance import Balance
from trigen_cli.exergy.network import Node
from trigen_cli.exergy.sheet import FlowSheet
from trigen_cli.report.content import Column
from trigen_cli.report.optimize.flows import in_words
from trigen_cli.report.periods import period_columns
from trigen_cli.report.style import palette

Colours = dict[Node, str]


def label(sheet: FlowSheet, node: Node) -> str:
    kind, name = node
    if kind in ("opening", "closing"):
        return f"{name}, {kind} content"
    if kind == "flow" and (sheet.flows[name].kind == "waste" or name in sheet.processes):
        return f"{name} ({sheet.flows[name].kind})"
    return name


def caption(sheet: FlowSheet, node: Node) -> str:
    """The label in a figure."""
    words = in_words(node[1]) if sheet.is_derived and node[0] == "flow" else node[1]
    return label(sheet, node) if words == node[1] else words


def span_columns(balance: Balance, rows: Indices | None = None) -> list[Column]:
    """`period` counts the spans from 1, whatever their length."""
    spans = balance.spans
    rows = np.arange(spans.count) if rows is None else rows
    if spans.by == "period":
        return period_columns(balance.sheet.timeline, rows)
    columns = [Column("period", rows + 1, "count", "Period")]
    if spans.months:
        columns.append(Column("month", [spans.months[row] for row in rows], "text", "Month"))
    return columns


def node_colours(sheet: FlowSheet, devices: dict[str, str]) -> Colours:
    """A plant's devices keep their colours from the other reports, unless several sites share one."""
    first_to_have = {colour: name for name, colour in reversed(devices.items()) if name in sheet.processes}
    colours: Colours = {("product", name): colour for colour, name in first_to_have.items()}
    nodes: list[Node] = [("product", name) for name in sheet.processes]
    nodes += [("flow", name) for name, flow in sheet.flows.items() if flow.kind != "internal"]
    nodes += [("opening", name) for name in sheet.stores]
    spare = (colour for colour in palette(map(str, nodes)).values() if colour not in first_to_have)
    return {node: colours.get(node) or next(spare) for node in nodes}
