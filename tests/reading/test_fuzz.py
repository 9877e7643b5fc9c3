"""Damaged files end in a result or an InputError. TRIGEN_FUZZ_ROUNDS makes the run longer."""

import copy
import json
import os
import random
import re
from datetime import datetime

import numpy as np
import pytest

from tests.paths import DATA
from tests.reading.cases import FULL_CASE, TABLE, URDB
from tests.reading.helpers import read
from trigen_cli.case.loader import load_case
from trigen_cli.case.yaml_parse import parse_yaml
from trigen_cli.errors import InputError

pytestmark = pytest.mark.filterwarnings("error")

ROUNDS = int(os.environ.get("TRIGEN_FUZZ_ROUNDS", 150))
PIECES = [
    *(bytes([byte]) for byte in b",;\t\n\r\"' :-+/.[]{}()#&*!|>%09\0\xff"),
    *(
        text.encode()
        for text in ("", "24:00", "1e999", "nan", "9999", "0000", "²", "٣", "Total", "Z", "PM", " - ")
    ),
]
ODD_VALUES = [
    None,
    True,
    -1,
    0,
    0.5,
    3,
    1e14,
    1e300,
    "",
    "x",
    "heat",
    "85%",
    "\0",
    [],
    [[]],
    [0, 1],
    {},
    {"a": 1},
]
TABLES = [
    ((DATA / "inputs" / name).read_bytes(), column, quantity)
    for name, column, quantity in (
        ("market-spring.csv", "Day-ahead Price", "price"),
        ("market-autumn-semicolon.csv", "Preis", "price"),
        ("energyplus-meter.csv", "Electricity:Facility", "power"),
        ("trnsys-printer.prt", "QLoad", "power"),
        ("spreadsheet-cp1252.csv", "Calefacción", "power"),
        ("survey.xlsx", "Heat", "power"),
        ("gap.csv", "heat", "power"),
    )
] + [
    (text, "heat", "power")
    for text in (
        b"hour,heat\n1,5\n2,6\n3,7\n",
        b"year,month,day,hour,heat\n2024,2,29,1,5\n2024,2,29,2,6\n",
        b"date time heat\n13-Jan-25 00:00+01:00 5\n13-Jan-25 01:00+01:00 6\n",
        b"time;heat\n45670,0;5\n45670,5;6\n",
        b"timestamp,heat_kwh\n1736805600,5\n1736809200,6\n",
        b"from,to,heat\n00:00,00:30,5\n00:30,01:00,6\n",
    )
]
KEYS = {
    "fill": ["zero", "interpolate", "previous"],
    "duplicates": ["mean", "last"],
    "stamps": ["start", "end"],
    "dates": ["month-first"],
    "decimal": [".", ","],
    "timezone": ["Europe/Madrid", "America/Chicago"],
    "step": [(1,), (0.25, 0.75)],
    "start": [datetime(2024, 7, 14)],
    "typical_days": [True],
}


def damaged(raw, chance):
    for _ in range(chance.randint(1, 3)):
        at, lines = chance.randrange(len(raw) + 1), raw.splitlines(keepends=True) or [b""]
        line, kind = chance.randrange(len(lines)), chance.randrange(5)
        if kind == 0:
            raw = b"".join(lines[:line] + lines[line + 1 :])
        elif kind == 1:
            raw = b"".join([*lines[:line], chance.choice(lines), *lines[line:]])
        elif kind == 2:
            raw = raw[:at] + re.sub(rb"\d", b"%d" % chance.randrange(10), raw[at:], count=1)
        else:
            raw = raw[:at] + chance.choice(PIECES) + raw[at + chance.choice([0, 1, 4]) :]
    return raw


def with_odd_value(data, chance):
    def places(node):
        for key in node if isinstance(node, dict) else range(len(node)):
            yield node, key
            if isinstance(node[key], dict) or (isinstance(node[key], list) and len(node[key]) < 12):
                yield from places(node[key])

    data = copy.deepcopy(data)
    node, key = chance.choice(list(places(data)))
    node[key] = chance.choice(ODD_VALUES)
    return json.dumps(data)


def outcome(function, *arguments, **keys):
    """The result, or None after a clean refusal."""
    try:
        return function(*arguments, **keys)
    except InputError as error:
        assert error.problems
        assert all(len(problem) < 2000 for problem in error.problems)
        return None


def test_table_reader(write):
    results = []
    for seed in range(3 * ROUNDS):
        chance = random.Random(seed)
        raw, column, quantity = chance.choice(TABLES)
        keys = {name: chance.choice(options) for name, options in KEYS.items() if chance.random() < 0.15}
        columns = outcome(read, write(damaged(raw, chance), f"{seed}.csv"), column, quantity, **keys)
        results.append(columns is not None)
        if columns:
            assert len(columns.values[0]) and np.isfinite(columns.values[0]).all()
            assert columns.hours is None or (
                len(columns.hours) == len(columns.values[0]) and columns.hours.min() > 0
            )
    assert 0.1 < np.mean(results) < 0.9


@pytest.mark.parametrize("target", ["text", "values", "tariff"])
def test_case_loader(write, target):
    write(TABLE)
    write(json.dumps(URDB), "rate.json")
    path = write(FULL_CASE, "case.yaml")
    assert len(load_case(path).timeline) == 3
    data, _ = parse_yaml(FULL_CASE, "case.yaml", path.parent)
    results = []
    for seed in range(ROUNDS):
        chance = random.Random(seed)
        if target == "tariff":
            write(
                with_odd_value(URDB, chance) if seed % 4 else damaged(json.dumps(URDB).encode(), chance),
                "rate.json",
            )
        else:
            write(
                damaged(FULL_CASE.encode(), chance) if target == "text" else with_odd_value(data, chance),
                "case.yaml",
            )
        results.append(outcome(load_case, path) is not None)
    assert 0 < np.mean(results) < 0.9
