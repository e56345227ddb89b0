"""A row for each result with all its numbers, for a spreadsheet or for pandas."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from eisfit.output.display import condition_text, display_unit
from eisfit.output.messages import objection
from eisfit.output.sections import MARKS, TITLES, Row, rows_of
from eisfit.output.tables import INTERVAL_ENDINGS, csv_lines
from eisfit.results.operating import current_density
from eisfit.results.result import FitResult

if TYPE_CHECKING:
    import pandas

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


def summary_columns(results: Sequence[FitResult], *, bare_units: bool = False) -> list[SummaryColumn]:
    """In the units that people use, unless `bare_units` asks for those of NAME.json."""
    rows = [{_column_name(row): row for row in rows_of(result)} for result in results]
    misfits = [result.statistics.rms_relative_residual for result in results]
    first = [
        SummaryColumn("name", "", [result.name for result in results]),
        SummaryColumn("status", "", [result.status for result in results]),
        SummaryColumn("usable", "", [result.usable for result in results]),
    ]
    rest = [
        SummaryColumn(
            "current_density", "A/cm2", _scaled(map(current_density, results), None if bare_units else 1)
        ),
        SummaryColumn("points", "", [result.statistics.points for result in results]),
        SummaryColumn(
            "rms_relative_residual", "" if bare_units else "%", _scaled(misfits, None if bare_units else 100)
        ),
        *_value_columns(results, rows, bare_units),
        *(
            SummaryColumn(status.replace("-", "_"), "", [_with_problem(own, status) for own in rows])
            for status in MARKS
        ),
        SummaryColumn("warnings", "", [" ".join(dict.fromkeys(w.code for w in r.warnings)) for r in results]),
        SummaryColumn("message", "", [result.message or objection(result) for result in results]),
        SummaryColumn("source", "", [result.source for result in results]),
    ]
    taken = {text for column in (*first, *rest) for text in (column.name, column.heading)}
    return [*first, *_condition_columns(results, taken), *rest]


def _column_name(row: Row) -> str:
    return f"resistance_{row.name}" if row.kind == "resistances" else row.name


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
    results: Sequence[FitResult], rows: list[dict[str, Row]], bare_units: bool
) -> Iterable[SummaryColumn]:
    examples = {name: row for own in rows for name, row in own.items()}
    for name, example in sorted(examples.items(), key=lambda item: list(TITLES).index(item[1].kind)):
        unit, factor = (
            (example.entry.unit, None) if bare_units else display_unit(example.name, example.entry.unit)
        )
        found = [own.get(name) for own in rows]
        doubtful = frozenset(
            i for i, row in enumerate(found) if row and (row.problem or not results[i].usable)
        )
        for ending, part in zip(INTERVAL_ENDINGS, ("value", "lower", "upper"), strict=True):
            values = (getattr(row.entry, part) if row else None for row in found)
            yield SummaryColumn(name + ending, unit, _scaled(values, factor), doubtful)


def _condition_columns(results: Sequence[FitResult], taken: set[str]) -> Iterable[SummaryColumn]:
    for heading in dict.fromkeys(heading for result in results for heading in result.conditions):
        texts = [condition_text(result.conditions.get(heading, "")) for result in results]
        are_numbers = all(_PLAIN_NUMBER.fullmatch(text) for text in texts if text)
        cells: list[object] = [(_number(text) if are_numbers else text) if text else None for text in texts]
        name = heading
        while name in taken:
            name = f"condition_{name}"
        taken.add(name)
        yield SummaryColumn(name, "", cells)


def _number(text: str) -> float:
    return float(text) if "." in text else int(text)


def summary_csv(results: Sequence[FitResult]) -> str:
    columns = summary_columns(results)
    rows = zip(*(column.cells for column in columns), strict=True)
    return _BYTE_ORDER_MARK + csv_lines([[column.heading for column in columns], *rows])


def summary_frame(results: Sequence[FitResult]) -> "pandas.DataFrame":
    """In bare units, which `attrs["units"]` names."""
    import pandas

    columns = summary_columns(results, bare_units=True)
    frame = pandas.DataFrame({column.name: column.cells for column in columns})
    # A column of nothing but open ends would otherwise be one of objects, which cannot be plotted.
    frame = frame.astype({column.name: float for column in columns if set(column.cells) == {None}})
    frame.attrs["units"] = {column.name: column.unit for column in columns if column.unit}
    return frame
