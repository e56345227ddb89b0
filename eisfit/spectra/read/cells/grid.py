"""Split text into rows of cells."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from eisfit.spectra.read.cells.numbers import Cell, is_value
from eisfit.spectra.read.source import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, enforce_limit

WHITESPACE = " "
# In order of trust: a comma may be a decimal mark, and a space may be part of a cell.
SEPARATORS = ("\t", ";", "|", ",", WHITESPACE)
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t ]*', re.IGNORECASE)
_QUOTED_LINE = re.compile(r'"((?:[^"]|"")*+)"[,;\t ]*')
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t|])"(?:[^"]|"")*+$')
_CLOSING_QUOTE = re.compile(r'(?:[^"]|"")*+"(?:[,;\t|]|$)')
_SAMPLED_LINES = 200
_MAX_LINES_IN_CELL = 4


@dataclass(frozen=True)
class Merge:
    """Cells of a sheet that are shown as one. Counted from 0."""

    rows: range
    columns: range


@dataclass(frozen=True)
class Grid:
    """One row for each line of a text file or row of a sheet."""

    rows: Sequence[Sequence[Cell]]
    separator: str | None = None  # None for a sheet
    sheet: str | None = None
    merged: Sequence[Merge] = ()
    is_damaged: bool = False  # a sheet that could not be read, and so has no rows

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if row < len(self.rows) and column < len(self.rows[row]) else ""


def split_lines(text: str) -> list[str]:
    enforce_limit(text.count("\n"), MAX_ROWS, "rows")
    enforce_limit(max(map(text.count, SEPARATORS[:-1])), MAX_CELLS, "cells")
    lines = text.split("\n")
    return list(_join_wrapped_cells(lines)) if '"' in text else lines


def declared_separator(lines: Sequence[str]) -> str | None:
    """The separator that a `sep=;` line names for Excel."""
    match = _DECLARATION.fullmatch(lines[0])
    return match[1] if match else None


def split_grid(lines: Sequence[str], separator: str) -> Grid:
    rows = []
    cell_count = 0
    for line in lines:
        rows.append(split_cells(line, separator))
        cell_count += len(rows[-1])
        enforce_limit(cell_count, MAX_CELLS, "cells")
    return Grid(rows, separator)


def numeric_grid(text: str) -> Grid:
    """Text that holds a table of numbers, split at the separator that brings the numbers out."""
    lines = split_lines(text)
    grid = split_grid(lines, declared_separator(lines) or _detect_separator(lines))
    return replace(grid, rows=[_split_at_spaces(row) if len(row) == 1 else row for row in grid.rows])


def _split_at_spaces(row: Sequence[Cell]) -> Sequence[Cell]:
    """An editor may have turned all the tabs of a row of numbers into spaces."""
    words = str(row[0]).split(None, MAX_COLUMNS)
    return words if len(words) >= 3 and all(map(is_value, words)) else row


def split_cells(line: str, separator: str) -> list[str]:
    if '"' in line:
        cells = _split_quoted(line, separator)
    else:
        cells = line.split(None if separator == WHITESPACE else separator, MAX_COLUMNS)
    enforce_limit(len(cells), MAX_COLUMNS, "columns")
    return [cell.strip() for cell in cells]


def _split_quoted(line: str, separator: str) -> list[str]:
    # A spreadsheet that held each line in one cell puts quotes round the whole line.
    if whole := _QUOTED_LINE.fullmatch(line):
        line = whole[1].replace('""', '"')
    if separator == WHITESPACE:
        line = line.replace("\t", " ").strip()
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except (csv.Error, ValueError):
        return line.split(separator, MAX_COLUMNS)


def _join_wrapped_cells(lines: list[str]) -> Iterator[str]:
    """Rejoin a quoted cell that holds line breaks, leaving blank lines so that line numbers hold."""
    index = 0
    while index < len(lines):
        line, end = lines[index], index + 1
        while _OPEN_QUOTE.search(line) and end - index < 100:
            ahead = lines[end : end + _MAX_LINES_IN_CELL]
            closing = next((n for n, later in enumerate(ahead, 1) if '"' in later), 0)
            if not closing or not _CLOSING_QUOTE.match(ahead[closing - 1]):
                break
            line, end = " ".join([line, *ahead[:closing]]), end + closing
        yield line
        yield from [""] * (end - index - 1)
        index = end


def _detect_separator(lines: Sequence[str]) -> str:
    filled = [line for line in lines if line.strip()]
    sample = [line[:2000] for line in filled[:: len(filled) // _SAMPLED_LINES + 1]]
    joined = "".join(sample)
    numbers_in_line = {}
    for separator in SEPARATORS:
        if separator in joined or (separator == WHITESPACE and "\t" in joined):
            counts = [sum(map(is_value, split_cells(line, separator))) for line in sample]
            if 2 * sum(count >= 3 for count in counts) > len(sample):
                return separator
            numbers_in_line[separator] = counts
    for needed in (3, 2):
        scores = {mark: sum(n >= needed for n in counts) for mark, counts in numbers_in_line.items()}
        best = max(scores.values(), default=0)
        if best > 3 - needed:  # two numbers in one line may be a date
            return next(mark for mark, score in scores.items() if 2 * score > best)
    return max(SEPARATORS[:-1], key=joined.count)
