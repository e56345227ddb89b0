"""Tables as the sheets of an Excel workbook."""

import io
from collections.abc import Mapping
from typing import Any

import openpyxl
from openpyxl.styles import Alignment, Font, PatternFill

from eisfit.output.safe_text import printable
from eisfit.output.summary import SummaryColumn
from eisfit.output.tables import INTERVAL_ENDINGS

DOUBTFUL_FILL = "FFF1D0"  # as in the report
WIDEST_COLUMN, NARROWEST_COLUMN = 50, 11  # letters
HEADING_HEIGHT = 78  # points: five lines


def workbook(sheets: Mapping[str, list[SummaryColumn]], compact: str = "") -> bytes:
    """`compact` is the title of a sheet that should fit a screen."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, columns in sheets.items():
        _fill(sheet := book.create_sheet(title), columns)
        if title == compact:
            _make_compact(sheet, columns)
    target = io.BytesIO()
    book.save(target)
    return target.getvalue()


def _fill(sheet: Any, columns: list[SummaryColumn]) -> None:
    fill = PatternFill("solid", start_color=DOUBTFUL_FILL)
    sheet.freeze_panes = "B2"
    for number, column in enumerate(columns, 1):
        for row, value in enumerate([column.heading, *column.cells], 1):
            cell = sheet.cell(row, number, (printable(value) or None) if isinstance(value, str) else value)
            if value and isinstance(value, str):
                cell.data_type = "s"  # openpyxl would take "=1+1" for a formula
            if row - 2 in column.doubtful:
                cell.fill = fill
        head = sheet.cell(1, number)
        head.font, head.alignment = Font(bold=True), Alignment(wrap_text=True, vertical="top")
        longest = max([len(column.name), *(len(value) for value in column.cells if isinstance(value, str))])
        sheet.column_dimensions[head.column_letter].width = min(longest + 2, WIDEST_COLUMN)
    sheet.auto_filter.ref = sheet.dimensions


def _make_compact(sheet: Any, columns: list[SummaryColumn]) -> None:
    """Narrow columns of numbers under tall headings, with the limits in grey so that the values stand out."""
    sheet.row_dimensions[1].height = HEADING_HEIGHT
    for column, cells in zip(columns, sheet.iter_cols(), strict=True):
        if not column.unit:
            continue
        sheet.column_dimensions[cells[0].column_letter].width = NARROWEST_COLUMN
        if column.name.endswith(INTERVAL_ENDINGS[1:]):
            for cell in cells:
                cell.font = Font(color="707070")
