"""eisfit fit"""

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
from eisfit.cli.streams import CAN_RESUME, INPUT_FAILED, WRONG_USAGE, tell


@click.command(cls=PlottingCommand)
@click.argument("spectra", metavar="SPECTRUM...", nargs=-1, type=click.Path(readable=False))
@config_options(required=True)
@click.option(
    "--out", type=click.Path(file_okay=False), metavar="DIR", help="For the results [eisfit-results]."
)
@click.option("--no-files", is_flag=True, help="Write no result files.")
@format_option
@click.option(
    "--summary", type=click.Path(dir_okay=False), metavar="FILE", help="All values as .csv or .xlsx."
)
@click.option("--verbose", is_flag=True, help="Print each spectrum's own warnings and notes.")
@click.option(
    "--plot",
    is_flag=True,
    help="Also write NAME.png. With FILE (.png, .svg or .pdf) after it: one plot of all, there.",
)
@click.option("--conditions", type=click.Path(), metavar="TABLE", help="Settings and labels for each file.")
@names_option
@click.option(
    "--files-from", type=click.Path(), metavar="LIST", help="Paths, one a line; - takes them as they come."
)
@click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="Processes [all cores, where that pays]."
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
    spectra: tuple[str, ...],
    config_file: str,
    assignments: tuple[str, ...],
    out: str | None,
    no_files: bool,
    style: str,
    summary: str | None,
    verbose: bool,
    plot: bool,
    plot_file: Path | None,
    conditions: str | None,
    names: str | None,
    files_from: str | None,
    jobs: int | None,
    joint: bool,
    joint_by: tuple[str, ...],
    series: tuple[str, ...],
    specimen: str | None,
    resume: bool,
) -> None:
    """Fit the model to spectra.

    SPECTRUM is a file, a folder, a pattern, or - for standard input. No start values are needed.

    \b
    Examples:
      eisfit fit spectrum.csv --config cell.toml --plot
      eisfit fit raw --config cell.toml --names "{operation.current (A)}A_{hours}h" --series hours
      eisfit fit --conditions runs.csv --config cell.toml --summary table.xlsx
    """
    if no_files and (out or plot or resume):
        raise click.UsageError("--out, --plot and --resume need result files. Leave out --no-files.")
    require_inputs(spectra, conditions, files_from)
    if joint + bool(joint_by) + bool(series or specimen) > 1:
        raise click.UsageError("Give either --joint, or --joint-by, or --series and --specimen.")
    click.get_current_context().meta[CAN_RESUME] = not no_files
    from eisfit.batch.run import FitRequest, FitRun
    from eisfit.cli.fit_printer import Printer

    request = FitRequest(
        spectra=spectra,
        conditions_file=conditions,
        files_from=files_from,
        folder=None if no_files else out or "eisfit-results",
        summary_file=summary,
        workers=jobs,
        plot=plot,
        plot_file=plot_file,
        joint=joint,
        joint_by=joint_by,
        series=series,
        specimen=specimen,
        resume=resume,
    )
    run = FitRun(load(config_file, assignments, names), request, tell)
    with Printer(style, run, verbose=verbose, with_progress=not joint) as printer:
        run.carry_out(printer)
    run.conclude()
    if run.saver.failed:
        raise click.exceptions.Exit(
            WRONG_USAGE if run.saver.config_faults == run.saver.total else INPUT_FAILED
        )
