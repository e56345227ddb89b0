"""eisfit check"""

from pathlib import Path

import click

from eisfit.cli.options import config_options, format_option, load, names_option
from eisfit.cli.streams import INPUT_FAILED, emit, tell, tell_notices


@click.command()
@click.argument("spectra", metavar="SPECTRUM...", nargs=-1, required=True, type=click.Path(readable=False))
@config_options()
@names_option
@format_option
@click.option(
    "--plot",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Write a plot: .png, .svg or .pdf.",
)
def check(
    spectra: tuple[str, ...],
    config_file: str | None,
    assignments: tuple[str, ...],
    names: str | None,
    style: str,
    plot: Path | None,
) -> None:
    """Test whether a measurement is fit to be fitted.

    A Kramers-Kronig test that needs no model and no config. It grades each spectrum as good, usable,
    doubtful or poor, and gives the noise, the suspect points and what to do about them.
    The exit status is 1 only if a file cannot be checked.

    \b
    Example:
      eisfit check "data/*.csv" --plot check.png
    """
    import json

    from eisfit.batch.checks import CheckRun
    from eisfit.output.safe_text import printable
    from eisfit.output.tables import csv_lines

    run = CheckRun(load(config_file, assignments, names), spectra, plot, tell)
    if style == "csv":
        emit(csv_lines([run.columns]))
    for label, row, notices in run.rows():
        tell_notices(label, notices)
        if style == "jsonl":
            emit(json.dumps(row, allow_nan=False) + "\n")
        elif style == "csv":
            emit(csv_lines([[row[column] for column in run.columns]]))
        elif row["status"] != "failed":
            click.echo(printable(f"{label}: {row['message']}"))
    run.conclude()
    if run.failed:
        raise click.exceptions.Exit(INPUT_FAILED)
