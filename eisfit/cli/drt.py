"""eisfit drt"""

from typing import Any

import click

from eisfit.cli.options import PlottingCommand, batch_options, batch_request, config_options, load
from eisfit.cli.streams import INPUT_FAILED, emit, raise_if_stopped, tell


@click.command(cls=PlottingCommand)
@config_options()
@batch_options("All peaks as .csv or .xlsx.", "Also write NAME.drt.png and drt-series.png.")
@click.option(
    "--smoothing",
    type=float,
    default=1.0,
    metavar="FACTOR",
    help="Times the strength that the noise sets [1].",
)
def drt(
    config_file: str | None, assignments: tuple[str, ...], names: str | None, style: str, **options: Any
) -> None:
    """Find the distribution of relaxation times, and its peaks.

    It needs no config and no tuning. With --config the model is fitted too, and each peak is shared out
    among the cell's losses.

    \b
    Examples:
      eisfit drt "data/*.csv" --plot
      eisfit drt spectrum.csv --config cell.toml --plot
    """
    options = batch_request(**options)
    import json

    from rich.console import Console

    from eisfit.batch.drt import DrtRequest, DrtRun
    from eisfit.output.drt_text import print_drt
    from eisfit.output.tables import csv_lines

    request = DrtRequest(fit_model=config_file is not None, **options)
    run, console = DrtRun(load(config_file, assignments, names), request, tell), Console(highlight=False)
    if style == "csv":
        emit(csv_lines([run.table.heading]))
    for label, record, found in run.outcomes():
        raise_if_stopped()
        if style == "jsonl":
            emit(json.dumps(record, allow_nan=False) + "\n")
        elif style == "csv":
            emit(csv_lines(run.table.rows(record)))
        elif found:
            print_drt(console, label, found)
    run.conclude()
    if run.failed:
        raise click.exceptions.Exit(INPUT_FAILED)
