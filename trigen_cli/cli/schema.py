"""`trigen schema`."""

import json

import click


@click.command("schema")
@click.option("--markdown", is_flag=True, help="Print a reference of every key instead.")
def command(markdown: bool) -> None:
    """Print the JSON Schema of a case file, for completion and checks in an editor."""
    from trigen_cli.report.case_reference import case_reference, case_schema

    # As bytes, so that the text is UTF-8 whatever the console's code page is.
    click.echo(
        (case_reference() if markdown else json.dumps(case_schema(), indent=2) + "\n").encode(), nl=False
    )
