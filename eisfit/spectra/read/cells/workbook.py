"""The sheets of a workbook as grids."""

import io
import zipfile
from collections.abc import Iterable
from dataclasses import replace

from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.cells.grid import Grid, Merge
from eisfit.spectra.read.cells.numbers import Cell, as_text
from eisfit.spectra.read.cells.ods import ods_sheets
from eisfit.spectra.read.cells.sheet import Sheet
from eisfit.spectra.read.cells.xls import xls_sheets
from eisfit.spectra.read.cells.xlsx import xlsx_sheets
from eisfit.spectra.read.source import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    enforce_limit,
    quietly,
)

_ZIP_SIGNATURE = b"PK\x03\x04"  # xlsx and ods
_OLE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # xls, but also an encrypted xlsx and old Word documents
SAVE_AGAIN = "Open it in a spreadsheet and save it as plain xlsx."
_ODS_TYPE = b"application/vnd.oasis.opendocument.spreadsheet"


def is_workbook(raw: bytes) -> bool:
    return raw.startswith((_ZIP_SIGNATURE, _OLE_SIGNATURE))


def open_sheets(raw: bytes) -> list[Sheet]:
    """In the workbook's order. Their cells are not read yet."""
    is_zipped = raw.startswith(_ZIP_SIGNATURE)
    try:
        with quietly():
            return _zipped_sheets(raw) if is_zipped else xls_sheets(raw)
    except (SpectrumError, ImportError):
        raise
    except Exception:  # zipfile, zlib, the XML parsers and each library fail in their own ways
        what = "a damaged workbook" if is_zipped else "password-protected, or no intact .xls workbook"
        raise SpectrumError(f"is {what}. {SAVE_AGAIN}") from None


def read_grids(sheets: Iterable[Sheet]) -> list[Grid]:
    """A damaged sheet does not cost the others."""
    grids = []
    cell_count = 0
    for sheet in sheets:
        rows: list[list[Cell]] = []
        try:
            with quietly():
                for row in sheet.rows:
                    cell_count += len(row) + 1
                    enforce_limit(cell_count, MAX_CELLS, "cells")
                    enforce_limit(len(rows) + 1, MAX_ROWS, "rows")
                    rows.append(row)
        except (SpectrumError, ImportError):
            raise
        except Exception:
            grids.append(Grid([], sheet=sheet.title, is_damaged=True))
        else:
            grids.append(Grid(rows, sheet=sheet.title, merged=sheet.merged))
    return grids


def hidden_last(sheets: Iterable[Sheet]) -> list[Sheet]:
    return sorted(sheets, key=lambda sheet: sheet.hidden)


def with_merges_filled(grid: Grid, merges: Iterable[Merge]) -> Grid:
    """Every cell of these merged areas gets the value that the sheet stores in the first only."""
    rows = [list(row) for row in grid.rows]
    cell_count = 0
    for merge in merges:
        value = grid.cell(merge.rows.start, merge.columns.start)
        covered = rows[merge.rows.start : merge.rows.stop]
        cell_count += len(covered) * merge.columns.stop
        enforce_limit(merge.columns.stop, MAX_COLUMNS, "columns")
        enforce_limit(cell_count, MAX_CELLS, "cells")
        for row in filter(lambda row: any(cell != "" for cell in row), covered):
            row += [""] * (merge.columns.stop - len(row))
            row[merge.columns.start : merge.columns.stop] = [value] * len(merge.columns)
    return replace(grid, rows=rows)


def single_column_text(grid: Grid) -> str | None:
    """The lines of a sheet into whose one column delimited text was pasted."""
    filled = [[as_text(cell) for cell in row if cell != ""] for row in grid.rows]
    widths = [len(row) for row in filled if row]
    if 2 * widths.count(1) <= len(widths) or sum(width >= 3 for width in widths) >= 3:
        return None
    return "\n".join(" ".join(row) for row in filled)


def _zipped_sheets(raw: bytes) -> list[Sheet]:
    with zipfile.ZipFile(io.BytesIO(raw)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        enforce_limit(size, MAX_UNPACKED_BYTES, "bytes unpacked")
        names = archive.namelist()
        if "mimetype" in names and archive.read("mimetype").startswith(_ODS_TYPE):
            return ods_sheets(raw)
        if any(name.startswith("xl/") and name.endswith(".xml") for name in names):
            return xlsx_sheets(raw, archive)
    raise SpectrumError("is a zip archive or a document, not a workbook. Save it as xlsx or CSV.")
