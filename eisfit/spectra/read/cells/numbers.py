"""Numbers in cells: decimal points and commas, digit groups, marks for a missing value."""

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import SpectrumError

Cell = str | float  # only a workbook or a binary file gives floats

_UNSIGNED = r"(?=[.,．]?\d)\d*+(?:[ \xa0\u202f\u2009'’.,]\d{3}(?!\d))*+(?:[.,．]\d*+)?(?:[eEdD][-+−]?\d+)?"
# A spreadsheet's number formats may put a negative value in brackets, or its minus last.
_NUMBER = re.compile(rf"[-+−–－]?{_UNSIGNED}|\({_UNSIGNED}\)|{_UNSIGNED}-")
# As Zahner's software writes them: "1.462k", "735.9m".
_EXPONENTS = {"p": -12, "n": -9, "u": -6, "µ": -6, "μ": -6, "m": -3, "k": 3, "K": 3, "M": 6, "G": 9}
_PREFIXED = r"[-+−]?\d++(?:[.,]\d*+)?(?: ?[pnuµμmk]|[KMG])"
_VALUE = re.compile(f"{_NUMBER.pattern}|{_PREFIXED}")
_MISSING = re.compile(r"|-+|[–—?.]|[-+]?nan|n/?a|n\.a\.|null|none|#n/a", re.IGNORECASE)
_PLAIN = str.maketrans("−–－(dD．", "----ee.", ") \xa0\u202f\u2009'’")
# "1,234" is a thousand times larger in London than in Paris.
_AMBIGUOUS = re.compile(r"[-+−–(]?[1-9]\d{0,2}[.,]\d{3}[-)]?")
_OTHER_MARK = {".": ",", ",": "."}


def as_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


def is_number(cell: Cell) -> bool:
    return not isinstance(cell, str) or _NUMBER.fullmatch(cell) is not None


def is_value(cell: Cell) -> bool:
    """A number, perhaps with an SI prefix. Outside a spectrum, "5m" may be minutes."""
    return not isinstance(cell, str) or _VALUE.fullmatch(cell) is not None


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def is_ambiguous(cell: Cell) -> bool:
    return isinstance(cell, str) and _AMBIGUOUS.fullmatch(cell) is not None


def decimal_marks(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    return {mark for cell in cells if isinstance(cell, str) and (mark := _proven_mark(cell))}


def _proven_mark(cell: str) -> str | None:
    last = max(cell.rfind("."), cell.rfind(","))
    if last < 0 or not is_value(cell) or is_ambiguous(cell):
        return None
    mark = cell[last]
    return mark if cell.count(mark) == 1 else _OTHER_MARK[mark]


def with_decimal_point(cell: str, mark: str) -> str:
    """A number as Python writes it. `mark` decides only where the cell itself does not."""
    mark = _proven_mark(cell) or mark
    plain = cell.replace(_OTHER_MARK[mark], "").replace(mark, ".").translate(_PLAIN)
    return f"-{plain[:-1]}" if plain.endswith("-") else plain


def parse_columns(columns: Sequence[Sequence[Cell]]) -> list[Floats]:
    """Columns of one table as numbers, with NaN for any other cell."""
    if not any(isinstance(cell, str) and "," in cell for column in columns for cell in column):
        with suppress(ValueError):
            return [np.array(column, dtype=float) for column in columns]
    marks = [decimal_marks(column) for column in columns]
    table_marks: set[str] = set().union(*marks)
    return [_parse_column(column, own or table_marks) for column, own in zip(columns, marks, strict=True)]


def rough_value(cell: Cell) -> float:
    """For judging the shape of a table: "1,234" is not asked about, and text is NaN."""
    return _parse_cell(cell, "," if isinstance(cell, str) and "." not in cell else ".")


def dissimilarity(one: Sequence[Cell], other: Sequence[Cell]) -> Floats:
    """For each pair: 0 for equal numbers, up to 1 for those of another size or sign, or a number and text."""
    a, b = (np.array([rough_value(cell) for cell in cells]) for cells in (one, other))
    return np.where(np.isnan(a) != np.isnan(b), 1.0, np.nan_to_num(np.abs(a - b) / (np.abs(a) + np.abs(b))))


def _parse_column(cells: Sequence[Cell], marks: set[str]) -> Floats:
    if len(marks) != 1:
        doubtful = [str(cell) for cell in cells if is_ambiguous(cell) and (marks or "," in str(cell))]
        if doubtful:
            raise SpectrumError(
                f'"{doubtful[0]}" may hold a decimal mark or a thousands separator, and the other numbers '
                "do not tell. Save the file with one decimal mark and no thousands separators."
            )
    mark = "," if marks == {","} else "."
    return np.array([_parse_cell(cell, mark) for cell in cells], dtype=float)


def _parse_cell(cell: Cell, mark: str) -> float:
    if not isinstance(cell, str):
        return cell
    try:
        if not is_value(cell):
            return math.nan
        plain = with_decimal_point(cell, mark)
        return float(f"{plain[:-1]}e{_EXPONENTS[plain[-1]]}" if plain[-1] in _EXPONENTS else plain)
    except ValueError:
        return math.nan
