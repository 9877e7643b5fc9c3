"""The rules' part of the report of `trigen allocate`."""

from collections.abc import Mapping
from typing import Any

from trigen_cli.costing.results import Formation, ratio
from trigen_cli.report.content import Fact, Section
from trigen_cli.report.costing.comparison import comparison_figures, comparison_tables
from trigen_cli.report.costing.demand_tables import demand_tables
from trigen_cli.report.costing.flow_tables import flow_tables
from trigen_cli.report.costing.money_sankey import money_figure
from trigen_cli.report.costing.unit_cost_figures import unit_cost_figures
from trigen_cli.report.text import number_text

TITLE = "Cost formation"
LARGE_POOL = 0.1  # share of the demands' cost
ROUNDING = 1e-6
NOT_IN_DERIVED_PRICES = {
    "capital": "capital",
    "demand_charges": "demand charges",
    "fixed_charges": "fixed charges",
}


def rules_section(formations: Mapping[str, Formation], total: float, money: str) -> Section:
    """The discount method is reported in full if it is there, else the first rule."""
    summary = {"total": total, "methods": {rule: _summary(item) for rule, item in formations.items()}}
    if not formations:
        return Section("allocate", TITLE, summary)
    lead = formations.get("discount") or next(iter(formations.values()))
    tables = [*demand_tables(lead, money), *flow_tables(lead, money)]
    figures = [*unit_cost_figures(lead, money), money_figure(lead, money)]
    if len(formations) > 1:
        tables += comparison_tables(formations, money)
        figures += comparison_figures(formations, money)
    warnings = [warning for item in formations.values() for warning in _imbalance_warnings(item)]
    remarks = _remarks(lead, money) + _efficiency_remarks(formations.get("efficiency"))
    return Section("allocate", TITLE, summary, _facts(lead, money), remarks, tables, figures, warnings)


def _summary(formation: Formation) -> dict[str, Any]:
    demands = formation.demands.items()
    summary: dict[str, Any] = {
        "cost": formation.cost_by_demand,
        "capital": {name: float(demand.capital.sum()) for name, demand in demands},
        "unit_cost": {name: demand.mean_unit_cost for name, demand in demands},
        "unit_cost_per_exergy": {
            name: ratio(demand.total, demand.exergy.sum())
            for name, demand in demands
            if demand.exergy is not None
        },
        "by_origin": {name: demand.by_origin for name, demand in demands},
        "co2_kg": {name: float(demand.co2.sum()) for name, demand in demands},
        "reference_cost": {name: demand.reference_cost for name, demand in demands},
        "saving": {name: demand.saving for name, demand in demands},
        "pooled": formation.pooled,
    }
    if formation.rule == "discount":
        summary["discount"] = {name: joint.mean_discount for name, joint in formation.joint.items()}
    return summary


def _facts(formation: Formation, money: str) -> list[Fact]:
    facts = [Fact("Rule shown in full", formation.rule)]
    if (reference := formation.reference_cost) is not None:
        facts += [
            Fact("Cost of separate production", reference, "money", money),
            Fact("Saving against it", reference - formation.total, "money", money),
        ]
        if capital := formation.operation.capital_cost:
            facts.append(Fact("Saving before capital", reference - formation.total + capital, "money", money))
    return facts


def _remarks(formation: Formation, money: str) -> list[str]:
    plant, references, remarks = formation.operation.plant, formation.references, []
    buses = [demand.bus for demand in plant.demands.values() if demand.bus in references.price]
    left_out = [words for origin, words in NOT_IN_DERIVED_PRICES.items() if origin in formation.origins]
    if left_out and not references.given.issuperset(buses):
        remarks.append(
            f"The costs include {' and '.join(left_out)}, and derived reference prices do not, so the saving "
            "is understated. To compare like with like, give full prices in allocation.reference."
        )
    if unpriced := [name for name, demand in formation.demands.items() if demand.reference_price is None]:
        remarks.append(
            f"No saving is given for {', '.join(unpriced)}: there is no separate supply to compare with. "
            "Give a price in allocation.reference."
        )
    if formation.joint and any(price.min() < 0 for price in references.price.values()):
        remarks.append("A product bears no joint cost while its reference price is negative.")
    if not any(demand.energy.any() for demand in formation.demands.values()):
        remarks.append("Every demand is zero throughout, so they share the plant's cost equally.")
    elif formation.pool and abs(formation.pooled) > LARGE_POOL * abs(formation.total):
        kind, amount = "cost" if formation.pooled > 0 else "gain", number_text(abs(formation.pooled), "money")
        remarks.append(
            f"A {kind} of {amount} {money} reaches no demand along the energy. It is spread by "
            f"{formation.pool_key}, and is part of every unit cost."
        )
    return remarks


def _efficiency_remarks(formation: Formation | None) -> list[str]:
    if formation is None:
        return []
    carriers = {bus.carrier for bus in formation.operation.plant.buses.values()}
    used = sorted(item for item in formation.references.efficiency.items() if item[0] in carriers)
    listed = ", ".join(f"{carrier} {efficiency:g}" for carrier, efficiency in used)
    return [f"The efficiency rule takes {listed} (allocation.reference_efficiency)."] if used else []


def _imbalance_warnings(formation: Formation) -> list[str]:
    """The check that no money was made or lost on the way."""
    total = formation.operation.total_cost
    turnover = sum(abs(demand.amounts[:, :-1]).sum() for demand in formation.demands.values())
    if abs(formation.total - total) <= ROUNDING * max(turnover, 1):
        return []
    return [
        f"Under the {formation.rule} rule the demands' costs add up to {formation.total:,.2f}, not to the "
        f"plant's {total:,.2f}. Do not rely on them, and report this case as a bug."
    ]
