"""Excel's xlsx workbooks, through openpyxl."""

import io
import re
import zipfile
from collections.abc import Iterator
from itertools import repeat
from typing import Any

from eisfit.spectra.read.cells.grid import Merge
from eisfit.spectra.read.cells.numbers import Cell
from eisfit.spectra.read.cells.sheet import UNCALCULATED, Sheet, as_cell

# openpyxl's streaming mode passes over merged cells, and gives a formula or its value but not both.
_MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
# Programs that cannot calculate store 0 for each formula, and ask the spreadsheet to calculate on opening.
_CALCULATE_ON_OPENING = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def xlsx_sheets(raw: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
    settings = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
    zeros_are_stand_ins = bool(_CALCULATE_ON_OPENING.search(settings))
    reader, sheets = _load(raw, values=True), []
    parts = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
    for stored in reader.wb.worksheets:
        merged: list[Merge] = []
        rows = _rows(raw, parts[stored.title], stored, merged, zeros_are_stand_ins)
        sheets.append(Sheet(stored.title, stored.sheet_state != "visible", rows, merged))
    return sheets


def _load(raw: bytes, *, values: bool) -> Any:
    """As `load_workbook`, which does not tell in which part of the archive a sheet is."""
    from openpyxl.reader.excel import ExcelReader

    reader = ExcelReader(io.BytesIO(raw), read_only=True, data_only=values, keep_links=False)
    reader.read()
    return reader


def _rows(
    raw: bytes, part: str, stored: Any, merged: list[Merge], zeros_are_stand_ins: bool
) -> Iterator[list[Cell]]:
    from openpyxl.utils import range_boundaries

    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        markup = archive.read(part)
    for reference in _MERGED.findall(markup):
        left, top, right, bottom = range_boundaries(reference.decode())
        merged.append(Merge(range(top - 1, bottom), range(left - 1, right)))
    typed = _cells(_load(raw, values=False).wb[stored.title]) if _FORMULA.search(markup) else repeat(())
    for cells, typed_cells in zip(_cells(stored), typed, strict=False):
        row = [as_cell(cell.value, _number_format(cell)) for cell in cells]
        for index, (cell, typed_cell) in enumerate(zip(cells, typed_cells, strict=False)):
            # The type "str" without a value is a formula whose result is the empty text.
            is_empty = cell.value is None and cell.data_type != "str"
            if typed_cell.data_type == "f" and (is_empty or (zeros_are_stand_ins and cell.value == 0)):
                row[index] = UNCALCULATED
        yield row


def _cells(sheet: Any) -> Any:
    sheet.reset_dimensions()  # the stored size is often wrong
    return sheet.iter_rows()


def _number_format(cell: Any) -> str:
    try:
        return cell.number_format or ""
    except IndexError:  # some instruments refer to styles that they do not write
        return ""
