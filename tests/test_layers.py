"""Imports follow the table in docs/architecture.md."""

import re

from tests.paths import ROOT


def test_each_package_imports_only_from_those_above_it():
    table = (ROOT / "docs/architecture.md").read_text(encoding="utf-8").partition("\n## ")[0]
    layers = [
        re.findall(r"`(\w+)/?`", line.split("|")[1]) for line in table.splitlines() if line.startswith("| `")
    ]
    depth = {name: number for number, layer in enumerate(layers) for name in layer}
    against = []
    for path in (ROOT / "trigen_cli").glob("*/**/*.py"):
        package = path.relative_to(ROOT).parts[1]
        for other in re.findall(
            r"^\s*(?:from|import) trigen_cli\.(\w+)", path.read_text(encoding="utf-8"), re.M
        ):
            if other != package and depth[other] >= depth[package]:
                against.append(f"{path.relative_to(ROOT)} imports {other}")
    assert not against
