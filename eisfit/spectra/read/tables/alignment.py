"""Line a table's rows up with its heading, and find those that do not fit."""

from collections import Counter
from dataclasses import replace

import numpy as np

from eisfit.arrays import Mask
from eisfit.spectra.read.cells.grid import WHITESPACE
from eisfit.spectra.read.cells.numbers import as_text
from eisfit.spectra.read.tables.finding import Table, refusal, used_width


def align(table: Table) -> Table:
    return _head_row_numbers(_close_tab_gaps(table))


def _close_tab_gaps(table: Table) -> Table:
    """People line up columns with runs of tabs. Then every row has one value for each name."""
    if table.separator != "\t" or not table.heading or bool(table.heading[0]) != bool(table.rows[0][0]):
        return table
    heading = list(filter(None, table.heading))
    rows = [[cell for cell in row if cell != ""] for row in table.rows]
    is_aligned = all(len(row) == len(heading) for row in rows)
    has_runs = (
        any("" in row[1 : used_width(row)] for row in table.rows) or "" in table.heading[1 : len(heading)]
    )
    return replace(table, heading=heading, rows=list(rows)) if is_aligned and has_runs else table


def _head_row_numbers(table: Table) -> Table:
    """R and others write row numbers without a heading of their own."""
    if table.heading and len(table.heading) + 1 == len(table.rows[0]) and len(table.rows) > 2:
        labels = [as_text(cell) for cell in table.column(0)]
        if labels in ([str(n + first) for n in range(len(labels))] for first in (0, 1)):
            return replace(table, heading=["", *table.heading])
    return table


def misshapen_rows(table: Table, by_number: bool) -> Mask:
    """Rows whose cells may have slipped into the wrong columns."""
    if table.separator is None:
        return np.zeros(len(table.rows), dtype=bool)
    widths = np.array([used_width(row) for row in table.rows])
    usual = Counter(widths.tolist()).most_common(1)[0][0]
    if table.heading and usual > len(table.heading) and not by_number:
        raise refusal(table, f"its rows have {usual} fields but its heading has {len(table.heading)}")
    lengths = np.array([len(row) for row in table.rows])
    if table.separator == WHITESPACE:
        return (widths != usual) & (lengths != np.median(lengths))
    misshapen = widths > max(usual, len(table.heading))
    if len(lengths) > 1:  # a file cut short may end within a number
        misshapen[-1] |= lengths[-1] < lengths[:-1].min()
    return misshapen
