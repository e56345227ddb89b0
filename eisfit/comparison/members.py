"""The states of a table, with their values and their costs."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from eisfit.comparison.costs import costs
from eisfit.comparison.linear import Linear, mean
from eisfit.comparison.processes import PROCESSES
from eisfit.comparison.states import State
from eisfit.comparison.table import PER, Table
from eisfit.physics.trend import same_gas
from eisfit.results.content import FitContent


class Member(NamedTuple):
    """A state within a `Table`."""

    state: State
    at: list[list[FitContent]]  # its results at each of the table's currents
    left_out: list[FitContent]
    values: Linear

    @property
    def line(self) -> Hashable:
        """Equal for the states of one specimen that differ in the compared column alone."""
        return self.state.specimen, self.state.like


def members_of(table: Table, states: Sequence[State]) -> list[Member | None]:
    """None for a state that has none of the table's currents."""
    rows = zip(states, table.at, table.left_out, table.states, strict=True)
    return [Member(state, at, left_out, values) if values else None for state, at, left_out, values in rows]


def with_costs(
    table: Table, members: Sequence[Member], lines: Sequence[Hashable]
) -> tuple[list[Linear], Linear]:
    """Each one's rows, followed by those of its costs; and for each row, the level that it is a share of.

    Costs count from the mean of the members with the same entry in `lines`.
    """
    gases = [next(own for own in reversed(one.at) if own)[0].operating_point for one in members]
    values, paid, groups = [one.values for one in members], dict[int, Linear](), dict[Hashable, list[int]]()
    for i, line in enumerate(lines):
        groups.setdefault(line, []).append(i)
    gas_differs = any(not same_gas(gases[i], gases[own[0]]) for own in groups.values() for i in own)
    for own in groups.values():
        paid |= zip(
            own,
            costs(table, [values[i] for i in own], [gases[i] for i in own] if gas_differs else None),
            strict=True,
        )
    size, count = len(table.names), len(PROCESSES)
    rows, below = np.eye(size + count, size), np.eye(size + count, count, -size)
    levels = rows.copy()
    for i, process in enumerate(PROCESSES):
        if process.drivers and process.loss in table.row:
            levels[size + i, table.row[process.loss]] = 1.0
    each = [own.mapped(rows) + paid[i].mapped(below) for i, own in enumerate(values)]
    return each, mean(values).mapped(levels)


def named_rows(table: Table) -> tuple[dict[int, tuple[str, str]], dict[int, tuple[str, str]]]:
    """The names and units of the rows of `with_costs`: of the values, and of the costs by their rows."""
    values = {
        i: (name, unit) for i, (name, unit) in enumerate(table.units.items()) if not name.startswith(PER)
    }
    return values, {len(table.names) + i: (process.row, "V") for i, process in enumerate(PROCESSES)}
