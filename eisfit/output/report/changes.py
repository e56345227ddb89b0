"""The comparisons that the page opens with. The values before and after are left to its other tables."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from eisfit.base.errors import ConfigError
from eisfit.comparison.numbers import millivolts, relative
from eisfit.comparison.result import Change, Comparison
from eisfit.comparison.series import Series
from eisfit.config.table_columns import key_and_unit
from eisfit.output.change_tables import CSV_HEADING, csv_rows
from eisfit.output.change_text import overview_of, tied
from eisfit.output.display import with_symbols
from eisfit.output.report.columns import Column, loads
from eisfit.output.report.table import Cell, Head, Line, Table
from eisfit.output.safe_text import printable
from eisfit.output.tables import csv_lines
from eisfit.results.content import FitContent


class Compared(NamedTuple):
    groups: Sequence[Sequence[Comparison]] = ()  # those of a group have one reference
    remarks: Sequence[str] = ()  # what was not compared, and why


def compared(results: Sequence[FitContent], against: str | None, reference: str | None) -> Compared:
    """A report is also drawn against columns along which nothing can be compared, and then says why."""
    if against in (None, "name"):  # the page's own column makes no states
        return Compared()
    try:
        series = Series([one for one in results if one.status == "ok"], against or "", within=None)
        groups = list(series.comparisons(reference))
    except ConfigError as error:
        if reference is not None:
            raise
        return Compared(remarks=[f"Nothing was compared. {error}"])
    return Compared(groups, [*series.notes, *series.problems])


def describe_changes(compared: Compared, columns: list[Column], count: int) -> dict[str, Any]:
    """`count` is that of the fits."""
    comparisons = [one for group in compared.groups for one in group]
    return {
        "verdicts": list(map(_verdict, comparisons)),
        "table": comparisons and _overview(comparisons, columns, count),
        "remarks": list(map(printable, compared.remarks)),
    }


def _overview(comparisons: list[Comparison], columns: list[Column], count: int) -> Table:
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
        fits = _fits_with({column: state, **one.within}, columns, count)
        lines.append(Line(title, fits, cells, csv_lines(csv_rows(one)), comparison=printable(one.title)))
    heads = [Head(printable(column), is_key=True), *(head for *_, head in listed), Head("Warnings")]
    note = "Cost: that of all changes but the kinetic one. A row opens its verdict."
    return Table(heads, lines, csv_lines([CSV_HEADING]), [(note, "")])


def _fits_with(values: dict[str, str], columns: list[Column], count: int) -> list[int]:
    """A value that no column has rules out no fit, so that its comparison is shown less and not more."""
    fits = list(range(count))
    for column in columns:
        names = (column.key, key_and_unit(column.key)[0].partition(".")[2])
        wanted = {printable(text) for name, text in values.items() if printable(name) in names}
        cells = zip(column.texts, column.places, strict=True)
        if places := {place for text, place in cells if f"{text} {column.unit}".strip() in wanted}:
            fits = [index for index in fits if column.places[index] in places]
    return fits


def _verdict(comparison: Comparison) -> dict[str, Any]:
    causes = comparison.causes
    return {
        "title": printable(comparison.title),
        "usable": comparison.usable,
        "answer": tied(with_symbols(" ".join(comparison.verdict)), "\xa0"),
        "lines": [
            (cause, relative(cause.quantity), millivolts(cause.cost), bar)
            for cause, bar in zip(causes, _bars([cause.cost for cause in causes]), strict=True)
        ],
        "current": f"{comparison.current_densities[-1]:.3g}",
        "level": f"{100.0 * comparison.confidence:g} %",
        "notices": [(one.level, printable(one.message)) for one in (*comparison.warnings, *comparison.notes)],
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
