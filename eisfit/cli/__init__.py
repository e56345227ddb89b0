"""The `eisfit` command. Modules here import only click until a command runs, so that --help is instant."""

import gc
import os
import sys

import click

from eisfit.base.version import __version__
from eisfit.cli.check import check
from eisfit.cli.compare import compare
from eisfit.cli.convert import convert
from eisfit.cli.drt import drt
from eisfit.cli.fit import fit
from eisfit.cli.init import init
from eisfit.cli.options import expand_home_in_paths
from eisfit.cli.predict import predict, suggest
from eisfit.cli.report import report
from eisfit.cli.simulate import simulate
from eisfit.cli.streams import ReportingGroup

THREAD_SETTINGS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


@click.group(
    cls=ReportingGroup,
    commands=[fit, compare, predict, suggest, simulate, convert, check, drt, report, init],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="eisfit")
def cli() -> None:
    """Fit a physical model of a PEM fuel cell cathode to impedance spectra.

    \b
    Example:
      eisfit init cell.toml
      eisfit fit spectrum.csv --config cell.toml --plot

    Exit status: 0 all done; 1 an input failed; 2 wrong usage or config.
    """


expand_home_in_paths(cli.commands.values())


def main() -> None:
    # The matrices are tiny: threads would only fight the workers for the cores.
    os.environ.update(dict.fromkeys(THREAD_SETTINGS, "1"))
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    # On Windows click would expand patterns in every argument, the values of --set too.
    try:
        cli(prog_name="eisfit", windows_expand_args=False)
    finally:
        gc.freeze()  # spares the last collection, which takes longer than twenty fits
