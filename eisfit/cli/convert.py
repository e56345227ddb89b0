"""eisfit convert"""

import click

from eisfit.cli.options import config_options, load
from eisfit.cli.streams import emit, tell_notices


@click.command()
@click.argument("spectrum", type=click.Path(allow_dash=True, readable=False))
@config_options()
def convert(spectrum: str, config_file: str | None, assignments: tuple[str, ...]) -> None:
    """Print any readable file as clean CSV.

    It shows what the other commands understand. Im Z has its physical sign.
    Standard error says which columns were read, and in which units.

    \b
    Example:
      eisfit convert measurement.DTA
    """
    from eisfit.output.tables import csv_lines
    from eisfit.results.content import source_label
    from eisfit.spectra.read.reader import read_rows

    rows = read_rows(spectrum, load(config_file, assignments).read_options)
    tell_notices(source_label(spectrum), (*rows.columns_used, *rows.notices))
    columns = (rows.frequency_hz, rows.impedance.real, rows.impedance.imag, rows.sweep)
    sheets = [rows.sheet] if rows.sheet else []
    emit(f"frequency_hz,z_real_{rows.unit},z_imag_{rows.unit},sweep{',sheet' * len(sheets)}\n")
    emit(csv_lines(zip(*(column.tolist() for column in columns), *sheets, strict=True)))
