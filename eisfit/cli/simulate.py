"""eisfit simulate"""

from pathlib import Path
from typing import Any

import click

from eisfit.cli.options import config_options

OUTPUT = click.Path(dir_okay=False, path_type=Path)
HERTZ = click.FloatRange(1e-9, 1e12)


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
def simulate(**options: Any) -> None:
    """Compute the spectrum of a cell.

    Without --config it is the first cell of the paper. The CSV holds Z in ohm cm2 per cell.

    \b
    Examples:
      eisfit simulate --config cell.toml --noise 0.005 --out synthetic.csv
      eisfit simulate --sweep operation.current_density=0.2,0.4,0.8 --plot family.png
    """
    from eisfit.cli.simulate_run import Request, run_simulation

    run_simulation(Request(**options))
