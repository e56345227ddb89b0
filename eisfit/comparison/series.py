"""A folder of results as states along a column, each compared with the reference state."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from eisfit.base.errors import ConfigError, EisfitError, OutputError
from eisfit.base.notice import first_few
from eisfit.comparison.compare import compare_states
from eisfit.comparison.grouping import is_at, name_of, telling_columns, text_of
from eisfit.comparison.result import Comparison
from eisfit.config.readings import STANDS_FOR
from eisfit.config.table_columns import key_and_unit
from eisfit.output.report.changes import Compared
from eisfit.results.column import Column, columns_of, find_column
from eisfit.results.content import FitContent
from eisfit.results.loading import load_content, result_paths
from eisfit.results.state import split

MOST_IN_REPORT = 30  # comparisons; each takes about a third of a second


class Step(NamedTuple):
    """A comparison that is still to be made."""

    before: list[FitContent]
    after: list[FitContent]
    labels: tuple[str, str]
    within: dict[str, str]


@dataclass
class Series:
    groups: list[list[Step]] = field(default_factory=list)  # one for each combination of --within
    intended: tuple[str, ...] = ()
    lone: list[str] = field(default_factory=list)  # the groups of one state
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # what was left out; running the steps adds to them

    def run(self, steps: Sequence[Step], same_cell: bool | None = None) -> Iterator[Comparison]:
        for before, after, labels, within in steps:
            try:
                yield replace(compare_states(before, after, labels, same_cell, self.intended), within=within)
            except EisfitError as error:
                self.problems.append(f"{', '.join([labels[1], *_equations(within)])}: {error}")


def plan_series(folder: Path, by: str, reference: str | None, within: Sequence[str] | None) -> Series:
    """With None for `within`, it is whatever else tells the states apart. Raises ConfigError."""
    series = Series()
    results = _read(folder, series.problems)
    columns = columns_of(results)
    along = find_column(by, columns, "--by")
    apart = [find_column(name, columns, "--within") for name in within or ()]
    if (key := key_and_unit(along.key)[0]) in ("operation.current_density", "operation.current"):
        raise ConfigError(
            f"States are compared current by current, so not by {by}. Give a column such as the age."
        )
    if along in apart:
        raise ConfigError(f"{by} is given to both --by and --within. Take it out of --within.")
    series.intended = (key, f"operation.{STANDS_FOR.get(key.partition('.')[2])}")
    if blank := [one.name for one, text in zip(results, along.places, strict=True) if text is None]:
        series.problems.append(f"Left out, as {along.key} is empty: {first_few(blank, 3)}.")
    listed = [i for i, text in enumerate(along.places) if text is not None]
    if (missing := telling_columns(results, listed, [along, *apart], columns)) and within is not None:
        raise ConfigError(
            f"Results with the same {along.key} and current are of several states. Add "
            f"{' '.join(f'--within {_quoted(column.key)}' for column in missing)}."
        )
    apart += missing
    series.notes += [along.remark] if along.remark else []
    ordered = along.in_order(listed)
    if reference is not None and not any(is_at(along, i, reference) for i in listed):
        values = list(dict.fromkeys(along.texts[i] for i in ordered))
        raise ConfigError(
            f"--reference {reference}: {along.key} is never that. Give one of {first_few(values, 8)}."
        )
    for group in sorted(split(ordered, apart), key=lambda own: [c.places[own[0]] or 0.0 for c in apart]):
        _add_group(series, results, split(group, [along]), along, apart, reference)
    if series.lone:
        more = f", and {len(series.lone) - 1} more groups" * (len(series.lone) > 1)
        series.notes.append(f"Only one state, so nothing to compare: {series.lone[0]}{more}.")
    if not series.groups:
        raise ConfigError(
            " ".join([f"{folder}: No two states differ in {along.key} alone.", *series.problems[:2]])
        )
    return series


def compare_for_report(folder: Path, against: str, reference: str | None) -> Compared:
    """A report is also drawn against columns along which nothing can be compared, and then says why."""
    if against == "name":  # the page's own column, which makes no states
        return Compared()
    try:
        series = plan_series(folder, against, reference, None)
    except ConfigError as error:
        if reference is not None:
            raise
        return Compared(remarks=[f"Nothing was compared. {str(error).removeprefix(f'{folder}: ')}"])
    groups, count = series.groups, sum(map(len, series.groups))
    if count > MOST_IN_REPORT:
        most = max(MOST_IN_REPORT // len(groups), 1)
        groups = [steps[:: -math.ceil(len(steps) / most)][::-1] for steps in groups[:MOST_IN_REPORT]]
        series.notes.append(
            f"These are {sum(map(len, groups))} of {count} comparisons. eisfit compare makes all."
        )
    found = [list(series.run(steps)) for steps in groups]
    return Compared(found, [*series.notes, *series.problems])


def _read(folder: Path, problems: list[str]) -> list[FitContent]:
    results = []
    for path in result_paths(folder):
        try:
            if (result := load_content(path)).status == "ok":
                results.append(replace(result, name=path.stem))
            else:
                problems.append(f"{path}: left out, as its fit failed.")
        except OutputError as error:
            problems.append(str(error))
    if not results:
        mend = "Give the folder that eisfit fit wrote to."
        raise ConfigError(
            " ".join([f"{folder}: There are no results to compare.", *(problems[:3] or [mend])])
        )
    return results


def _add_group(
    series: Series,
    results: list[FitContent],
    states: list[list[int]],
    along: Column,
    apart: list[Column],
    reference: str | None,
) -> None:
    within = {name_of(column): text_of(column, states[0][0]) for column in apart}
    first = next((s for s in states if reference is None or is_at(along, s[0], reference)), None)
    place = ", ".join(_equations(within))
    if first is None:
        series.problems.append(f"{place}: left out, as it has no state with {along.key} = {reference}.")
    elif len(states) == 1:
        series.lone.append(place)
    else:
        before, label = [results[i] for i in first], f"{name_of(along)} = {text_of(along, first[0])}"
        series.groups.append(
            [
                Step(
                    before,
                    [results[i] for i in state],
                    (label, f"{name_of(along)} = {text_of(along, state[0])}"),
                    within,
                )
                for state in states
                if state is not first
            ]
        )


def _equations(within: dict[str, str]) -> list[str]:
    return [f"{name} = {value}" for name, value in within.items()]


def _quoted(key: str) -> str:
    return f'"{key}"' if " " in key else key
