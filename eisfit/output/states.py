"""One set of values for each state as it was fitted."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import Any

from eisfit.output.display import words_of
from eisfit.output.sections import Row
from eisfit.physics.derived import ACTIVITIES
from eisfit.results.column import condition_text
from eisfit.results.content import FitContent
from eisfit.results.operating import current_density
from eisfit.results.records import Statistics
from eisfit.results.state import fitted_together

_OF_THE_LINE = ("dc_tafel_slope_per_decade", "kinetic_current_density", *ACTIVITIES)  # a fit has one


@dataclass(frozen=True)
class State:
    """`result` has the cell's values where the fit gives them, and else those at the highest current.

    It has the conditions that are common to the members, their worst misfit, and all their warnings.
    """

    members: list[int]  # places among the results
    result: FitContent

    @cached_property
    def _of_cell(self) -> set[str]:
        return set(self.result.cell_values)

    def is_of_cell(self, row: Row) -> bool:
        is_common = row.name in self._of_cell or row.name in _OF_THE_LINE
        return row.kind not in ("resistances", "losses") and is_common

    def at_highest_current(self, rows: Iterable[Row]) -> str:
        """Those of these rows that are one spectrum's, in words: "HFR, losses"."""
        own = (row for row in rows if not self.is_of_cell(row))
        return ", ".join(dict.fromkeys("losses" if r.kind == "losses" else words_of(r.name) for r in own))


def states_of(results: Sequence[FitContent]) -> list[State]:
    """In the order in which they first come."""
    return [State(own, _combined([results[i] for i in own])) for own in fitted_together(results)]


def _combined(members: list[FitContent]) -> FitContent:
    top = max(members, key=lambda one: current_density(one) or 0.0)
    if not top.joint:
        return top
    cell = top.cell_values
    parameters = {name: cell[name] for one in members for name in one.parameters if name in cell}
    misfits = [rms for one in members if (rms := one.statistics.rms_relative_residual) is not None]
    statistics: dict[str, Any] = top.statistics | {"rms_relative_residual": max(misfits, default=None)}
    return replace(
        top,
        name=name_pattern([one.name for one in members]),
        parameters=top.parameters | parameters,
        derived=top.derived | {name: entry for name, entry in cell.items() if name not in parameters},
        statistics=Statistics(**statistics),
        warnings=tuple(notice for one in members for notice in one.warnings),
        conditions={
            heading: typed
            for heading, typed in top.conditions.items()
            if all(condition_text(one.conditions.get(heading)) == condition_text(typed) for one in members)
        },
    )


def name_pattern(names: list[str]) -> str:
    """With a star for the part in which they differ."""
    start = common_start(names)
    end = common_start([name[len(start) :][::-1] for name in names])[::-1]
    return names[0] if len(set(names)) == 1 else f"{start}*{end}"


def common_start(texts: list[str]) -> str:
    return "".join(
        same[0] for same in takewhile(lambda letters: len(set(letters)) == 1, zip(*texts, strict=False))
    )
