"""A table of conditions: one row for each spectrum file, kept as the user typed it."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice
from eisfit.base.text import decode
from eisfit.spectra.read.cells.grid import (
    SEPARATORS,
    Grid,
    Merge,
    declared_separator,
    split_cells,
    split_grid,
    split_lines,
)
from eisfit.spectra.read.cells.numbers import (
    Cell,
    as_text,
    decimal_marks,
    is_ambiguous,
    is_number,
    with_decimal_point,
)
from eisfit.spectra.read.cells.sheet import UNCALCULATED, UNCALCULATED_MEND, Percentage
from eisfit.spectra.read.cells.workbook import (
    SAVE_AGAIN,
    hidden_last,
    is_workbook,
    open_sheets,
    read_grids,
    single_column_text,
    with_merges_filled,
)
from eisfit.spectra.read.instruments.vendors import refuse_binary
from eisfit.spectra.read.source import errors_named, read_bytes

_KEY = "file"
_NO_UNIT = ("-", "–", "—", "--", "1")
_IN_PLACE_OF_A_FILE = ("", "unit", "units", "unit:", "units:", "einheit", "name", "path", "text")
_VALUE = re.compile(r"(?!1/)[-+−]?[.,]?\d")  # begins as a number does, but for a unit such as 1/h
_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|mean|average|avg|median|count|min(imum)?|max(imum)?"
    r"|st(an)?d(ard)?\.? ?(dev\w*)?|summe|gesamt\w*|ergebnis|mittelwert|moyenne|somme|[Σ∑])\.?( \(.*\))? ?:?",
    re.I,
)
Record = dict[str, str | float]


def read_records(
    path: str | os.PathLike[str], encoding: str | None = None, notices: list[Notice] | None = None
) -> list[Record]:
    """The rows under the heading that has a `file` column. Doubts about them are added to `notices`.

    Only a workbook's number cells are floats. One that the sheet shows as a percentage is the text "50 %".
    """
    raw = read_bytes(path)
    with errors_named(os.fspath(path)):
        return parse_records(raw, encoding, notices)


def parse_records(
    raw: bytes, encoding: str | None = None, notices: list[Notice] | None = None
) -> list[Record]:
    if is_workbook(raw):
        return _first_table(_sheet_grids(raw))
    decoded = decode(raw, encoding)
    refuse_binary(raw, decoded.text)
    records = _first_table([_text_grid(decoded.text)])
    if notices is not None:
        notices += decoded.doubts(as_text(cell) for record in records for cell in (*record.values(), *record))
    return records


def _first_table(grids: Iterable[Grid]) -> list[Record]:
    for grid in grids:
        if (start := _heading_row(grid.rows)) is not None:
            under_heading = [merge for merge in grid.merged if merge.rows.start > start]
            return _records(with_merges_filled(grid, _without_remarks(grid, under_heading, start)), start)
    raise SpectrumError('has no column headed "file". Add one that names the spectrum of each row.')


def _without_remarks(grid: Grid, merges: list[Merge], start: int) -> list[Merge]:
    """Text merged across the `file` column and others is a remark, not a value of each."""
    key = next(index for index, cell in enumerate(grid.rows[start]) if _has_key([cell]))
    return [merge for merge in merges if len(merge.columns) == 1 or key not in merge.columns]


def _sheet_grids(raw: bytes) -> Iterator[Grid]:
    """Each is read only if those before it hold no table."""
    for stored in hidden_last(open_sheets(raw)):
        (sheet,) = read_grids([stored])
        if sheet.is_damaged:  # it may be the table that is meant
            raise SpectrumError(f'sheet "{sheet.sheet}" is damaged. {SAVE_AGAIN}')
        yield sheet
        if pasted := single_column_text(sheet):
            yield _text_grid(pasted)


def _text_grid(text: str) -> Grid:
    lines = split_lines(text)
    mentions = [line for line in lines if _KEY in line.lower()][:100]

    def heading_width(separator: str) -> int:
        return max(
            (len(row) for line in mentions if _has_key(row := split_cells(line, separator))), default=0
        )

    separator = declared_separator(lines) or max(SEPARATORS[:-1], key=heading_width)
    if not heading_width(separator) and any(line.lower().split()[0] == _KEY for line in mentions):
        separator = SEPARATORS[-1]
    return split_grid(lines, separator)


def _has_key(row: Sequence[Cell]) -> bool:
    return any(as_text(cell).lower() == _KEY for cell in row)


def _heading_row(rows: Sequence[Sequence[Cell]]) -> int | None:
    """The fullest row with the key, and of equals the last: a preamble may have a "File" entry too."""
    headings = [index for index, row in enumerate(rows) if _has_key(row)]
    if not headings:
        return None
    best = max(reversed(headings), key=lambda index: sum(cell != "" for cell in rows[index]))
    return next(index for index in headings if rows[index] == rows[best])


def _records(grid: Grid, start: int) -> list[Record]:
    heading = grid.rows[start]
    names = [_KEY if as_text(cell).lower() == _KEY else as_text(cell) for cell in heading]
    body = {
        line: row
        for line, row in enumerate(grid.rows[start + 1 :], start + 2)
        if any(cell != "" for cell in row)
        and row != heading
        and not (_is_comment(row) or _is_total(names, row))
    }
    if units := _units_row(names, list(body.values())):
        names = [_with_unit(name, as_text(unit)) for name, unit in zip_longest(names, units, fillvalue="")]
        body = {line: row for line, row in body.items() if row != units}
    seen: set[str] = set()
    for name in filter(None, names):
        if name in seen:
            raise SpectrumError(f'two columns are headed "{name}". Rename or remove one.')
        seen.add(name)
    rows = {line: _fitted_to(names, row, line, grid) for line, row in body.items()}
    if not rows:
        raise SpectrumError("has a heading but no rows. Add a row for each spectrum.")
    for line, row in rows.items():
        for name, cell in row.items():
            if UNCALCULATED in (name, cell):
                where = "the heading" if name == UNCALCULATED else f'"{name}" in line {line}'
                raise SpectrumError(f"{where} holds a formula without a stored value. {UNCALCULATED_MEND}")
        if row[_KEY] == "":
            raise SpectrumError(f"line {line} names no file. Fill it in, or remove the row.")
    marks = decimal_marks(cell for row in rows.values() for name, cell in row.items() if name != _KEY)
    return [
        {
            name: as_text(cell) if name == _KEY else _value(cell, marks, grid.separator, line)
            for name, cell in row.items()
        }
        for line, row in rows.items()
    ]


def _units_row(names: list[str], rows: list[Sequence[Cell]]) -> Sequence[Cell] | None:
    """The first row, if it names no file, holds no value, and has text over a column of numbers."""
    first, *others = rows or [[]]
    cells = dict(zip(names, map(_bare_unit, first), strict=False))
    if cells.get(_KEY, "").lower() not in _IN_PLACE_OF_A_FILE or any(map(_VALUE.match, cells.values())):
        return None
    over_numbers = (
        cell != "" and is_number(below) for row in others for cell, below in zip(first, row, strict=False)
    )
    return first if any(over_numbers) else None


def _bare_unit(cell: Cell) -> str:
    text = as_text(cell)
    bracketed = re.fullmatch(r"\[(.*)\]|\((.*)\)", text)
    unit = (bracketed[1] or bracketed[2] or "").strip() if bracketed else text
    return "" if unit in _NO_UNIT else unit


def _with_unit(name: str, cell: str) -> str:
    """As if the unit stood in the heading."""
    unit = _bare_unit(cell)
    if name in ("", _KEY) or not unit:
        return name
    if stated := re.search(r"[(\[]([^()\[\]]*)[)\]]$", name):
        if stated[1].strip() == unit:
            return name
        if "." in name[: stated.start()]:  # a config key; in a label, brackets may hold anything
            raise SpectrumError(f'the column "{name}" has the unit "{unit}" under it. Keep one of the two.')
    return f"{name} ({unit})"


def _is_comment(row: Sequence[Cell]) -> bool:
    first = as_text(row[0])
    return first.startswith("# ") or (first.startswith("#") and not any(row[1:]))


def _is_total(names: list[str], row: Sequence[Cell]) -> bool:
    """A row that sums up the others says so in place of a file, or in its first filled cell."""
    file = dict(zip(names, row, strict=False)).get(_KEY, "")
    return bool(_TOTAL.fullmatch(as_text(file or next(cell for cell in row if cell != ""))))


def _fitted_to(names: list[str], row: Sequence[Cell], line: int, grid: Grid) -> Record:
    width = max(index for index, name in enumerate(names, 1) if name)
    is_short = grid.separator is not None and len(row) < width  # a sheet does not store trailing blanks
    if is_short or any(cell != "" for cell in row[width:]):
        raise SpectrumError(
            f"line {line} has {len(row)} fields but the heading has {width}. "
            "Give each row a field for every heading, and quote a field that holds the separator."
        )
    padded = [*row, *[""] * width]
    for number, (name, cell) in enumerate(zip(names, padded, strict=False), 1):
        if not name and cell != "" and number > 1:  # the first may be a row number
            raise SpectrumError(f"column {number} has a value in line {line} but no heading. Give it one.")
    return {name: cell for name, cell in zip(names, padded, strict=False) if name}


def _value(cell: Cell, marks: set[str], separator: str | None, line: int) -> Cell:
    if isinstance(cell, Percentage):
        return f"{cell.shown:.12g} %"
    if not isinstance(cell, str):
        return cell
    if not is_number(cell):
        measure = re.fullmatch(r"(\d{1,3}(?:[\s'’]\d{3})+)(\s*[^\W\d_]\S*)", cell)  # as in "1 000 mA"
        return re.sub(r"\D", "", measure[1]) + measure[2] if measure else cell
    if len(marks) == 1:
        mark = min(marks)
    else:
        mark = "," if "," in cell and not marks and separator == ";" else "."
        if is_ambiguous(cell) and mark not in cell:
            raise SpectrumError(
                f'"{cell}" in line {line} may hold a decimal mark or a thousands separator. '
                "Use one decimal mark throughout, and no thousands separators."
            )
    return with_decimal_point(cell, mark) if re.search(r"[,\s'’]", cell) or is_ambiguous(cell) else cell
