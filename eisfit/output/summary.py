"""For a spreadsheet or for pandas: a row for each result, or a short one for each state."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from eisfit.output.display import display_unit
from eisfit.output.messages import objection
from eisfit.output.sections import MARKS, TITLES, Row, engineers_rows, rows_of
from eisfit.output.states import State, states_of
from eisfit.output.tables import INTERVAL_ENDINGS, condition_headings, csv_lines
from eisfit.results.column import condition_text
from eisfit.results.content import FitContent
from eisfit.results.operating import current_density

if TYPE_CHECKING:
    import pandas

STATES = "states"  # the sheet that should fit a screen
DIGITS = 6  # of a spreadsheet's numbers; no value is known to more
_BYTE_ORDER_MARK = "\ufeff"  # without it, Excel takes UTF-8 for the local code page
# Text such as "007", "1e3" or a long serial number may be a label, and has to stay as typed.
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9]\d{0,11})(\.\d+)?")


@dataclass(frozen=True)
class SummaryColumn:
    name: str
    unit: str
    cells: list[object]  # one for each result; None is empty
    doubtful: frozenset[int] = frozenset()  # the results in which the value is not to be quoted alone

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


Sheets = dict[str, list[SummaryColumn]]  # by title; a CSV has only the last


def summary_columns(results: Sequence[FitContent], *, bare_units: bool = False) -> list[SummaryColumn]:
    """In the units that people use, unless `bare_units` asks for those of NAME.json."""
    rows = [{row.key: row for row in rows_of(result)} for result in results]
    examples = sorted(_examples(rows), key=lambda row: list(TITLES).index(row.kind))
    first = _identity_columns(results)
    rest = [
        _current_column("current_density", results, bare_units),
        SummaryColumn("points", "", [result.statistics.points for result in results]),
        _misfit_column("rms_relative_residual", results, bare_units),
        *(column for row in examples for column in _value_columns(row, results, rows, bare_units)),
        *_verdict_columns(results, rows),
        SummaryColumn("source", "", [result.source for result in results]),
    ]
    headings = _headings(results)
    of_files = [
        SummaryColumn(name, "", cells)
        for name in ("started", "loop", "cell")
        if name not in headings and any(cells := [result.input.get(name) for result in results])
    ]
    return [*first, *_condition_columns(results, headings, [*first, *rest]), *of_files, *rest]


def state_columns(results: Sequence[FitContent]) -> list[SummaryColumn]:
    """The engineers' values and the losses, with a row for each state."""
    states = states_of(results)
    combined = [state.result for state in states]
    rows = [{row.key: row for row in engineers_rows(result)} for result in combined]
    examples = sorted(_examples(rows), key=lambda row: (row.key != "hfr", row.kind == "losses"))
    first = _identity_columns(combined)
    rest = [
        SummaryColumn("spectra", "", [len(state.members) for state in states]),
        _current_column("highest_current_density", combined, False),
        *(column for row in examples for column in _value_columns(row, combined, rows, False)),
        _misfit_column("worst_rms_residual", combined, False),
        SummaryColumn("at_highest_current", "", list(map(_of_one_spectrum, states))),
        *_verdict_columns(combined, rows),
    ]
    # What differs within a state, as the current does, says nothing about it.
    headings = [
        heading
        for heading in _headings(results)
        if all(
            heading in state.result.conditions or heading not in results[state.members[0]].conditions
            for state in states
        )
    ]
    return [*first, *_condition_columns(combined, headings, [*first, *rest]), *rest]


def _of_one_spectrum(state: State) -> str:
    return state.at_highest_current(engineers_rows(state.result)) if len(state.members) > 1 else ""


def _examples(rows: list[dict[str, Row]]) -> Iterable[Row]:
    """One for each value that any result has."""
    return {key: row for own in rows for key, row in own.items()}.values()


def _headings(results: Sequence[FitContent]) -> list[str]:
    return list(dict.fromkeys(heading for result in results for heading in result.conditions))


def _identity_columns(results: Sequence[FitContent]) -> list[SummaryColumn]:
    return [
        SummaryColumn(name, "", [getattr(result, name) for result in results])
        for name in ("name", "status", "usable")
    ]


def _current_column(name: str, results: Sequence[FitContent], bare_units: bool) -> SummaryColumn:
    return SummaryColumn(name, "A/cm2", _scaled(map(current_density, results), None if bare_units else 1))


def _misfit_column(name: str, results: Sequence[FitContent], bare_units: bool) -> SummaryColumn:
    misfits = [result.statistics.rms_relative_residual for result in results]
    return SummaryColumn(name, "" if bare_units else "%", _scaled(misfits, None if bare_units else 100))


def _verdict_columns(results: Sequence[FitContent], rows: list[dict[str, Row]]) -> list[SummaryColumn]:
    return [
        *(
            SummaryColumn(status.replace("-", "_"), "", [_with_problem(own, status) for own in rows])
            for status in MARKS
        ),
        SummaryColumn("warnings", "", [" ".join(dict.fromkeys(w.code for w in r.warnings)) for r in results]),
        SummaryColumn("message", "", [result.message or objection(result) for result in results]),
    ]


def _with_problem(rows: dict[str, Row], status: str) -> str:
    return " ".join(name for name, row in rows.items() if row.problem == status)


def _scaled(values: Iterable[float | None], factor: float | None) -> list[object]:
    """Without a factor, the values keep all their digits."""
    if factor is None:
        return list(values)
    return [
        float(f"{factor * value:.{DIGITS}g}") if value is not None and math.isfinite(value) else None
        for value in values
    ]


def _value_columns(
    example: Row, results: Sequence[FitContent], rows: list[dict[str, Row]], bare_units: bool
) -> list[SummaryColumn]:
    """A value and its two limits."""
    unit, factor = (
        (example.entry.unit, None) if bare_units else display_unit(example.name, example.entry.unit)
    )
    found = [own.get(example.key) for own in rows]
    doubtful = frozenset(i for i, row in enumerate(found) if row and (row.problem or not results[i].usable))
    parts = (
        [getattr(row.entry, part) if row else None for row in found] for part in ("value", "lower", "upper")
    )
    return [
        SummaryColumn(example.key + ending, unit, _scaled(values, factor), doubtful)
        for ending, values in zip(INTERVAL_ENDINGS, parts, strict=True)
    ]


def _condition_columns(
    results: Sequence[FitContent], headings: list[str], others: list[SummaryColumn]
) -> Iterable[SummaryColumn]:
    taken = (text for column in others for text in (column.name, column.heading))
    for heading, name in zip(headings, condition_headings(headings, taken), strict=True):
        yield typed_column(name, [result.conditions.get(heading, "") for result in results])


def typed_column(name: str, cells: Iterable[object]) -> SummaryColumn:
    """Of the conditions table: numbers if all are, and else text."""
    texts = [condition_text(cell) for cell in cells]
    are_numbers = all(_PLAIN_NUMBER.fullmatch(text) for text in texts if text)
    # Labels such as 1.1 and 1.10 would become one.
    are_numbers = are_numbers and len({float(text) for text in texts if text}) == len(set(texts) - {""})
    return SummaryColumn(
        name, "", [(_number(text) if are_numbers else text) if text else None for text in texts]
    )


def _number(text: str) -> float:
    return float(text) if "." in text else int(text)


def summary_sheets(results: Sequence[FitContent]) -> Sheets:
    return {STATES: state_columns(results), "summary": summary_columns(results)}


def columns_csv(columns: list[SummaryColumn]) -> str:
    rows = zip(*(column.cells for column in columns), strict=True)
    return _BYTE_ORDER_MARK + csv_lines([[column.heading for column in columns], *rows])


def summary_csv(results: Sequence[FitContent]) -> str:
    return columns_csv(summary_columns(results))


def summary_frame(results: Sequence[FitContent]) -> "pandas.DataFrame":
    """In bare units, which `attrs["units"]` names."""
    import pandas

    columns = summary_columns(results, bare_units=True)
    frame = pandas.DataFrame({column.name: column.cells for column in columns})
    # A column of nothing but open ends would otherwise be one of objects, which cannot be plotted.
    frame = frame.astype({column.name: float for column in columns if set(column.cells) == {None}})
    frame.attrs["units"] = {column.name: column.unit for column in columns if column.unit}
    return frame
