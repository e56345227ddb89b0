"""Tables as the sheets of an Excel workbook."""

import io
from copy import copy
from typing import Any

import openpyxl
from openpyxl.styles import DEFAULT_FONT, Alignment, Font, NamedStyle, PatternFill

from eisfit.output.safe_text import printable
from eisfit.output.summary import STATES, Sheets, SummaryColumn
from eisfit.output.tables import INTERVAL_ENDINGS

DOUBTFUL_FILL = "FFF1D0"  # as in the report
WIDEST_COLUMN, NARROWEST_COLUMN = 50, 11  # letters
HEADING_HEIGHT = 78  # points: five lines


def workbook(sheets: Sheets) -> bytes:
    book = openpyxl.Workbook()
    book.remove(book.active)
    # By name, as openpyxl takes longer to look up a font or a fill than to write the cell.
    shaded, grey = PatternFill("solid", start_color=DOUBTFUL_FILL), copy(DEFAULT_FONT)
    grey.color = "707070"
    for style in (
        NamedStyle("doubtful", font=DEFAULT_FONT, fill=shaded),
        NamedStyle("limit", font=grey),
        NamedStyle("doubtful limit", font=grey, fill=shaded),
    ):
        book.add_named_style(style)
    for title, columns in sheets.items():
        _fill(book.create_sheet(title), columns, is_compact=title == STATES)
    target = io.BytesIO()
    book.save(target)
    return target.getvalue()


def _fill(sheet: Any, columns: list[SummaryColumn], *, is_compact: bool) -> None:
    """A compact sheet has narrow numbers under tall headings, and grey limits: the values stand out."""
    sheet.freeze_panes = "B2"
    if is_compact:
        sheet.row_dimensions[1].height = HEADING_HEIGHT
    for number, column in enumerate(columns, 1):
        is_narrow = is_compact and column.unit
        plain = "limit" if is_narrow and column.name.endswith(INTERVAL_ENDINGS[1:]) else ""
        for row, value in enumerate([column.heading, *column.cells], 1):
            cell = sheet.cell(row, number, (printable(value) or None) if isinstance(value, str) else value)
            if value and isinstance(value, str):
                cell.data_type = "s"  # openpyxl would take "=1+1" for a formula
            if style := f"doubtful {plain}".strip() if row - 2 in column.doubtful else plain:
                cell.style = style
        head = sheet.cell(1, number)
        head.alignment = Alignment(wrap_text=True, vertical="top")
        if not plain:
            head.font = Font(bold=True)
        longest = max([len(column.name), *(len(value) for value in column.cells if isinstance(value, str))])
        width = NARROWEST_COLUMN if is_narrow else min(longest + 2, WIDEST_COLUMN)
        sheet.column_dimensions[head.column_letter].width = width
    sheet.auto_filter.ref = sheet.dimensions
