"""Which case a command takes without CASE, and where its reports go without --out."""

import json
from pathlib import Path

import pytest

DEARER = {"gas": {"buy": 0.2}}


def stored_cost(folder):
    return json.loads(Path(folder, "summary.json").read_text())["stages"]["optimize"]["cost"]["total"]


def test_with_no_case_anywhere_the_remedy_is_named(trigen):
    assert "trigen init" in trigen("optimize", status=2).stderr


def test_the_case_last_optimised_comes_before_case_yaml(trigen, summary, write_case):
    write_case()
    summary("optimize", write_case("plans/dear gas.yaml", prices=DEARER))
    result = trigen("allocate", "--json", "--formats", "none")
    assert json.loads(result.stdout)["total"] == pytest.approx(15)
    assert f"Using {Path('plans/dear gas.yaml')}, the case last optimised" in result.stderr


def test_only_a_finished_optimisation_is_remembered(trigen, summary, write_case):
    summary("optimize", write_case("first.yaml"))
    trigen("optimize", write_case("short.yaml", demands={"heat": [99]}), status=3)
    trigen("validate", write_case("other.yaml"))
    assert summary("optimize")["case"]["file"] == "first.yaml"


def test_an_analysis_repeats_the_settings_and_a_new_optimisation_does_not(trigen, summary, write_case):
    summary("optimize", write_case(), "--set", "prices.gas.buy=0.2")
    result = trigen("allocate", "--json", "--formats", "none")
    assert json.loads(result.stdout)["total"] == pytest.approx(15)
    assert "--set prices.gas.buy=0.2" in result.stderr
    assert summary("allocate", "--set", "prices.gas.buy=0.4")["total"] == pytest.approx(30)
    assert summary("allocate", "case.yaml")["total"] == pytest.approx(7.5)
    assert summary("optimize")["cost"]["total"] == pytest.approx(7.5)


def test_a_remembered_case_that_is_gone_gives_way(trigen, summary, write_case):
    write_case()
    summary("optimize", write_case("gone.yaml"))
    Path("gone.yaml").unlink()
    assert "gone.yaml, the case last optimised from this folder, is gone" in trigen("validate").stderr


@pytest.mark.parametrize("text", ["", "[1]", '{"case": 5, "set": 5}', '{"case": "a\\u0000", "set": []}'])
def test_a_damaged_memory_is_ignored(summary, write_case, text):
    write_case()
    Path(".trigen").mkdir()
    Path(".trigen/last-case.json").write_text(text)
    assert summary("optimize")["case"]["file"] == "case.yaml"


def test_a_folder_stands_for_its_case_yaml(summary, write_case):
    write_case("school/case.yaml", prices=DEARER)
    assert summary("optimize", "school")["cost"]["total"] == pytest.approx(15)


def test_cases_of_one_name_keep_their_own_folders(trigen, write_case):
    paths = ["case.yaml", "a/site/case.yaml", "b/site/case.yaml", "c/b/site/case.yaml", "a/site.yaml"]
    for number, path in enumerate(paths, start=1):
        write_case(path, prices={"gas": {"buy": number}})
    for path in [*paths, *reversed(paths)]:
        trigen("optimize", path, "--formats", "json", "--solver", "highs")
    costs = {folder.name: stored_cost(folder) for folder in Path("outputs").iterdir()}
    assert sorted(costs.values()) == pytest.approx([75, 150, 225, 300, 375])
    assert [costs[name] for name in ("case", "site", "b-site")] == pytest.approx([75, 150, 225])


def test_one_case_by_two_paths_has_one_folder(trigen, write_case):
    path = write_case("site/case.yaml")
    for spelling in (path, path.absolute(), "site/../site"):
        trigen("optimize", spelling, "--formats", "json")
    assert [folder.name for folder in Path("outputs").iterdir()] == ["site"]
