"""eisfit check"""

import click

from eisfit.cli.options import config_options, format_option, load
from eisfit.cli.streams import INPUT_FAILED, emit, tell, tell_notices


@click.command()
@click.argument("spectra", metavar="SPECTRUM...", nargs=-1, required=True, type=click.Path(readable=False))
@config_options()
@format_option
def check(
    spectra: tuple[str, ...], config_file: str | None, assignments: tuple[str, ...], style: str
) -> None:
    """Test whether a measurement is fit to be fitted.

    A Kramers-Kronig test that needs no model and no config. It gives the noise, the suspect points and a
    frequency window. The exit status is 1 only if a file cannot be checked.

    \b
    Example:
      eisfit check data/*.csv
    """
    import json

    from eisfit.batch.checks import COLUMNS, check_file
    from eisfit.batch.inputs import expand
    from eisfit.output.safe_text import printable
    from eisfit.output.tables import csv_lines

    config, failed = load(config_file, assignments), False
    paths = expand(spectra, filter(None, [config_file]), lambda message: tell("note", message))
    if style == "csv":
        emit(csv_lines([COLUMNS]))
    for path in paths:
        for label, row, notices in check_file(path, config):
            tell_notices(label, notices)
            if row["status"] == "failed":
                failed = True
                tell("error", row["message"])
            if style == "jsonl":
                emit(json.dumps(row, allow_nan=False) + "\n")
            elif style == "csv":
                emit(csv_lines([[row[column] for column in COLUMNS]]))
            elif row["status"] != "failed":
                click.echo(printable(f"{label}: {row['message']}"))
    if failed:
        raise click.exceptions.Exit(INPUT_FAILED)
