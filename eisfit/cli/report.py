"""eisfit report"""

from pathlib import Path

import click

from eisfit.cli.streams import INPUT_FAILED, tell


@click.command()
@click.argument("results_dir", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--out", type=click.Path(dir_okay=False, path_type=Path), metavar="FILE", help="[RESULTS_DIR/report.html]"
)
@click.option("--against", metavar="COLUMN", help="The column to compare along [a campaign's series].")
@click.option("--reference", metavar="VALUE", help="The state of that column to compare with [the first].")
@click.option(
    "--within", metavar="COLUMN", multiple=True, help="Compare only states that agree in it. Repeatable."
)
@click.option(
    "--drt", type=click.IntRange(min=0), metavar="N", help="Most fits to get their relaxation times [50]."
)
def report(
    results_dir: Path,
    out: Path | None,
    against: str | None,
    reference: str | None,
    within: tuple[str, ...],
    drt: int | None,
) -> None:
    """Make one offline HTML page of stored results.

    \b
    Example:
      eisfit report eisfit-results --against hours
    """
    from eisfit.output.atomic import require_distinct, write_atomically
    from eisfit.output.report import MOST_DRTS, build_report

    target = out or results_dir / "report.html"
    require_distinct([target], [])
    page, problems = build_report(results_dir, against, MOST_DRTS if drt is None else drt, reference, within)
    for problem in problems:
        tell("warning", problem)
    write_atomically(target, page.encode())
    tell("note", f"The report is {target}.")
    if problems:
        raise click.exceptions.Exit(INPUT_FAILED)
