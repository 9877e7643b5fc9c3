"""`trigen init`."""

import os
import shlex
import shutil
from pathlib import Path

import click

from trigen_cli.cli.lookup import DEFAULT_CASE, forget_last_case
from trigen_cli.errors import InputError, OutputError
from trigen_cli.report.text import printable
from trigen_cli.report.writers.staging import staged

DEFAULT_EXAMPLE = "simple-trigeneration"
PACKAGE = Path(__file__).resolve().parents[1]


def examples() -> dict[str, Path]:
    """They are in the wheel; in a checkout they are its cases/."""
    root = PACKAGE / "examples" if (PACKAGE / "examples").is_dir() else PACKAGE.parent / "cases"
    return {folder.name: folder for folder in sorted({path.parent for path in root.glob("*/*.yaml")})}


def _main_file(folder: Path) -> Path:
    return min(folder.glob("*.yaml"), key=lambda path: (path.name != DEFAULT_CASE.name, path.name))


def _list_examples() -> None:
    from trigen_cli.case.document import read_document

    widest = max(map(len, examples()))
    for name, folder in examples().items():
        click.echo(f"{name:{widest}}  {read_document(_main_file(folder)).data.get('name', '')}")


def _next_command(case: Path) -> str:
    from trigen_cli.case.document import read_document

    sections = read_document(case).data
    name = "allocate" if "game" in sections else "exergy" if "exergy" in sections else "optimize"
    return f"trigen {name}" if case == DEFAULT_CASE else f"trigen {name} {shlex.quote(case.as_posix())}"


@click.command("init")
@click.argument("example", default=DEFAULT_EXAMPLE)
@click.option(
    "--to",
    "target",
    type=click.Path(file_okay=False, path_type=Path),
    default=".",
    metavar="DIR",
    help="Copy it there instead.",
)
@click.option("--list", "lists", is_flag=True, help="Name the examples, and copy nothing.")
def command(example: str, target: Path, lists: bool) -> None:
    """Copy an example case into this folder. No file is overwritten.

    Without EXAMPLE: simple-trigeneration, one day of a small plant.
    """
    if lists:
        _list_examples()
        return
    known = examples()
    if example not in known:
        raise InputError(
            f"There is no example {example}. Use one of: {', '.join(known)}.",
            f"For a new folder of that name, run trigen init --to {shlex.quote(example)}.",
        )
    files = sorted(path for path in known[example].iterdir() if path.is_file() and path.name[0] != ".")
    in_the_way = [str(target / file.name) for file in files if os.path.lexists(target / file.name)]
    if in_the_way:
        raise OutputError(
            f"Nothing was copied, as it would overwrite {', '.join(in_the_way)}. "
            "Choose another folder with --to DIR."
        )
    with staged(target) as stage:
        for file in files:
            shutil.copyfile(file, stage / file.name)
    if target.resolve() == Path.cwd():
        forget_last_case()  # or the next command would take an older case
    place = "this folder" if target == Path() else target
    click.echo(printable(f"Copied {example} to {place}: {', '.join(file.name for file in files)}."))
    click.echo(printable(f"Next: {_next_command(target / _main_file(known[example]).name)}"))
