"""`trigen validate`."""

from pathlib import Path

import click

from trigen_cli.cli.lookup import choose_case
from trigen_cli.cli.options import case_argument, json_option, quiet_option, set_option
from trigen_cli.cli.output import Output


@click.command("validate")
@case_argument
@set_option
@json_option
@quiet_option
def command(case: Path | None, settings: tuple[str, ...], as_json: bool, quiet: bool) -> None:
    """Check CASE without solving it, and show how its tables are read.

    Without CASE: the case last optimised from this folder, else ./case.yaml.
    """
    from trigen_cli.stages.validate import validation_report

    choice = choose_case(case, settings)
    output = Output(None, frozenset(), as_json, quiet)
    with output.progress() as progress:
        progress("Reading the case", 0, None)
        report = validation_report(choice.load(), progress)
    output.deliver(report.with_settings(choice.settings))
