"""The file of `eisfit drt --summary`: the table of peaks of a whole run, for a spreadsheet."""

import io
from collections.abc import Sequence
from contextlib import suppress

from eisfit.output.drt_tables import PeakTable, Record
from eisfit.output.summary import SummaryColumn
from eisfit.output.tables import csv_lines
from eisfit.spectra.read.cells.numbers import as_text


def peaks_summary(table: PeakTable, records: Sequence[Record], as_workbook: bool) -> bytes:
    rows = [row for record in records for row in table.rows(record)]
    if not as_workbook:
        return csv_lines([table.heading, *rows]).encode("utf-8-sig")  # or Excel takes the local code page
    import openpyxl

    from eisfit.output.workbook import fill_sheet

    columns = []
    for index, heading in enumerate(table.heading):
        cells = [row[index] for row in rows]
        columns.append(
            SummaryColumn(heading, "", _as_numbers(cells) if index in table.condition_places else cells)
        )
    book, target = openpyxl.Workbook(), io.BytesIO()
    book.active.title = "peaks"
    fill_sheet(book.active, columns)
    book.save(target)
    return target.getvalue()


def _as_numbers(cells: list[object]) -> list[object]:
    """Unless that would change how one is written: "007" may be a label."""
    with suppress(ValueError):
        typed = [cell for cell in cells if isinstance(cell, str) and cell]
        if all(cell[-1].isdigit() and as_text(float(cell)) == cell for cell in typed):
            return [float(cell) if isinstance(cell, str) and cell else cell for cell in cells]
    return cells
