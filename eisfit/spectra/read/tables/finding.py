"""Find the tables of numbers in a grid, each with its heading."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice, first_few
from eisfit.spectra.read.cells.grid import SEPARATORS, WHITESPACE, Grid, split_cells
from eisfit.spectra.read.cells.numbers import Cell, as_text, dissimilarity, is_missing, is_value
from eisfit.spectra.read.options import COLUMNS_EXAMPLE
from eisfit.spectra.read.tables.headings import is_damaged, is_unit_only, parse_heading
from eisfit.spectra.read.tables.units import unit_from_text
from eisfit.spectra.spectrum import StatedTime

Row = Sequence[Cell]

_COMMENT = re.compile(r"(?:#(?!\S+[?!]$|N/A$)|%|//|!)\s*")
_NUMERALS = re.compile(r"(?=.*\d)[-+\d.,;eE\s]+")
_SPECTRUM_ROLES = {"frequency", "real", "imag", "modulus", "phase"}
_ROWS_SEARCHED_FOR_HEADING = 8
_ALIKE = 1 / 3  # dissimilarity of two numbers within a factor of two
COLUMNS_LISTED = 12


@dataclass
class Table:
    heading: list[str]  # empty if there is none
    separator: str | None
    preamble: str = ""  # the text just above it
    rows: list[Row] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)  # of each row, counted from 1
    restarts: list[int] = field(default_factory=list)  # rows that follow a repeated heading or a remark
    # The DC "current" in A, the "voltage" in V and the "loop", each with the line from which it holds.
    stated: dict[str, list[tuple[int, float]]] = field(default_factory=dict)
    starts: list[tuple[int, StatedTime]] = field(default_factory=list)  # likewise
    notices: list[Notice] = field(default_factory=list)

    def column(self, index: int) -> list[Cell]:
        return [row[index] if index < len(row) else "" for row in self.rows]

    def mark_loops(self, first_rows: Sequence[int]) -> None:
        lines = [self.lines[row] for row in first_rows if row < len(self.lines)]
        if len(first_rows) > 1:
            self.stated["loop"] = [(line, number) for number, line in enumerate(lines, 1)]


def table_of(heading: Sequence[str], rows: Sequence[Row]) -> Table:
    return Table(list(heading), None, rows=list(rows), lines=list(range(1, len(rows) + 1)))


def table_of_columns(columns: Mapping[str, Floats]) -> Table:
    return table_of(list(columns), np.column_stack(list(columns.values())).tolist())


def refusal(table: Table, cause: str) -> SpectrumError:
    """An error that lists the columns and shows how to name them."""
    shown = table.heading or [str(cell) for cell in table.rows[0]]
    listed = [f'{number} "{text[:30]}"' for number, text in enumerate(shown, 1) if text]
    seen = first_few(listed, COLUMNS_LISTED)
    is_of_files = "file" in map(str.lower, table.heading)
    return SpectrumError(
        f"{cause}. {'Columns' if table.heading else 'First row'}: {seen}.\n"
        f"{'If it is a conditions table, give it with --conditions. ' * is_of_files}"
        f"If the spectrum is among them, name its columns by number or heading: {COLUMNS_EXAMPLE}"
    )


def count_roles(heading: Sequence[str]) -> int:
    """How many of a spectrum's quantities the heading names."""
    return len({parse_heading(text).role for text in heading} & _SPECTRUM_ROLES)


def used_width(row: Row) -> int:
    """The position of the last number."""
    return next((index for index in range(len(row), 0, -1) if is_value(row[index - 1])), 0)


def find_tables(grid: Grid) -> list[Table]:
    """Tables in file order. A heading with nothing under it gives a table without rows."""
    tables: list[Table] = []
    above: list[Row] = []  # text since the last row of numbers
    for line, row in enumerate(grid.rows, 1):
        if all(cell == "" for cell in row) or _is_commented_out(row):
            continue
        current = tables[-1] if tables else None
        if not _holds_data(row, current, above):
            above.append(row)
            continue
        if current is None or above:
            heading = _find_heading(above, row, grid.separator)
            if current and _continues(current, heading, row):
                current.restarts.append(len(current.rows))
            else:
                preamble = "\n".join(" ".join(map(as_text, text)) for text in above[-30:])
                tables.append(Table(heading, grid.separator, preamble))
            above = []
        tables[-1].rows.append(row)
        tables[-1].lines.append(line)
    if not tables and above and count_roles(heading := _find_heading(above, above[-1], grid.separator)) >= 2:
        tables.append(Table(heading, grid.separator))
    return tables


def _is_commented_out(row: Row) -> bool:
    if not isinstance(row[0], str) or not (mark := _COMMENT.match(row[0])):
        return False
    cells = [cell for cell in (row[0][mark.end() :].lstrip("# "), *row[1:]) if cell != ""]
    return sum(map(is_value, cells)) >= max(2, len(cells) / 2) and not _is_heading_with_numbers(cells)


def _holds_data(row: Row, current: Table | None, above: list[Row]) -> bool:
    if isinstance(row[0], str) and _COMMENT.match(row[0]):
        return False
    numbers = len(list(islice(filter(is_value, row), 2)))
    if numbers == 2:
        return is_value(row[0]) or is_missing(row[0]) or not _is_heading_with_numbers(row)
    # A row with gaps belongs to the table that it lies in, so that it is counted as left out.
    if current is None or above:
        return False
    if all(is_value(cell) or is_missing(cell) or is_damaged(str(cell)) for cell in row):
        return True
    filled = [as_text(cell) for cell in row if cell != ""]
    if _has_run_together(filled, current.rows[-1]):
        return True
    if len(filled) < 2 or count_roles(filled):
        return False
    is_as_full = len(filled) == sum(cell != "" for cell in current.rows[-1])
    return is_value(row[0]) or (is_as_full and (numbers == 1 or len(set(filled)) == 1))


def _has_run_together(filled: list[str], previous: Row) -> bool:
    """A row that lost separators is still all numerals, and about as long as the row before it."""
    text = "".join(filled)
    return bool(_NUMERALS.fullmatch(text)) and len(text) > 0.7 * sum(len(as_text(cell)) for cell in previous)


def _is_heading_with_numbers(row: Row) -> bool:
    words = [cell for cell in row if isinstance(cell, str) and cell and not is_value(cell)]
    return len(words) >= 3 and count_roles(words) >= 3


def _continues(table: Table, heading: list[str], row: Row) -> bool:
    """Whether the text above `row` repeats the heading or is a mere remark, and so starts no other table."""
    if heading and heading == table.heading:
        return True
    width = used_width(row)
    ends = [end for end in (table.rows[0], table.rows[-1]) if used_width(end) == width]
    if not heading:
        return any(is_value(row[0]) == is_value(end[0]) for end in ends)
    # Prose with commas looks like a heading, but names no column, and the numbers go on or start again.
    if any(name.role in _SPECTRUM_ROLES and not name.loose for name in map(parse_heading, heading)):
        return False
    return any(np.median(dissimilarity(row[:width], end[:width])) < _ALIKE for end in ends)


def _find_heading(above: list[Row], first_row: Row, separator: str | None) -> list[str]:
    nearby = [_as_names(row, first_row, separator) for row in above[-_ROWS_SEARCHED_FOR_HEADING:]]
    candidates = [_with_units(nearby, index) for index in reversed(range(len(nearby)))]
    # A title such as "real and imaginary part" names quantities too, but does not span the table.
    numbers = sum(map(is_value, first_row))
    spanning = [names for names in candidates if sum(map(bool, names)) >= max(2, min(3, numbers - 1))]
    best = max(spanning, key=lambda names: min(count_roles(names), 3), default=[])
    if count_roles(best) >= 2:
        return best
    is_remark = bool(above) and separator == WHITESPACE and len(nearby[-1]) != len(first_row)
    return candidates[0] if spanning and spanning[0] is candidates[0] and not is_remark else []


def _with_units(rows: list[list[str]], index: int) -> list[str]:
    """A row of names, joined to a row of units under or over it."""
    names = rows[index]
    for units in rows[index + 1 :] + rows[max(index - 1, 0) : index]:
        count = sum(map(is_unit_only, units))
        if (count >= 2 or count == sum(map(bool, units)) == 1) and count_roles(units) < 2:
            if sum(map(bool, units)) == sum(map(bool, names)):  # runs of tabs may have shifted them
                in_turn = filter(None, units)
                units = [next(in_turn) if name else "" for name in names]
            return [_with_unit(name, unit) for name, unit in zip_longest(names, units, fillvalue="")]
    return names


def _with_unit(name: str, unit: str) -> str:
    stated = parse_heading(name).unit
    return name if stated and stated == unit_from_text(unit) else f"{name} {unit}".strip()


def _as_names(row: Row, first_row: Row, separator: str | None) -> list[str]:
    names = [as_text(cell) for cell in row]
    if comment := _COMMENT.match(names[0]):
        names[0] = names[0][comment.end() :]
    filled = [name for name in names if name]
    if separator != WHITESPACE and (len(filled) != 1 or is_unit_only(filled[0])):
        return names
    # The heading is not split as its rows are: it has spaces in its names, or a separator of its own.
    width = len(first_row) if separator == WHITESPACE else used_width(first_row)
    for attempt in _other_splits(filled):
        known = all(parse_heading(name).role for name in attempt[:width])
        if len(attempt) == width or (len(attempt) > width and known):
            return attempt
    return [" ".join(filled)] if count_roles(filled) < 2 else join_words(filled)


def _other_splits(cells: list[str]) -> Iterator[list[str]]:
    line = " ".join(cells)
    for separator in SEPARATORS[:-1]:
        if separator in line and separator != "|":
            yield split_cells(line, separator)
    if len(cells) == 1:
        yield re.split(r"\s{2,}", line)
    yield join_words(line.split())
    yield cells


def join_words(words: list[str]) -> list[str]:
    """Rejoin names that hold spaces, such as "Z real (Ohm cm2)" or "Time / s"."""
    names: list[str] = []
    for word in words[:1000]:
        if names and _belongs_to(names[-1], word):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names


def _belongs_to(name: str, word: str) -> bool:
    unclosed = name.count("(") + name.count("[") > name.count(")") + name.count("]")
    if unclosed or word[0] in "([/" or name[-1] in "/-":
        return True
    alone, before, joined = parse_heading(word), parse_heading(name), parse_heading(f"{name} {word}")
    if joined.role is None or joined.loose or joined.lettered:
        return False
    is_prefix = re.fullmatch("-*(z|impedance|angular)|re|-?im", name.lower()) is not None
    return is_prefix or (before.role is not None and (alone.role is None or is_unit_only(word)))
