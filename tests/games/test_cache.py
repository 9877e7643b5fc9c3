"""No coalition is solved twice, and none is recalled for other inputs."""

import pytest

from tests.games.helpers import allocate, columns_of, street
from trigen_cli.games import coalitions
from trigen_cli.stages import study


@pytest.fixture
def solved(monkeypatch):
    """The demands of each plant that is optimised in this process."""
    seen, optimize = [], coalitions.optimize

    def counting(plant, *others, **named):
        seen.append("".join(name[0] for name in plant.demands))
        return optimize(plant, *others, **named)

    monkeypatch.setattr(coalitions, "optimize", counting)
    monkeypatch.setattr(study, "optimize", counting)
    return seen


def test_a_second_method_solves_nothing(solved, tmp_path):
    first = allocate(street([10, 20, 30]), "shapley", cache=tmp_path)
    assert sorted(solved) == ["", "a", "ab", "abc", "ac", "b", "bc", "c"]
    solved.clear()
    allocate(street([10, 20, 30]), "nucleolus", cache=tmp_path)
    again = allocate(street([10, 20, 30]), "shapley", cache=tmp_path)
    assert not solved
    assert again.summary == first.summary
    for table in first.tables:
        assert columns_of(again, table.name) == columns_of(first, table.name)


def test_an_interrupted_run_goes_on_where_it_stopped(solved, tmp_path, monkeypatch):
    def stopping(plant, *others, **named):
        if len(plant.demands) == 2:
            raise KeyboardInterrupt
        return counting(plant, *others, **named)

    counting = coalitions.optimize
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(coalitions, "optimize", stopping)
        allocate(street([10, 20, 30]), "shapley", cache=tmp_path)
    solved.clear()
    allocate(street([10, 20, 30]), "shapley", cache=tmp_path)
    assert sorted(solved) == ["ab", "ac", "bc"]


def test_a_change_at_one_site_solves_only_its_coalitions(solved, tmp_path):
    allocate(street([10, 20, 30]), "shapley", cache=tmp_path)
    solved.clear()
    changed = allocate(street([10, 20, 35]), "shapley", cache=tmp_path)
    assert sorted(solved) == ["abc", "ac", "bc", "c"]
    assert changed.summary["coalitions"]["a + c"] == pytest.approx(104.5)


def test_a_price_or_a_solver_solves_all_again(solved, tmp_path):
    allocate(street([10, 20]), "shapley", cache=tmp_path)
    dearer = allocate(street([10, 20]) | {"prices": {"gas": {"buy": 0.15}}}, "shapley", cache=tmp_path)
    assert dearer.summary["coalitions"] == pytest.approx({"a": 102, "b": 104, "a + b": 106})
    allocate(street([10, 20]), "shapley", cache=tmp_path, solver="cbc")
    assert len(solved) == 3 * 4


@pytest.mark.parametrize("damage", ["", "[1]", '{"design": 1}'])
def test_damaged_files_are_solved_again(tmp_path, damage):
    first = allocate(street([10, 20]), "shapley", cache=tmp_path)
    for path in tmp_path.iterdir():
        path.write_text(damage)
    assert allocate(street([10, 20]), "shapley", cache=tmp_path).summary == first.summary


def test_a_cache_that_cannot_be_written_only_warns(tmp_path):
    (tmp_path / "file").touch()
    section = allocate(street([10, 20]), "shapley", cache=tmp_path / "file" / "cache")
    assert section.summary["total"] == pytest.approx(103)
    assert "each run solves every coalition" in section.warnings[0]


def test_worker_processes_give_the_same_answers(solved, monkeypatch):
    here = allocate(street([10, 20, 30]), "shapley")
    solved.clear()
    monkeypatch.setattr(coalitions, "WORTH_PROCESSES_SECONDS", -1)
    assert allocate(street([10, 20, 30]), "shapley", workers=2).summary == here.summary
    assert solved == ["abc"]
