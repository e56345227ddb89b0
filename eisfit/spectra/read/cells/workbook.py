"""The sheets of an xlsx workbook as grids."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Sequence
from typing import Any

from eisfit.errors import SpectrumError
from eisfit.spectra.read.cells.grid import Grid
from eisfit.spectra.read.cells.numbers import Cell, as_text
from eisfit.spectra.read.limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, enforce_limit

ZIP_SIGNATURE = b"PK\x03\x04"


def read_sheets(raw: bytes, wanted: str | int | None = None) -> list[Grid]:
    """The wanted sheet, or else all sheets with the hidden ones last."""
    import openpyxl

    try:
        _check_archive(raw)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True, keep_links=False)
            try:
                return _read_grids(_choose_sheets(book.worksheets, wanted))
            finally:
                book.close()
    except SpectrumError:
        raise
    except Exception:  # zipfile, zlib, the XML parser and openpyxl each fail in their own ways
        raise SpectrumError("is a damaged workbook. Open it in a spreadsheet and save it again.") from None


def single_column_text(grid: Grid) -> str | None:
    """The lines of a sheet into whose one column delimited text was pasted."""
    filled = [[as_text(cell) for cell in row if cell != ""] for row in grid.rows]
    widths = [len(row) for row in filled if row]
    if 2 * widths.count(1) <= len(widths) or sum(width >= 3 for width in widths) >= 3:
        return None
    return "\n".join(" ".join(row) for row in filled)


def _check_archive(raw: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        members = archive.infolist()
    enforce_limit(sum(member.file_size for member in members), MAX_UNPACKED_BYTES, "bytes unpacked")
    if not any(member.filename.startswith("xl/") and member.filename.endswith(".xml") for member in members):
        raise SpectrumError("is a zip archive or a document, not an xlsx workbook. Save it as xlsx or CSV.")


def _choose_sheets(sheets: Sequence[Any], wanted: str | int | None) -> Sequence[Any]:
    if wanted is None:
        return sorted(sheets, key=lambda sheet: sheet.sheet_state != "visible")
    name = str(wanted).casefold()
    named = [sheet for sheet in sheets if sheet.title.strip().casefold() == name]
    numbered = [sheet for number, sheet in enumerate(sheets, 1) if str(number) == name]
    if chosen := (numbered or named) if isinstance(wanted, int) else (named or numbered):
        return chosen[:1]
    titles = ", ".join(f'"{sheet.title}"' for sheet in sheets[:20])
    raise SpectrumError(f"has no sheet {wanted!r}. Set data.sheet to one of {titles}.")


def _read_grids(sheets: Iterable[Any]) -> list[Grid]:
    grids = []
    cell_count = 0
    for sheet in sheets:
        sheet.reset_dimensions()  # the stored size is often wrong
        rows: list[list[Cell]] = []
        for values in sheet.iter_rows(values_only=True):
            cell_count += len(values) + 1
            enforce_limit(cell_count, MAX_CELLS, "cells")
            enforce_limit(len(rows) + 1, MAX_ROWS, "rows")
            rows.append([_as_cell(value) for value in values])
        grids.append(Grid(rows, sheet=sheet.title))
    return grids


def _as_cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else " ".join(str(value).splitlines()).strip()
