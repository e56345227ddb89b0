"""eisfit fit"""

from typing import Any

import click

from eisfit.cli.options import PlottingCommand, batch_options, batch_request, config_options, load
from eisfit.cli.streams import CAN_RESUME, INPUT_FAILED, WRONG_USAGE, tell


@click.command(cls=PlottingCommand)
@config_options(required=True)
@batch_options("All values as .csv or .xlsx.", "Also write NAME.png.")
@click.option(
    "--jobs",
    "workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="Processes [all cores, where that pays].",
)
@click.option("--joint", is_flag=True, help="Fit all spectra together, as those of one cell.")
@click.option(
    "--joint-by",
    metavar="COLUMN",
    multiple=True,
    help="One joint fit for each value of this column. Repeatable.",
)
@click.option(
    "--series",
    metavar="COLUMN",
    multiple=True,
    help="Fit all as one campaign, in which a cell's states differ in this column. Repeatable.",
)
@click.option("--specimen", metavar="COLUMN", help="Likewise, with this column naming the physical cell.")
@click.option("--resume", is_flag=True, help="Skip what is done with the same input and config.")
def fit(
    config_file: str,
    assignments: tuple[str, ...],
    names: str | None,
    style: str,
    verbose: bool,
    **options: Any,
) -> None:
    """Fit the model to spectra.

    SPECTRUM is a file, a folder, a pattern, or - for standard input. No start values are needed.

    \b
    Examples:
      eisfit fit spectrum.csv --config cell.toml --plot
      eisfit fit raw --config cell.toml --names "{operation.current (A)}A_{hours}h" --series hours
      eisfit fit --conditions runs.csv --config cell.toml --summary table.xlsx
    """
    options = batch_request(**options)
    if options["joint"] + bool(options["joint_by"]) + bool(options["series"] or options["specimen"]) > 1:
        raise click.UsageError("Give either --joint, or --joint-by, or --series and --specimen.")
    click.get_current_context().meta[CAN_RESUME] = bool(options["folder"])
    from eisfit.batch.run import FitRequest, FitRun
    from eisfit.cli.fit_printer import Printer

    run = FitRun(load(config_file, assignments, names), FitRequest(**options), tell)
    with Printer(style, run, verbose=verbose, with_progress=not options["joint"]) as printer:
        run.carry_out(printer)
    run.conclude()
    if run.saver.failed:
        raise click.exceptions.Exit(
            WRONG_USAGE if run.saver.config_faults == run.saver.total else INPUT_FAILED
        )
