"""`trigen compare`."""

import math
import os
from pathlib import Path

import click

from trigen_cli.errors import InputError
from trigen_cli.report.text import printable
from trigen_cli.report.writers.summary import SUMMARY_FILE

RESULTS = click.Path(path_type=Path, readable=False)


def _tolerance(context: click.Context, parameter: click.Parameter, number: float) -> float:
    if not 0 <= number < math.inf:
        raise click.BadParameter("give a finite number, 0 or more.")
    return number


@click.command("compare")
@click.argument("old", type=RESULTS)
@click.argument("new", type=RESULTS)
@click.option("--rtol", default=1e-6, show_default=True, callback=_tolerance, help="Relative tolerance.")
@click.option("--atol", default=1e-6, show_default=True, callback=_tolerance, help="Absolute tolerance.")
@click.option(
    "--ignore", multiple=True, metavar="KEY", help="Leave out a dotted key; * is any text. May be repeated."
)
@click.option("--strict", is_flag=True, help="Compare everything, even after another equally cheap dispatch.")
@click.option(
    "--junit", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="Also write JUnit XML."
)
@click.option("--accept", "is_accepted", is_flag=True, help="Then make OLD hold the results of NEW.")
def command(
    old: Path,
    new: Path,
    rtol: float,
    atol: float,
    ignore: tuple[str, ...],
    strict: bool,
    junit: Path | None,
    is_accepted: bool,
) -> None:
    """Compare the results in NEW with those in OLD.

    Each is a folder of results, a summary.json, or a file with what --json printed. Numbers within
    either tolerance are the same. The exit status is 1 if a result differs or is on one side only.
    """
    from trigen_cli.batch.baseline import accept, write_file
    from trigen_cli.batch.compare import Tolerance, compare
    from trigen_cli.batch.summaries import read_summaries
    from trigen_cli.report.batch.differences import comparison_text, junit_xml

    outer, inner = sorted(Path(os.path.realpath(path)) for path in (old, new))
    if inner != outer and inner.is_relative_to(outer) and inner.is_dir():
        raise InputError(f"One of {old} and {new} is inside the other. Keep them side by side.")
    before = {} if is_accepted and not os.path.lexists(old) else read_summaries(old)
    after = read_summaries(new)
    # Nothing to hold the results to must not pass, and neither must it erase a baseline.
    path, needed = (new, after) if is_accepted else (old, before)
    if not any(needed.values()):
        raise InputError(f"{path} holds no {SUMMARY_FILE} with results. Run a case with --out {path} first.")
    verdicts = compare(before, after, Tolerance(rtol, atol, ignore, strict))
    click.echo(comparison_text(verdicts))
    if junit:
        write_file(junit, junit_xml(verdicts))
    if is_accepted:
        changed = accept(old, after, verdicts)
        click.echo(printable(f"{old} now holds the results of {new}. Files changed: {changed:,}."))
    elif not all(verdict.is_same for verdict in verdicts):
        click.get_current_context().exit(1)
