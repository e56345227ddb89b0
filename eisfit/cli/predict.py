"""eisfit predict and eisfit suggest"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from eisfit.cli.options import format_option, parse_assignments
from eisfit.cli.simulate import OUTPUT, parse_densities
from eisfit.cli.streams import emit, tell

if TYPE_CHECKING:
    from eisfit.results.content import FitContent

TABLE_POINTS, PLOT_POINTS = 15, 60
result_argument = click.argument("result", type=click.Path(path_type=Path))


@click.command()
@result_argument
@click.option(
    "--set", "assignments", metavar="KEY=VALUE", multiple=True, help="Change a dotted config key. Repeatable."
)
@click.option(
    "--scale", "scales", metavar="NAME=FACTOR", multiple=True, help="Multiply a fitted value. Repeatable."
)
@click.option(
    "--currents", metavar="J1,J2,...", help="In A/cm2 [the fitted ones; without a change, a curve]."
)
@click.option(
    "--hold", type=click.Choice(["flow", "stoichiometry"]), help="At other currents [as in the fit]."
)
@click.option(
    "--plot", type=OUTPUT, metavar="FILE", help="Draw the curves with their bands: .png, .svg or .pdf."
)
@format_option
def predict(
    result: Path,
    assignments: tuple[str, ...],
    scales: tuple[str, ...],
    currents: str | None,
    hold: Literal["flow", "stoichiometry"] | None,
    plot: Path | None,
    style: str,
) -> None:
    """Say what a change of the fitted cell would gain, with an interval.

    RESULT is a NAME.json of eisfit fit. Without a change, this gives the polarisation curve, and ranks what
    halving each resistance would gain.

    \b
    Examples:
      eisfit predict eisfit-results/NAME.json
      eisfit predict eisfit-results/NAME.json --set "operation.pressure=2.5 bar" --plot gain.png
      eisfit predict eisfit-results/NAME.json --scale gdl_oxygen_resistance=0.5 --currents "0.5,1"
    """
    densities = None if currents is None else parse_densities(currents)
    from eisfit.output.atomic import plot_format, require_distinct, write_atomically

    settings, scale = parse_assignments(assignments), _factors(scales)
    file_format = plot and plot_format(plot)
    require_distinct([plot], [result])
    content = _read(result)
    from eisfit.simulation.changes import without_current
    from eisfit.simulation.prediction import Predictor  # loads the compiled model

    predictor = Predictor(content, str(result))
    is_curve = not (settings or scale or densities)
    found = predictor.predict(predictor.grid(TABLE_POINTS) if is_curve else densities, settings, scale, hold)
    if style == "table":
        from eisfit.output.prediction_text import print_prediction

        at = predictor.main_current(found.currents)
        print_prediction(content, found, at, [] if found.change else predictor.gains(at, hold))
    else:
        _emit_rows(style, found.COLUMNS, found.rows())
    for note in found.notes:
        tell("note", note)
    if plot and file_format:
        from eisfit.output.plots.prediction import prediction_figure
        from eisfit.output.plots.style import render

        grid = predictor.grid(PLOT_POINTS, found.currents.max())
        curves = predictor.predict(grid, without_current(settings), scale, hold)
        write_atomically(plot, render(prediction_figure(content, curves), file_format))


@click.command()
@result_argument
@click.option("--for", "name", metavar="NAME", help="The value to narrow [the least certain large losses].")
@format_option
def suggest(result: Path, name: str | None, style: str) -> None:
    """Rank what to measure next, by how far each measurement would narrow an interval.

    RESULT is a NAME.json of eisfit fit.

    \b
    Examples:
      eisfit suggest eisfit-results/NAME.json
      eisfit suggest eisfit-results/NAME.json --for gdl_oxygen_resistance
    """
    content = _read(result)
    from eisfit.planning.suggest import Suggestion, suggestions  # loads the compiled model

    found = suggestions(content, name, str(result))
    if style == "table":
        from eisfit.output.prediction_text import print_suggestions

        print_suggestions(content, found)
    else:
        _emit_rows(style, Suggestion._fields, found)


def _read(path: Path) -> "FitContent":
    from eisfit.results.store import read_result

    if path.is_dir():
        example = "".join(f", as in {one}" for one in sorted(path.glob("[!.]*.json"))[-1:])
        raise click.UsageError(f"{path} is a folder. Give one NAME.json in it{example}.")
    if not path.exists():
        raise click.UsageError(f"{path}: no such file. Give a NAME.json that eisfit fit wrote.")
    return read_result(path)


def _factors(scales: Sequence[str]) -> dict[str, float]:
    factors = dict[str, float]()
    for text in scales:
        name, _, factor = (part.strip() for part in text.partition("="))
        try:
            factors[name] = factors.get(name, 1.0) * float(factor.replace(",", "."))
        except ValueError:
            raise click.UsageError(
                f"--scale {text}: write NAME=FACTOR, as in proton_resistance=0.5."
            ) from None
    return factors


def _emit_rows(style: str, heading: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    import json

    from eisfit.output.tables import csv_lines

    plain = ([None if cell != cell else cell for cell in row] for row in rows)  # NaN is no number
    if style == "csv":
        emit(
            csv_lines(
                [heading, *([json.dumps(c) if isinstance(c, dict) else c for c in row] for row in plain)]
            )
        )
    else:
        emit(
            "".join(json.dumps(dict(zip(heading, row, strict=True)), allow_nan=False) + "\n" for row in plain)
        )
