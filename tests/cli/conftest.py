import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from trigen_cli.cli import main

# 60 kWh of heat take 75 kWh of gas, which cost 7.50.
BOILER = {
    "demands": {"heat": [10, 20, 30]},
    "prices": {"gas": {"buy": 0.1}},
    "devices": {"boiler": {"type": "boiler", "efficiency": 0.8, "capacity": 40}},
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every command runs in a fresh folder, with a space in its name."""
    folder = tmp_path / "my project"
    folder.mkdir()
    monkeypatch.chdir(folder)
    return folder


@pytest.fixture
def trigen():
    def run(*arguments, status=0):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


@pytest.fixture
def summary(trigen):
    return lambda *arguments: json.loads(trigen(*arguments, "--json", "--formats", "none").stdout)


@pytest.fixture
def write_case():
    """Writes the boiler's case, with these sections in place of its own."""

    def write(file="case.yaml", /, **sections):
        path = Path(file)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(BOILER | sections, ensure_ascii=False), encoding="utf-8")
        return path

    return write
