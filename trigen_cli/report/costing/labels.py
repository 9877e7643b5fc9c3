"""What the reports call origins and parties."""

from trigen_cli.costing.ledger import Party

ORIGIN_TITLES = {
    "fuel": "Fuel",
    "grid": "Grid",
    "demand_charges": "Demand charges",
    "fixed_charges": "Fixed charges",
    "om": "O&M",
    "starts": "Starts",
    "dumps": "Dumps",
    "backup": "Backup supply",
    "sales": "Sales",
    "capital": "Capital",
    "initial_stock": "Initial stock",
    "power_bonus": "Power bonus",
}
KEYS = {
    "purchase": "buy.{}",
    "converter": "{}",
    "charge": "{}.charge",
    "discharge": "{}.discharge",
    "demand": "demand.{}",
}
TITLES = {
    "purchase": "{} bought",
    "converter": "{}",
    "charge": "{}",
    "discharge": "{}",
    "demand": "{} demand",
}


def key_of(party: Party) -> str:
    """In a CSV header, in the style of dispatch.csv."""
    return KEYS[party.kind].format(party.name)


def title_of(party: Party) -> str:
    return TITLES[party.kind].format(party.name)
