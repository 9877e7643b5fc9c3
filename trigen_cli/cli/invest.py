"""`trigen invest`."""

from typing import TYPE_CHECKING

import click

from trigen_cli.cli.job import Job
from trigen_cli.cli.options import case_options, worker_options

if TYPE_CHECKING:
    from trigen_cli.workers.settings import Workers


@click.command("invest")
@case_options
@click.option("--sweep", is_flag=True, help="Also at each point of the case's sweep.")
@worker_options(default=None)
def command(job: Job, sweep: bool, workers: "Workers") -> None:
    """Find the sizes with the highest net present value against the baseline.

    Without CASE: the case last optimised from this folder, else ./case.yaml.
    """
    report = job.run_stage("invest", workers, sweep=sweep)
    if report.sections[0].summary.get("failed"):
        raise click.exceptions.Exit(1)
