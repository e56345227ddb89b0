"""One set of values for each state. One that is compared has those that its changes and rates come from."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from eisfit.comparison.contrast import ends
from eisfit.comparison.linear import Linear
from eisfit.comparison.members import Member
from eisfit.comparison.processes import LAYER, PROCESSES
from eisfit.comparison.result import TOTAL
from eisfit.comparison.table import VOLTAGE, Table
from eisfit.output.report.campaign import Course
from eisfit.output.report.entries import MEASURED, SUBTOTAL, Headings, entry_of
from eisfit.output.sections import Row, rows_of
from eisfit.output.states import State, name_pattern, states_of
from eisfit.results.content import FitContent, ParameterResult

OF_PROCESSES = [one.quantity for one in PROCESSES if one.quantity]
AT_ONE_CURRENT = {VOLTAGE: MEASURED, TOTAL: TOTAL}  # rows of a comparison, with their names on the page
_LIKE = {LAYER: "ccl_oxygen_resistance", TOTAL: f"loss_{SUBTOTAL}", VOLTAGE: VOLTAGE}  # these are not stored
_WIDE = 2.0  # the ratio of an interval's ends
_SAME = 1e-5  # as a share: what single precision leaves of two equal values


def named_states(results: Sequence[FitContent]) -> list[State]:
    """One pattern, such as run0*, can name several joint fits. Each is then named after a spectrum."""
    states = states_of(results)
    counts = Counter(state.result.name for state in states)
    return [
        replace(state, result=replace(state.result, name=f"Joint fit of {results[state.members[0]].name}"))
        if counts[state.result.name] > 1
        else state
        for state in states
    ]


def describe_states(
    states: Sequence[State], results: Sequence[FitContent], courses: Sequence[Course], headings: Headings
) -> list[dict[str, Any]]:
    """Those that are joint fits or are compared. A column may part one joint fit into several."""
    compared = {one.state.results[0].name: (own.table, one) for own in courses for one in own.members}
    found = []
    for state in states:
        places = {results[i].name: i for i in state.members}
        about = {"name": state.result.name, "members": state.members, "usable": state.result.usable}
        for table, member in (parts := [compared[name] for name in places if name in compared]):
            names = [one.name for one in member.state.results]
            part = {"name": name_pattern(names), "members": [places[name] for name in names]}
            found.append((part if len(parts) > 1 else about) | _compared(state, table, member, headings))
        if state.result.joint and not parts:
            rows = filter(state.is_of_cell, rows_of(state.result)) if state.result.cell_values else ()
            found.append(about | {"entries": [entry_of(row, headings) for row in rows]})
    return found


def _compared(state: State, table: Table, member: Member, headings: Headings) -> dict[str, Any]:
    used = [one for own in member.at for one in own]
    whole = state.result if state.result.usable else used[-1]  # a spectrum that went wrong is left out
    entries = {name: entry_of(row, headings) for name, row in _means(state, whole, table, member)}
    return {
        "at_top": [entries.pop(name) for name in AT_ONE_CURRENT if name in entries],
        "entries": list(entries.values()),
        "usable": all(one.usable for one in used),
        "is_one_fit": len(state.members) == len(table.currents) == 1,
        "is_carried": not all(member.at),
    }


def _means(state: State, whole: FitContent, table: Table, member: Member) -> Iterator[tuple[str, Row]]:
    """Each has the status of the value of `whole` that it stands for."""
    stored, values = {row.key: row for row in rows_of(whole)}, member.values
    rows = {name: row for name, row in stored.items() if state.is_of_cell(row) or name in OF_PROCESSES}
    for name, like in (pair for pair in _LIKE.items() if pair[1] in stored):
        rows[name] = replace(stored[like], kind="derived", name=AT_ONE_CURRENT.get(name, name))
    with np.errstate(all="ignore"):
        limits = np.exp(ends(table, Linear(np.log(values.values), values.scaled(1.0 / values.best).errors)))
    for name, row in rows.items():
        if name in table.row and math.isfinite(mean := float(values.best[table.row[name]])):
            lower, upper = limits[:, table.row[name]].tolist()
            yield name, replace(row, entry=_moved(row.entry, mean, lower, upper, is_own=name not in _LIKE))


def _moved(
    entry: ParameterResult, value: float, lower: float, upper: float, *, is_own: bool
) -> ParameterResult:
    """An undetermined value keeps its limits in proportion. A sum can be known better than its part."""
    if not entry.value or math.isclose(value, entry.value, rel_tol=_SAME):
        return entry
    if lower < upper and (entry.status == "determined" or not is_own):
        is_known = entry.status == "determined" or upper < _WIDE * lower
        return ParameterResult(
            value, entry.unit, None, lower, upper, "determined" if is_known else "undetermined"
        )
    low, high = (end and end * value / entry.value for end in (entry.lower, entry.upper))
    return ParameterResult(value, entry.unit, None, low, high, entry.status)
