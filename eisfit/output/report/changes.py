"""The comparisons that the page opens with. The values before and after are left to its other tables."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from eisfit.comparison.compare import REFITTED
from eisfit.comparison.numbers import millivolts, relative
from eisfit.comparison.result import Answer, Change, Comparison
from eisfit.output.change_tables import CSV_HEADING, csv_rows
from eisfit.output.change_text import overview_of, tied
from eisfit.output.display import with_symbols
from eisfit.output.report.columns import loads
from eisfit.output.report.table import Cell, Head, Line, Table
from eisfit.output.safe_text import printable
from eisfit.output.tables import csv_lines


def describe_changes(comparisons: list[Comparison], places: Mapping[str, int]) -> dict[str, Any]:
    """`places` has the index of each fit, by its name."""
    return {
        "verdicts": list(map(_verdict, comparisons)),
        "table": comparisons and _overview(comparisons, places),
    }


def notices_in(answer: Answer) -> list[tuple[str, str]]:
    """That the results were fitted again is said once, for the whole page."""
    notices = (one for one in (*answer.warnings, *answer.notes) if one != REFITTED)
    return [(one.level, typeset(one.message)) for one in notices]


def typeset(*sentences: str) -> str:
    """Only whole units get symbols, as a sentence may hold a user's words."""
    text = re.sub(r"\b(A/cm2|uV/h)\b", lambda unit: with_symbols(unit[0]), printable(" ".join(sentences)))
    return tied(text, "\xa0")


def _overview(comparisons: list[Comparison], places: Mapping[str, int]) -> Table:
    """Millivolts get a column for each current, as they compare only at one."""
    column, states, headings, rows = overview_of(comparisons)
    currents = loads([one.current_densities[-1] for one in comparisons])
    listed = [
        (place, at, Head(title, f"{unit} at {at} A/cm²" if at else unit))
        for place, (title, unit) in enumerate(headings)
        for at in (sorted(set(currents) - {""}, key=float) if unit == "mV" else [""])
    ]
    lines = []
    for one, state, row, current in zip(comparisons, states, rows, currents, strict=True):
        cells = [Cell(text, style="real" if is_real else "quiet") for text, is_real in row]
        cells = [cells[place] if at in ("", current) else Cell() for place, at, _ in listed]
        cells.append(Cell(", ".join(dict.fromkeys(notice.code for notice in one.warnings)), style="codes"))
        title = printable(f"{one.before.removeprefix(f'{column} = ')} to {state}{one.place}")
        fits = [places[name] for name in one.results[-1]]
        lines.append(Line(title, fits, cells, csv_lines(csv_rows(one)), choice=printable(one.title)))
    heads = [Head(printable(column), is_key=True), *(head for *_, head in listed), Head("Warnings")]
    notes = [("Cost: that of all changes but the kinetic one.", "")] * any(at for _, at, _ in listed)
    return Table(heads, lines, csv_lines([CSV_HEADING]), notes)


def _verdict(comparison: Comparison) -> dict[str, Any]:
    causes = comparison.causes
    return {
        "title": printable(comparison.title),
        "usable": comparison.usable,
        "answer": typeset(*comparison.verdict),
        "lines": [
            (cause, relative(cause.quantity), millivolts(cause.cost), bar)
            for cause, bar in zip(causes, _bars([cause.cost for cause in causes]), strict=True)
        ],
        "has_costs": any(cause.cost for cause in causes),
        "current": f"{comparison.current_densities[-1]:.3g}",
        "level": f"{100.0 * comparison.confidence:g} %",
        "notices": notices_in(comparison),
    }


def _bars(costs: Sequence[Change | None]) -> list[list[float]]:
    """For each cost: the places of 0, of its value and of its interval's ends, in per cent of the width."""
    rows = [
        [0.0, one.difference, one.difference_lower or one.difference, one.difference_upper or one.difference]
        if one
        else []
        for one in costs
    ]
    places = [place for row in rows for place in row]
    least, span = min(places, default=0.0), (max(places) - min(places) if places else 0.0)
    return [[round(2.0 + 96.0 * (place - least) / (span or 1.0), 1) for place in row] for row in rows]
