import pytest

from trigen_cli.errors import OutputError
from trigen_cli.workers import store
from trigen_cli.workers.store import ResultStore, key_of


def test_a_result_comes_back_with_every_digit(tmp_path):
    results = ResultStore(tmp_path / "new" / "folder")
    assert results.get("a") is None
    results.put("a", {"cost": 0.1 + 0.2})
    assert results.get("a") == {"cost": 0.1 + 0.2}
    assert [path.name for path in results.folder.iterdir()] == ["a.json"]


@pytest.mark.parametrize("damage", [b"", b'{"cost": 1', b"\xff\x00\x81"])
def test_a_damaged_file_counts_as_not_done(tmp_path, damage):
    (tmp_path / "a.json").write_bytes(damage)
    assert ResultStore(tmp_path).get("a") is None


def test_a_folder_that_cannot_be_made_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(OutputError, match=r"Cannot store a result in .*file"):
        ResultStore(tmp_path / "file").put("a", 1)


def test_the_key_follows_the_inputs_and_the_version_but_not_the_order_of_keys(monkeypatch):
    key = key_of({"a": 1, "b": 2})
    assert key == key_of({"b": 2, "a": 1}) != key_of({"a": 1, "b": 3})
    monkeypatch.setattr(store, "__version__", "99")
    assert key_of({"a": 1, "b": 2}) != key
