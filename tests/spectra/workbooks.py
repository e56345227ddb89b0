"""The same rows as xlsx, xls and ods. A cell may be a Formula or a Percent, and columns may be merged."""

import io
from dataclasses import dataclass

import odfdo
import openpyxl
import xlwt


@dataclass
class Percent:
    fraction: float


@dataclass
class Formula:
    """One that no spreadsheet has calculated."""

    text: str


def saved(book):
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def filled(rows):
    return [(y, x, cell) for y, row in enumerate(rows) for x, cell in enumerate(row) if cell is not None]


def xlsx(rows, merged=()):
    """`merged` lists (top, bottom, left, right), counted from 0 and inclusive."""
    book = openpyxl.Workbook()
    for y, x, cell in filled(rows):
        target = book.active.cell(y + 1, x + 1)
        if isinstance(cell, Percent):
            target.value, target.number_format = cell.fraction, "0%"
        else:
            target.value = f"={cell.text}" if isinstance(cell, Formula) else cell
    for top, bottom, left, right in merged:
        book.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    return saved(book)


def xls(rows, merged=()):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for y, x, cell in filled(rows):
        if isinstance(cell, Percent):
            sheet.write(y, x, cell.fraction, xlwt.easyxf(num_format_str="0%"))
        else:
            sheet.write(y, x, xlwt.Formula(cell.text) if isinstance(cell, Formula) else cell)
    for area in merged:
        sheet.merge(*area)
    return saved(book)


def ods(rows, merged=()):
    book, sheet = odfdo.Document("spreadsheet"), odfdo.Table("data")
    for y, x, cell in filled(rows):
        if isinstance(cell, Percent):
            sheet.set_cell((x, y), odfdo.Cell(cell.fraction, cell_type="percentage"))
        elif isinstance(cell, Formula):
            sheet.set_cell((x, y), odfdo.Cell(formula=f"of:={cell.text}"))
        else:
            sheet.set_value((x, y), cell)
    for top, bottom, left, right in merged:
        sheet.set_span((left, top, right, bottom))
    blanks = odfdo.Row(repeated=1_048_000)  # as LibreOffice ends a sheet with formatted columns
    blanks.append_cell(odfdo.Cell(repeated=1024))
    sheet.append_row(blanks)
    book.body.clear()
    book.body.append(sheet)
    return saved(book)


WRITERS = [xlsx, xls, ods]
