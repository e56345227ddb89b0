"""Line a table's rows up with its heading, and find those that do not fit."""

from collections import Counter
from dataclasses import replace

import numpy as np

from eisfit.base.arrays import Integers, Mask
from eisfit.base.notice import Notice
from eisfit.spectra.read.cells.grid import WHITESPACE
from eisfit.spectra.read.cells.numbers import as_text, dissimilarity, rough_value
from eisfit.spectra.read.tables.finding import Row, Table, join_words, refusal, used_width

_MOSTLY_WHOLE = 0.9  # of the rows; with more gaps than that, empty cells are part of the table
_SLIP_EVIDENCE = 0.5  # by which a shifted row must resemble its neighbour better; 1 is one unlike cell


def alignments(table: Table) -> list[Table]:
    """The ways to put the heading over the rows, the plainest first."""
    table = _head_row_numbers(_without_padding(_close_tab_gaps(table)))
    names = list(filter(None, table.heading))
    width = sum(cell != "" for cell in table.rows[0])
    # Text that was turned into CSV at its spaces has "impedance R/Ohm" in two fields.
    if len(names) > width and width <= len(glued := join_words(names)) < len(names):
        message = f"The heading has {len(names)} fields over {width} columns; joined the words of its names."
        notices = [*table.notices, Notice("heading-damaged", message, "note")]
        return [table, replace(table, heading=[""] * table.heading.index(names[0]) + glued, notices=notices)]
    return [table]


def _close_tab_gaps(table: Table) -> Table:
    """People line up columns with runs of tabs. Then rows hold equally many values, at other places."""
    if table.separator != "\t" or (table.heading and bool(table.heading[0]) != bool(table.rows[0][0])):
        return table
    heading = list(filter(None, table.heading))
    places = [tuple(index for index, cell in enumerate(row) if cell != "") for row in table.rows]
    width = max(map(len, places))
    whole = [filled for filled in places if len(filled) == width]
    layouts = {*whole, *([tuple(i for i, name in enumerate(table.heading) if name)] if heading else [])}
    if len(layouts) == 1 or len(heading) not in (0, width) or len(whole) < _MOSTLY_WHOLE * len(places):
        return table
    values = ([cell for cell in row if cell != ""] for row in table.rows)
    # A row that lacks a value does not show which. As one cell of text it is left out, and counted.
    rows: list[Row] = [row if len(row) == width else [f"{row} lacks a value"] for row in values]
    return replace(table, heading=heading, rows=rows)


def _without_padding(table: Table) -> Table:
    """Some programs pad their rows with zeros, which they give no heading."""
    width = len(table.heading)
    if not 0 < width < len(table.rows[0]):
        return table
    is_padding = all(cell == "" or rough_value(cell) == 0 for row in table.rows for cell in row[width:])
    return replace(table, rows=[row[:width] for row in table.rows]) if is_padding else table


def _head_row_numbers(table: Table) -> Table:
    """R and others write row numbers without a heading of their own."""
    if table.heading and len(table.heading) + 1 == len(table.rows[0]) and len(table.rows) > 2:
        labels = [as_text(cell) for cell in table.column(0)]
        if labels in ([str(n + first) for n in range(len(labels))] for first in (0, 1)):
            return replace(table, heading=["", *table.heading])
    return table


def misshapen_rows(table: Table, by_number: bool) -> Mask:
    """Rows whose cells may have slipped into the wrong columns."""
    widths = np.array([used_width(row) for row in table.rows])
    if table.separator is None:
        return _slipped_left(table, widths)
    usual = Counter(widths.tolist()).most_common(1)[0][0]
    if table.heading and usual > len(table.heading) and not by_number:
        raise refusal(table, f"its rows have {usual} fields but its heading has {len(table.heading)}")
    lengths = np.array([len(row) for row in table.rows])
    if table.separator == WHITESPACE:
        return (widths != usual) & (lengths != np.median(lengths))
    misshapen = widths > max(usual, len(table.heading))
    if len(lengths) > 1:  # a file cut short may end within a number
        misshapen[-1] |= lengths[-1] < lengths[:-1].min()
    return misshapen | _slipped_left(table, np.where(misshapen, 0, widths))


def _slipped_left(table: Table, widths: Integers) -> Mask:
    """A short row may only lack its last cells. If it lost an earlier one, the rest stand too far left."""
    slipped = np.zeros(len(widths), dtype=bool)
    full = int(widths.max())
    short = np.flatnonzero((widths < full) & (widths > 0))
    whole = np.flatnonzero(widths == full)
    for index in short.tolist():
        before = whole[max(int(np.searchsorted(whole, index)) - 1, 0)]
        # A run of short rows, as under the shorter of two spectra, is judged by its first.
        in_run = index > 0 and widths[index - 1] == widths[index]
        row, model = table.rows[index][: widths[index]], table.rows[before][:full]
        slipped[index] = slipped[index - 1] if in_run else _fits_better_shifted(row, model)
    return slipped


def _fits_better_shifted(row: Row, model: Row) -> bool:
    """Try a gap before each cell, and compare the cells with those of a whole row nearby."""
    in_place, shifted = (dissimilarity(row, part) for part in (model[: len(row)], model[-len(row) :]))
    return bool(np.cumsum((in_place - shifted)[::-1]).max() > _SLIP_EVIDENCE)
