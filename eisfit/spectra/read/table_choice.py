"""Read those tables of a file or sheet that are spectra, and say which were passed over."""

import numpy as np

from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice
from eisfit.spectra.read.cells.grid import Grid
from eisfit.spectra.read.checks.choice import Reading, read_table
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.tables.finding import Table, count_roles, find_tables, used_width
from eisfit.spectra.read.tables.statements import add_statements
from eisfit.spectra.read.tables.wide import unfolded

_ROWS_WORTH_A_WARNING = 5
MAX_NOTICES = 10


class NoSweep(SpectrumError):
    """A log at one frequency."""


def tables_in(grid: Grid) -> list[Table]:
    tables = [unfolded(table) for table in find_tables(grid)]
    add_statements(tables, grid)
    return tables


def read_tables(tables: list[Table], options: ReadOptions, vendor: str | None = None) -> list[Reading]:
    """Read every table headed as a spectrum, or else the longest one."""
    if not tables:
        raise SpectrumError("holds no table of numbers. Export frequency, Re Z and Im Z as three columns.")
    named = [table for table in tables if count_roles(table.heading) >= 2]
    wanted = named or [max(tables, key=lambda table: len(table.rows))]
    readings: list[Reading] = []
    failures: list[tuple[Table, SpectrumError]] = []
    for table in wanted:
        try:
            readings += read_table(table, options, vendor)
        except SpectrumError as error:
            failures.append((table, error))
    if not readings:
        raise max(failures, key=lambda failure: len(failure[0].rows))[1]
    if all(not one.block.own_format and np.ptp(one.block.frequency_hz) == 0 for one in readings):
        raise NoSweep("all its rows have the same frequency. Choose the file of a frequency sweep.")
    notices = [_failure_notice(table, error) for table, error in failures if table.rows]
    if skipped := _skipped_tables(tables, wanted, vendor):
        notices.append(_skipped_notice(skipped, wanted[0]))
    return with_notices(readings, notices[:MAX_NOTICES])


def _failure_notice(table: Table, error: SpectrumError) -> Notice:
    cause = str(error).splitlines()[0]
    return Notice("table-ignored", f"Ignored the table at line {table.lines[0]}: {cause}")


def _skipped_tables(tables: list[Table], wanted: list[Table], vendor: str | None) -> list[Table]:
    """Numbers that were passed over, but for those in a preamble and a vendor's other curves."""
    taken = set(map(id, wanted))
    start = wanted[0].lines[0]
    return [
        table
        for table in tables
        if id(table) not in taken
        and not (vendor and (table.heading or table.lines[0] < start))
        and (table.lines[0] > start or len(table.rows) >= _ROWS_WORTH_A_WARNING)
    ]


def _skipped_notice(skipped: list[Table], read: Table) -> Notice:
    spans = ", ".join(f"{table.lines[0]} to {table.lines[-1]}" for table in skipped[:5])
    width = used_width(read.rows[0])
    may_be_spectrum = any(
        used_width(table.rows[0]) == width or (not table.heading and len(table.rows) >= _ROWS_WORTH_A_WARNING)
        for table in skipped
    )
    message = f"Ignored the numbers in lines {spans}, which are not headed as a spectrum."
    return Notice("table-ignored", message, "warning" if may_be_spectrum else "note")


def with_notices(readings: list[Reading], notices: list[Notice]) -> list[Reading]:
    return [reading.with_notices(*notices) for reading in readings]
