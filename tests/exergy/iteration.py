"""The paper's procedure, sharing no code with the product: the cost equations of one span after another,
round the cycle until the stores' costs stop changing. Reads the sheets of `random_sheets`."""

import re

import numpy as np


def streams(text):
    """(added, subtracted) for each term; the second is None for a plain flow."""
    return [
        (plain or added, less or None) for added, less, plain in re.findall(r"\((\w+) - (\w+)\)|(\w+)", text)
    ]


def iterate(case, spans, money=False):
    """By flow, the unit cost in each span. `spans` lists the periods of each."""
    sheet = case["exergy"]
    hours = np.array([float(step[:-1]) for step in case["time"]["step"]])
    stores = {name: process for name, process in sheet["processes"].items() if "stored" in process}
    closing = dict.fromkeys(stores, 1.0)
    for _ in range(500):
        before, results = dict(closing), []
        for periods in spans:
            opening = {}
            for name, store in stores.items():
                amount, unit_cost = store["stored"][periods[0] - 1], closing[name]
                if periods[0] == 0 and (given := store.get("opening")):
                    amount, unit_cost = given["exergy"], given["price" if money else "unit_cost"]
                opening[name] = amount * unit_cost
            results.append(_one_span(sheet, periods, hours[periods], opening, money))
            closing = {name: np.nan_to_num(results[-1][name]) for name in stores}
        if np.allclose(list(before.values()), list(closing.values()), rtol=1e-11, atol=0):
            return {name: np.array([result[name] for result in results]) for name in sheet["flows"]}
    raise AssertionError("The iteration did not settle.")


def _one_span(sheet, periods, hours, opening, money):
    """Unknown: the cost of each flow, and of each process's product."""
    flows, processes = sheet["flows"], sheet["processes"]
    exergy = {name: np.array(flow["exergy"])[periods] @ hours for name, flow in flows.items()} | {None: 0.0}
    for name, process in processes.items():
        held = process["stored"][periods[-1]] if "stored" in process else 0.0
        exergy[name] = held + sum(exergy[out] - exergy[back] for out, back in streams(process["product"]))
    at = {name: position for position, name in enumerate(exergy)}
    matrix, known = np.eye(len(at)), np.zeros(len(at))
    for name, flow in flows.items():
        if flow.get("type") == "resource":
            price = np.array(flow["price"])[periods] if money else 1
            known[at[name]] = (np.array(flow["exergy"])[periods] * price) @ hours
        shares = {key: share for key, share in flow.get("charged_to", {}).items() if exergy[key] > 0}
        for bearer, share in shares.items():
            matrix[at[bearer], at[name]] -= share / sum(shares.values())
    for name, process in processes.items():
        known[at[name]] = opening.get(name, 0) + money * process["cost_per_hour"] * hours.sum()
        for entering, leaving in streams(process["fuel"]):
            matrix[at[name], at[entering]] -= 1
            if leaving and exergy[entering] > 0:
                matrix[at[name], at[leaving]] += 1
                matrix[at[leaving], at[entering]] -= exergy[leaving] / exergy[entering]
        for leaving, entering in streams(process["product"]):
            matrix[at[leaving], at[entering]] -= 1
            if exergy[name] > 0:
                matrix[at[leaving], at[name]] -= (exergy[leaving] - exergy[entering]) / exergy[name]
            elif name.startswith("stack"):
                matrix[at[leaving], at[name]] -= 1
    cost = np.linalg.solve(matrix, known)
    return {name: cost[at[name]] / amount if amount > 0 else np.nan for name, amount in exergy.items()}
