"""eisfit drt"""

from pathlib import Path

import click

from eisfit.cli.options import (
    PlottingCommand,
    config_options,
    format_option,
    load,
    names_option,
    require_inputs,
)
from eisfit.cli.streams import INPUT_FAILED, emit, raise_if_stopped, tell


@click.command(cls=PlottingCommand)
@click.argument("spectra", metavar="SPECTRUM...", nargs=-1, type=click.Path(readable=False))
@config_options()
@click.option(
    "--out", type=click.Path(file_okay=False), metavar="DIR", help="For the results [eisfit-results]."
)
@click.option("--no-files", is_flag=True, help="Write no result files.")
@format_option
@click.option(
    "--summary", type=click.Path(dir_okay=False), metavar="FILE", help="All peaks as .csv or .xlsx."
)
@click.option(
    "--plot",
    is_flag=True,
    help="Also write NAME.drt.png and drt-series.png. "
    "With FILE (.png, .svg or .pdf) after it: one plot of all, there.",
)
@click.option(
    "--smoothing",
    type=float,
    default=1.0,
    metavar="FACTOR",
    help="Times the strength that the noise sets [1].",
)
@click.option("--conditions", type=click.Path(), metavar="TABLE", help="Settings and labels for each file.")
@names_option
@click.option(
    "--files-from", type=click.Path(), metavar="LIST", help="Paths, one a line; - takes them as they come."
)
@click.option("--verbose", is_flag=True, help="Print every warning and note of a batch.")
def drt(
    spectra: tuple[str, ...],
    config_file: str | None,
    assignments: tuple[str, ...],
    out: str | None,
    no_files: bool,
    style: str,
    summary: str | None,
    plot: bool,
    plot_file: Path | None,
    smoothing: float,
    conditions: str | None,
    names: str | None,
    files_from: str | None,
    verbose: bool,
) -> None:
    """Find the distribution of relaxation times, and its peaks.

    It needs no config and no tuning. With --config the model is fitted too, and each peak is shared out
    among the cell's losses.

    \b
    Examples:
      eisfit drt "data/*.csv" --plot
      eisfit drt spectrum.csv --config cell.toml --plot
    """
    if no_files and (out or plot):
        raise click.UsageError("--out and --plot need result files. Leave out --no-files.")
    require_inputs(spectra, conditions, files_from)
    import json

    from rich.console import Console

    from eisfit.batch.drt import DrtRequest, DrtRun
    from eisfit.output.drt_text import print_drt
    from eisfit.output.tables import csv_lines

    request = DrtRequest(
        spectra=spectra,
        conditions_file=conditions,
        files_from=files_from,
        folder=None if no_files else out or "eisfit-results",
        summary_file=summary,
        fit_model=config_file is not None,
        smoothing=smoothing,
        plot=plot,
        plot_file=plot_file,
        verbose=verbose,
    )
    run, console = DrtRun(load(config_file, assignments, names), request, tell), Console(highlight=False)
    if style == "csv":
        emit(csv_lines([run.table.heading]))
    for outcome in run.outcomes():
        raise_if_stopped()
        if style == "jsonl":
            emit(json.dumps(outcome.record, allow_nan=False) + "\n")
        elif style == "csv":
            emit(csv_lines(run.table.rows(outcome.record)))
        elif outcome.found:
            print_drt(console, outcome.label, outcome.found)
    run.conclude()
    if run.failed:
        raise click.exceptions.Exit(INPUT_FAILED)
