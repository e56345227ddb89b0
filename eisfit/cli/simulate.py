"""eisfit simulate"""

import math
from pathlib import Path
from typing import Literal

import click

from eisfit.cli.options import config_options, parse_assignments, split_assignment
from eisfit.cli.streams import emit, tell

OUTPUT = click.Path(dir_okay=False, path_type=Path)
HERTZ = click.FloatRange(1e-9, 1e12)
FMIN, FMAX, POINTS_PER_DECADE = 0.1, 1e4, 12


@click.command()
@config_options()
@click.option("--out", type=OUTPUT, metavar="FILE", help="Write the CSV here instead of to stdout.")
@click.option("--plot", type=OUTPUT, metavar="FILE", help="Write a plot: .png, .svg or .pdf.")
@click.option(
    "--noise", type=click.FloatRange(0, 1), default=0.0, metavar="FRACTION", help="Of |Z|, on each part."
)
@click.option("--seed", type=click.IntRange(min=0), default=0, metavar="N", help="Of the noise [0].")
@click.option(
    "--frequencies", type=click.Path(), metavar="SPECTRUM", help="Take the frequencies of this file."
)
@click.option("--fmin", type=HERTZ, metavar="HZ", help="Lowest frequency [0.1].")
@click.option("--fmax", type=HERTZ, metavar="HZ", help="Highest frequency [10000].")
@click.option("--points-per-decade", type=click.IntRange(1, 50_000), metavar="N", help="[12]")
@click.option("--sweep", metavar="KEY=V1,V2,...", help="One spectrum for each value of a config key.")
@click.option("--steady-state", type=OUTPUT, metavar="FILE", help="Write the steady state as CSV.")
@click.option("--steady-state-plot", type=OUTPUT, metavar="FILE", help="Plot the steady state.")
@click.option(
    "--polarisation",
    type=OUTPUT,
    metavar="FILE",
    help="Write the voltage and its losses against the current as CSV.",
)
@click.option("--currents", metavar="J1,J2,...", help="Of that curve, in A/cm2 [up to twice the cell's].")
@click.option(
    "--hold",
    type=click.Choice(["flow", "stoichiometry"]),
    help="Along that curve [whichever the config gives].",
)
def simulate(
    config_file: str | None,
    assignments: tuple[str, ...],
    out: Path | None,
    plot: Path | None,
    noise: float,
    seed: int,
    frequencies: str | None,
    fmin: float | None,
    fmax: float | None,
    points_per_decade: int | None,
    sweep: str | None,
    steady_state: Path | None,
    steady_state_plot: Path | None,
    polarisation: Path | None,
    currents: str | None,
    hold: Literal["flow", "stoichiometry"] | None,
) -> None:
    """Compute the spectrum of a cell.

    Without --config it is the first cell of the paper. With a stored result, NAME.json, it is the cell that
    was fitted. The CSV holds Z in ohm cm2 per cell.

    \b
    Examples:
      eisfit simulate --config cell.toml --noise 0.005 --out synthetic.csv
      eisfit simulate --sweep "operation.current_density=0.2,0.4,0.8" --plot family.png
      eisfit simulate --config NAME.json --polarisation curve.csv --out z.csv
    """
    if frequencies and (fmin or fmax or points_per_decade):
        raise click.UsageError("Give either --frequencies, or --fmin, --fmax and --points-per-decade.")
    if sweep and (steady_state or steady_state_plot):
        raise click.UsageError("The steady state is that of one cell. Leave out --sweep.")
    if any(value is not None and math.isnan(value) for value in (noise, fmin, fmax)):
        raise click.UsageError("--noise, --fmin and --fmax must be numbers.")
    if (currents or hold) and not polarisation:
        raise click.UsageError(
            "--currents and --hold are for the polarisation curve. Give --polarisation FILE."
        )
    densities = None if currents is None else parse_densities(currents)
    low, high = fmin or FMIN, fmax or FMAX
    if low > high:
        raise click.UsageError(f"--fmin {low:g} is above --fmax {high:g}. Give both, in Hz.")
    swept = None if sweep is None else split_assignment("--sweep", sweep)
    from eisfit.batch.simulation.family import Family, frequency_grid
    from eisfit.batch.simulation.files import SimulationFiles
    from eisfit.output.display import notable_defaults
    from eisfit.simulation.scenario import Source
    from eisfit.spectra.read.reader import read_rows

    files = SimulationFiles(
        None if str(out) == "-" else out, plot, steady_state, steady_state_plot, polarisation
    )
    files.check_names(config_file, frequencies)
    changes = parse_assignments(assignments)
    family = Family.of(Source.of(config_file), changes, swept)
    config = family.variants[0].scenario.config
    family.require_effect(
        (key for key in changes if not (frequencies and key.startswith("data."))),
        steady=files.has_steady_state,
    )
    if frequencies:
        frequency = read_rows(frequencies, config.read_options).frequency_hz
    else:
        frequency = frequency_grid(low, high, points_per_decade or POINTS_PER_DECADE)
    for notice in family.notices():  # first, as a slip may leave no steady state
        tell(notice.level, f"{notice.message} [{notice.code}]")
    spectra = family.spectra(frequency, noise, seed)
    notes = files.write_steady_states(family, densities, hold) if files.has_steady_state else []
    for note in filter(None, [notable_defaults(config.defaults(fitting=False)), *family.notes(), *notes]):
        tell("note", note)
    if files.table is None:
        emit(family.spectra_csv(frequency, spectra))
    files.write_spectra(family, frequency, spectra)


def parse_densities(text: str) -> list[float]:
    try:
        values = [float(part) for part in text.split(",")]
    except ValueError:
        values = [0.0]
    if not all(0.0 < value < math.inf for value in values):
        raise click.UsageError(f'--currents {text}: give numbers above 0 in A/cm2, as in "0.1,0.5,1".')
    return values
