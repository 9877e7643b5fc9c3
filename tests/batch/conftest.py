import pytest

from trigen_cli.batch import runner
from trigen_cli.workers import pool
from trigen_cli.workers.pool import Pool
from trigen_cli.workers.settings import Workers


@pytest.fixture(autouse=True)
def _in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def solved(monkeypatch):
    """Runs batches in this process, which is quicker, and lists the title of each scenario that is solved."""
    titles = []
    run_scenario = runner.run_scenario

    def noted(recipe, task):
        titles.append(task.title)
        return run_scenario(recipe, task)

    monkeypatch.setattr(pool, "Pool", lambda workers, isolated=False: Pool(Workers(1)))
    monkeypatch.setattr(runner, "run_scenario", noted)
    return titles
