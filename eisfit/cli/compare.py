"""eisfit compare"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from eisfit.cli.options import format_option
from eisfit.cli.streams import INPUT_FAILED, emit, tell

if TYPE_CHECKING:
    from rich.console import Console

    from eisfit.comparison.result import Answer, Comparison, Trend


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
    "--same-cell/--different-cells", default=None, help="For results that were fitted apart [one cell]."
)
@click.option("--rates", is_flag=True, help="Give rates of change along --by, a column of numbers or times.")
@format_option
@click.option("--verbose", is_flag=True, help="Print every state of a series in full.")
def compare(
    results: tuple[Path, ...],
    by: str | None,
    reference: str | None,
    within: tuple[str, ...],
    same_cell: bool | None,
    rates: bool,
    style: str,
    verbose: bool,
) -> None:
    """Say what changed between states, and what it costs.

    RESULTS is a folder that eisfit fit wrote. BEFORE and AFTER are two results, or two folders of them.

    \b
    Examples:
      eisfit compare eisfit-results --by hours
      eisfit compare eisfit-results --by hours --rates
      eisfit compare eisfit-results/fresh.json eisfit-results/aged.json
    """
    if len(results) == 2 and not (by or within or rates or reference is not None):
        from eisfit.api.changes import compare as compare_two

        _show([[compare_two(*results, same_cell=same_cell)]], style, verbose)
        return
    if len(results) != 1 or not by or not results[0].is_dir():
        raise click.UsageError(
            "Give one folder of results and --by COLUMN, or BEFORE and AFTER without --by."
        )
    if rates and reference is not None:
        raise click.UsageError("Rates are over all states, so leave --reference out.")
    from eisfit.comparison.series import Series
    from eisfit.results.loading import load_contents

    problems = list[str]()
    series = Series(load_contents(results[0], problems), by, within, same_cell)
    for note in series.notes:
        tell("note", note)
    if rates:
        _show_rates(list(series.trends()), style)
    else:
        _show(list(series.comparisons(reference)), style, verbose)
    problems += series.problems
    for problem in problems:
        tell("error", problem)
    if problems:
        raise click.exceptions.Exit(INPUT_FAILED)


def _show(groups: Sequence[Sequence["Comparison"]], style: str, verbose: bool) -> None:
    from eisfit.output import change_tables as tables

    found = [one for group in groups for one in group]
    if not _as_data(found, style, tables.CSV_HEADING, (row for one in found for row in tables.csv_rows(one))):
        console = _console()
        for number, group in enumerate(groups):
            console.line(bool(number))
            if len(group) > 1:
                tables.print_overview(console, group)
            for rank, one in enumerate(group if verbose else group[-1:]):
                console.line(bool(rank))
                tables.print_comparison(console, one)
    _tell(found, verbose)


def _show_rates(trends: Sequence["Trend"], style: str) -> None:
    from eisfit.comparison.result import RATE_COLUMNS
    from eisfit.output.change_tables import print_trend

    if not _as_data(
        trends, style, RATE_COLUMNS, (list(row.values()) for one in trends for row in one.rows())
    ):
        console = _console()
        for number, trend in enumerate(trends):
            console.line(bool(number))
            print_trend(console, trend)
    _tell(trends, False)


def _console() -> "Console":
    from rich.console import Console

    return Console(highlight=False)


def _as_data(
    found: Sequence["Comparison | Trend"], style: str, heading: Sequence[str], rows: Iterable[list[object]]
) -> bool:
    """Returns whether `style` is one for programs."""
    import json

    from eisfit.output.tables import csv_lines

    if style == "csv":
        emit(csv_lines([heading, *rows]))
    for one in found if style == "jsonl" else ():
        emit(json.dumps(one.to_dict(), allow_nan=False) + "\n")
    return style != "table"


def _tell(found: Sequence["Answer"], verbose: bool) -> None:
    from eisfit.output.change_text import notices_of

    for level, text in notices_of(found, in_full=verbose):
        tell(level, text)
