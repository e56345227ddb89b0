"""OpenDocument spreadsheets, through odfdo."""

import io
from collections.abc import Iterator
from decimal import Decimal
from itertools import repeat
from typing import Any

from eisfit.spectra.read.cells.grid import Merge
from eisfit.spectra.read.cells.numbers import Cell
from eisfit.spectra.read.cells.sheet import UNCALCULATED, Sheet, as_cell
from eisfit.spectra.read.source import MAX_COLUMNS, enforce_limit


def ods_sheets(raw: bytes) -> list[Sheet]:
    from odfdo import Document

    document = Document(io.BytesIO(raw))
    sheets = []
    for stored in document.body.tables:
        merged: list[Merge] = []
        sheets.append(Sheet(stored.name or "", _is_hidden(document, stored), _rows(stored, merged), merged))
    return sheets


def _is_hidden(document: Any, stored: Any) -> bool:
    try:
        return not document.get_table_displayed(stored)
    except (KeyError, ValueError):  # styles.xml is optional, but odfdo asks for it
        return False


def _rows(stored: Any, merged: list[Merge]) -> Iterator[list[Cell]]:
    """Equal neighbours are stored once with a count. Blanks so counted may fill the sheet to its end."""
    position = given = 0
    for element in stored.get_elements(".//table:table-row"):
        count = element.repeated or 1
        if row := _row(element, position, merged):
            yield from repeat([], position - given)
            yield from repeat(row, count)
            given = position + count
        position += count


def _row(element: Any, top: int, merged: list[Merge]) -> list[Cell]:
    row: list[Cell] = []
    left = 0
    for stored in element.get_elements("table:table-cell | table:covered-table-cell"):
        count = _count(stored, "columns-repeated")
        if (cell := _cell(stored)) != "":
            enforce_limit(left + count, MAX_COLUMNS, "columns")
            row += [""] * (left - len(row)) + [cell] * count
        height, width = _count(stored, "rows-spanned"), _count(stored, "columns-spanned")
        if height * width > 1:
            merged.append(Merge(range(top, top + height), range(left, left + width)))
        left += count
    return row


def _count(stored: Any, what: str) -> int:
    return stored.get_attribute_integer(f"table:number-{what}") or 1


def _cell(stored: Any) -> Cell:
    kind = stored.get_attribute_string("office:value-type")
    text = " ".join(paragraph.inner_text for paragraph in stored.get_elements("text:p"))
    is_formula = stored.get_attribute_string("table:formula") is not None
    if kind is None:  # a calculated formula has a paragraph, though it be empty
        return UNCALCULATED if is_formula and not stored.get_elements("text:p") else as_cell(text)
    try:
        value = stored.get_value(try_get_text=False)
    except (ValueError, TypeError, ArithmeticError):  # such as a date past the year 9999, or the type "void"
        return as_cell(text)
    if kind == "string" or value is None:
        return as_cell(value or text) or (UNCALCULATED if is_formula and kind != "string" else "")
    number_format = "%" if kind == "percentage" else '"%"' if text.endswith("%") else ""
    return as_cell(float(value) if isinstance(value, Decimal) else value, number_format)
