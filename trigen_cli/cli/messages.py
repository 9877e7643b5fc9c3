"""Notes, warnings and errors. They go to standard error, which leaves standard output to the results."""

import click

from trigen_cli.report.text import printable


def say(message: str) -> None:
    click.echo("\n".join(printable(line) for line in message.split("\n")), err=True)


def warn(message: str) -> None:
    say(f"Warning: {message}")
