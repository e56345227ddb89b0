"""One set of values for each state. One that is compared has those that its changes and rates come from."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from eisfit.comparison.compare import Member
from eisfit.comparison.contrast import ends
from eisfit.comparison.linear import Linear
from eisfit.comparison.processes import LAYER, PROCESSES
from eisfit.comparison.result import TOTAL
from eisfit.comparison.table import VOLTAGE, Table
from eisfit.output.report.campaign import Course
from eisfit.output.report.entries import MEASURED, SUBTOTAL, Headings, entry_of
from eisfit.output.sections import Row, rows_of
from eisfit.output.states import State, states_of
from eisfit.results.content import FitContent, ParameterResult

OF_PROCESSES = [one.quantity for one in PROCESSES if one.quantity]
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
    """Those that are joint fits or are compared."""
    compared = {one.state.results[0].name: (own.table, one) for own in courses for one in own.members}
    found = []
    for state in states:
        table, member = next(
            filter(None, (compared.get(results[i].name) for i in state.members)), (None, None)
        )
        about = {"name": state.result.name, "members": state.members, "usable": state.result.usable}
        if table and member:
            used = [one for own in member.at for one in own]
            entries = [entry_of(row, headings) for row in _means(state, used, table, member)]
            is_one_fit = len(state.members) == len(table.currents) == 1
            about |= {
                "usable": all(one.usable for one in used),
                "is_mean": True,
                "is_carried": not all(member.at),
            }
            found.append(about | {"entries": entries, "is_one_fit": is_one_fit})
        elif state.result.joint:
            rows = filter(state.is_of_cell, rows_of(state.result)) if state.result.cell_values else ()
            found.append(about | {"entries": [entry_of(row, headings) for row in rows], "is_one_fit": False})
    return found


def _means(state: State, used: Sequence[FitContent], table: Table, member: Member) -> Iterator[Row]:
    """Each has the status of the stored value that it stands for."""
    whole = state.result if state.result.usable else used[-1]  # a spectrum that went wrong is left out
    stored = {row.key: row for row in rows_of(whole)}
    rows = {name: row for name, row in stored.items() if state.is_of_cell(row) or name in OF_PROCESSES}
    for name, like in ((LAYER, "ccl_oxygen_resistance"), (TOTAL, f"loss_{SUBTOTAL}"), (VOLTAGE, VOLTAGE)):
        if like in stored:
            rows[name] = replace(stored[like], kind="derived", name=MEASURED if name == VOLTAGE else name)
    values = member.values
    with np.errstate(all="ignore"):
        limits = np.exp(ends(table, Linear(np.log(values.values), values.scaled(1.0 / values.best).errors)))
    for name, row in rows.items():
        if name in table.row and math.isfinite(mean := float(values.best[table.row[name]])):
            yield replace(row, entry=_moved(row.entry, mean, *limits[:, table.row[name]].tolist()))


def _moved(entry: ParameterResult, value: float, lower: float, upper: float) -> ParameterResult:
    """The linear interval holds only for what is determined. Any other moves with its value."""
    if not entry.value or math.isclose(value, entry.value, rel_tol=_SAME):
        return entry
    if entry.status == "determined" and lower < upper:
        return ParameterResult(value, entry.unit, None, lower, upper, entry.status)
    low, high = (end and end * value / entry.value for end in (entry.lower, entry.upper))
    return replace(entry, value=value, lower=low, upper=high, from_data=None)
