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
    feeds = defaultdict(set)
    for flow, made_by in makers.items():
        for maker in made_by:
            feeds[maker].update(users[flow])
    frontier = [users[name][0] for name, flow in sheet.flows.items() if flow.type == "resource"]
    frontier += [name for name, process in sheet.processes.items() if process.opening]
    reached = set(frontier)
    while frontier:
        further = feeds[frontier.pop()] - reached
        reached |= further
        frontier += further
    for name in sheet.processes:
        if name not in reached:
            problems.add(
                ("exergy", "processes", name),
                "is reached by no resource. Give it a fuel that comes from a flow of type: resource.",
            )
    if not any(flow.type == "output" for flow in sheet.flows.values()):
        problems.add(("exergy", "flows"), "has no output to bear the cost. Give a flow type: output.")
