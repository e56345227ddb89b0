"""The main values of a fit as text below its plots, with the extra terms beside them."""

import textwrap

from matplotlib.figure import Figure

from eisfit.output.display import interval_title
from eisfit.output.messages import objection
from eisfit.output.plots import labels
from eisfit.output.plots.colours import BLACK, VERMILION
from eisfit.output.plots.style import WIDTH, drawable
from eisfit.output.sections import MARKS, TITLES, Row, headline, sections_of
from eisfit.results.content import FitContent

FONT_SIZE, LINE = 7.0, 0.135  # points; inches
LETTERS_ACROSS = 105
LEFTS = (0.2, 4.0)  # inches: of the values, and of the terms
COLUMNS = (0.0, 1.55, 2.7)  # inches from there: title, value and interval
TERM_COLUMNS = (0.0, 1.3, 2.2)
_QUIET = "#555555"


class ValueTables:
    def __init__(self, result: FitContent) -> None:
        self._objection = textwrap.wrap(objection(result), LETTERS_ACROSS)
        self._interval = interval_title(result)
        self._values, self._terms = headline(result), sections_of(result).get("terms", [])

    @property
    def height(self) -> float:
        """In inches."""
        rows = max(len(self._values), len(self._terms))
        return LINE * (len(self._objection) + (rows + 2 if rows else 0))

    def draw(self, figure: Figure, top: float) -> None:
        def write(left: float, line: int, text: str, colour: str, weight: str = "normal") -> None:
            place = left / WIDTH, 1.0 - (top + LINE * (line + 1)) / figure.get_figheight()
            figure.text(*place, drawable(text, LETTERS_ACROSS), size=FONT_SIZE, color=colour, weight=weight)

        for line, text in enumerate(self._objection):
            write(LEFTS[0], line, text, VERMILION, "bold")
        problems = dict.fromkeys(row.problem for row in self._values if row.problem)
        legend = ", ".join(f"{MARKS[problem]} {problem}" for problem in problems)
        tables = (
            (f"Values ({legend})" if legend else "Values", self._values, COLUMNS, BLACK),
            (TITLES["terms"], self._terms, TERM_COLUMNS, _QUIET),
        )
        for left, (title, rows, columns, colour) in zip(LEFTS, tables, strict=True):
            lines = [(title, "", self._interval), *map(_cells, rows)] if rows else []
            for line, cells in enumerate(lines):
                for offset, cell in zip(columns, cells, strict=True):
                    write(
                        left + offset, len(self._objection) + line, cell, colour, "normal" if line else "bold"
                    )


def _cells(row: Row) -> tuple[str, str, str]:
    shown, unit = row.shown, labels.shown_unit(row.name, row.entry.unit)[0]
    value = f"{shown.value}{MARKS.get(row.problem, '')} {unit}" if shown.value else row.standing
    interval = shown.interval if shown.value or not shown.interval else f"{shown.interval} {unit}"
    return labels.title_of(row.name), value, "fixed" if row.entry.status == "fixed" else interval
