"""Checks that the flows and processes of a flow sheet join up."""

from collections import defaultdict

from trigen_cli.case.exergy_sums import parse_sum
from trigen_cli.case.problems import Problems, suggest
from trigen_cli.case.schema.exergy import ExergySection, Flow

ProcessesByFlow = dict[str, list[str]]


def check_exergy(sheet: ExergySection | None, problems: Problems) -> None:
    if sheet is None or problems.lost("exergy"):
        return
    _check_ambient(sheet, problems)
    errors_before = len(problems.errors)
    makers, users, dissipators = _read_processes(sheet, problems)
    if len(problems.errors) > errors_before:
        return
    for name, flow in sheet.flows.items():
        if complaint := _flow_complaint(name, flow, makers[name], users[name]):
            problems.add(("exergy", "flows", name), complaint)
        _check_shares(name, sheet, dissipators, problems)
    if len(problems.errors) == errors_before:
        _check_reach(sheet, makers, users, problems)


def _check_ambient(sheet: ExergySection, problems: Problems) -> None:
    thermal = [name for name, flow in sheet.flows.items() if flow.radiation or flow.liquid or flow.heat]
    thermal += [name for name, process in sheet.processes.items() if process.tank]
    if thermal and sheet.ambient_c is None:
        problems.add(("exergy", "ambient_c"), f"is missing, and the exergy of {thermal[0]} needs it. Add it.")


def _read_processes(
    sheet: ExergySection, problems: Problems
) -> tuple[ProcessesByFlow, ProcessesByFlow, set[str]]:
    """Who makes each flow, who uses it, and the processes whose product is only waste."""
    makers: ProcessesByFlow = defaultdict(list)
    users: ProcessesByFlow = defaultdict(list)
    dissipators = set()
    for name, process in sheet.processes.items():
        for side, adds_to, subtracts_to in (("fuel", users, makers), ("product", makers, users)):
            keys = ("exergy", "processes", name, side)
            try:
                streams = parse_sum(getattr(process, side), sheet.flows)
            except ValueError as error:
                problems.add(keys, str(error))
                continue
            added = [flow for stream in streams for flow in stream.added]
            for flow in added:
                adds_to[flow].append(name)
            for flow in (flow for stream in streams for flow in stream.subtracted):
                subtracts_to[flow].append(name)
            if side == "product" and all(sheet.flows[flow].type == "waste" for flow in added):
                dissipators.add(name)
    return makers, users, dissipators


def _flow_complaint(name: str, flow: Flow, makers: list[str], users: list[str]) -> str | None:
    leaves = flow.type in ("output", "waste")
    if name == "period":
        return "has a name that the tables use themselves. Rename it."
    if not makers and not users:
        return "is in no process's fuel or product. Add it to one, or remove it."
    for processes, verb in ((makers, "leaves"), (users, "enters")):
        if len(processes) > 1:
            return f"{verb} both {processes[0]} and {processes[1]}. Split it into a flow for each."
    if flow.type == "resource" and makers:
        return f"is a resource, but {makers[0]} makes it. Remove its type, or check the signs in {makers[0]}."
    if leaves and users:
        return f"leaves the plant as {flow.type}, but {users[0]} uses it. Remove its type, or split it."
    if flow.type != "resource" and not makers:
        return f"enters {users[0]}, but no process makes it. Add it to a product, or give it type: resource."
    if not leaves and not users:
        return (
            f"leaves {makers[0]}, but no process uses it. Add it to a fuel, or make it an output or a waste."
        )
    if makers == users:
        return f"both leaves and enters {makers[0]}. Remove it from that process, or send it through another."
    return None


def _check_shares(name: str, sheet: ExergySection, dissipators: set[str], problems: Problems) -> None:
    shares, keys = sheet.flows[name].charged_to, ("exergy", "flows", name, "charged_to")
    for process in shares if isinstance(shares, dict) else ():
        if process not in sheet.processes:
            problems.add(keys, f"names {process}, which is no process. {suggest(process, sheet.processes)}")
        elif process in dissipators:
            problems.add(keys, f"names {process}, which makes only waste. Charge a productive process.")


def _check_reach(
    sheet: ExergySection, makers: ProcessesByFlow, users: ProcessesByFlow, problems: Problems
) -> None:
    """Cost must come to every process from a resource, and get away from it to an output."""
    feeds, fed_by = defaultdict(set), defaultdict(set)
    starts = [name for name, process in sheet.processes.items() if process.opening]
    ends = list(starts)  # what such a store is left with bears cost, too
    for name, flow in sheet.flows.items():
        starts += users[name] if flow.type == "resource" else []
        shares = flow.charged_to if isinstance(flow.charged_to, dict) else None
        if flow.type == "output" or (flow.type == "waste" and shares is None):
            ends += makers[name]
        for maker in makers[name]:
            feeds[maker].update(users[name])
            for taker in users[name] + [process for process, share in (shares or {}).items() if share]:
                fed_by[taker].add(maker)
    if not any(flow.type == "output" for flow in sheet.flows.values()):
        problems.add(("exergy", "flows"), "has no output to bear the cost. Give a flow type: output.")
        ends = list(sheet.processes)
    supplied, relieved = _reached(starts, feeds), _reached(ends, fed_by)
    for name in sheet.processes:
        keys = ("exergy", "processes", name)
        if name not in supplied:
            problems.add(
                keys, "is reached by no resource. Give it a fuel that comes from a flow of type: resource."
            )
        elif name not in relieved:
            problems.add(
                keys,
                "leads to no output, so nothing bears its cost. Lead its product to an output, or to a waste "
                "that is charged to a process which has one.",
            )


def _reached(starts: list[str], next_to: dict[str, set[str]]) -> set[str]:
    reached, frontier = set(starts), list(starts)
    while frontier:
        further = next_to[frontier.pop()] - reached
        reached |= further
        frontier += further
    return reached
