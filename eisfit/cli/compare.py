"""eisfit compare"""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from eisfit.cli.options import format_option
from eisfit.cli.streams import INPUT_FAILED, emit, raise_if_stopped, tell

if TYPE_CHECKING:
    from eisfit.comparison.result import Comparison


@click.command()
@click.argument(
    "results", metavar="RESULTS | BEFORE AFTER", nargs=-1, type=click.Path(exists=True, path_type=Path)
)
@click.option("--by", metavar="COLUMN", help="The column that tells the states apart, such as hours.")
@click.option("--reference", metavar="VALUE", help="The state to compare with [the first].")
@click.option(
    "--within", metavar="COLUMN", multiple=True, help="Compare only states that agree in it. Repeatable."
)
@click.option(
    "--same-cell/--different-cells", default=None, help="What the states are [told from configs and spectra]."
)
@format_option
@click.option("--verbose", is_flag=True, help="Print every state of a series in full.")
def compare(
    results: tuple[Path, ...],
    by: str | None,
    reference: str | None,
    within: tuple[str, ...],
    same_cell: bool | None,
    style: str,
    verbose: bool,
) -> None:
    """Say what changed between states, and what it costs.

    RESULTS is a folder that eisfit fit wrote. BEFORE and AFTER are two results, or two folders of them.

    \b
    Examples:
      eisfit compare eisfit-results --by hours
      eisfit compare eisfit-results/fresh.json eisfit-results/aged.json
    """
    if len(results) == 2 and not (by or within or reference is not None):
        from eisfit.api.changes import compare as compare_two

        _show([[compare_two(*results, same_cell=same_cell)]], style, verbose)
        return
    if len(results) != 1 or not by or not results[0].is_dir():
        raise click.UsageError(
            "Give one folder of results and --by COLUMN, or BEFORE and AFTER without --by."
        )
    from eisfit.comparison.series import plan_series

    series = plan_series(results[0], by, reference, within)
    for note in series.notes:
        tell("note", note)
    _show((series.run(steps, same_cell) for steps in series.groups), style, verbose)
    for problem in series.problems:
        tell("error", problem)
    if series.problems:
        raise click.exceptions.Exit(INPUT_FAILED)


def _show(groups: Iterable[Iterable["Comparison"]], style: str, verbose: bool) -> None:
    import json

    from rich.console import Console

    from eisfit.output.change_tables import CSV_HEADING, csv_rows, print_comparison, print_overview
    from eisfit.output.change_text import notices_of
    from eisfit.output.tables import csv_lines

    console = Console(highlight=False)
    if style == "csv":
        emit(csv_lines([CSV_HEADING]))
    for number, group in enumerate(groups):
        done = []
        for one in group:
            raise_if_stopped()
            done.append(one)
            if style != "table":
                emit(
                    csv_lines(csv_rows(one))
                    if style == "csv"
                    else json.dumps(one.to_dict(), allow_nan=False) + "\n"
                )
        if style == "table" and done:
            console.line(bool(number))
            if len(done) > 1:
                print_overview(console, done)
            for rank, one in enumerate(done if verbose else done[-1:]):
                console.line(bool(rank))
                print_comparison(console, one)
        for level, text in notices_of(done, in_full=verbose):
            tell(level, text)
