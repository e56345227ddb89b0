"""What the readers of xlsx, xls and ods have in common."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from eisfit.spectra.read.cells.grid import Merge
from eisfit.spectra.read.cells.numbers import Cell

# Stands for a formula that no spreadsheet has calculated, as programs that only write workbooks leave it.
UNCALCULATED = "#UNCALCULATED!"
UNCALCULATED_MEND = "Open the workbook in a spreadsheet and save it, or type the values."
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|[\\_*].')


class Percentage(float):
    """A number that the sheet shows with a percent sign. `shown` is 50 for "50 %", whatever is stored."""

    shown: float

    def __new__(cls, stored: float, shown: float) -> "Percentage":
        number = super().__new__(cls, stored)
        number.shown = shown
        return number


@dataclass(frozen=True)
class Sheet:
    title: str
    hidden: bool
    rows: Iterable[list[Cell]]  # read on demand
    merged: list[Merge] = field(default_factory=list)  # complete once the rows have been read


def as_cell(value: object, number_format: str = "") -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        if "%" not in number_format:
            return float(value)
        scales = "%" in _LITERAL_IN_FORMAT.sub("", number_format)  # in quotes it is only a suffix
        return Percentage(value, 100 * value if scales else value)
    return "" if value is None else " ".join(str(value).splitlines()).strip()
