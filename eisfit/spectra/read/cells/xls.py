"""Excel's xls workbooks (up to 2003), through xlrd."""

import io
from contextlib import suppress
from typing import Any

from eisfit.spectra.read.cells.grid import Merge
from eisfit.spectra.read.cells.numbers import Cell
from eisfit.spectra.read.cells.sheet import UNCALCULATED, Sheet, as_cell


def xls_sheets(raw: bytes) -> list[Sheet]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=raw, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    return [
        Sheet(
            stored.name,
            stored.visibility != 0,
            ([_cell(book, cell) for cell in cells] for cells in stored.get_rows()),
            [Merge(range(top, end), range(left, right)) for top, end, left, right in stored.merged_cells],
        )
        for stored in book.sheets()
    ]


def _cell(book: Any, cell: Any) -> Cell:
    import xlrd

    match cell.ctype:
        case xlrd.XL_CELL_NUMBER:
            number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return as_cell(cell.value, getattr(number_format, "format_str", None) or "")
        case xlrd.XL_CELL_DATE:
            with suppress(OverflowError, ValueError):  # a large number in a cell that is formatted as a date
                return as_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        case xlrd.XL_CELL_BOOLEAN:
            return as_cell(bool(cell.value))
        case xlrd.XL_CELL_ERROR:
            return as_cell(xlrd.error_text_from_code.get(cell.value, "#ERROR"))
        case xlrd.XL_CELL_TEXT if cell.value == "":  # what a writer that cannot calculate stores
            return UNCALCULATED
    return as_cell(cell.value)
