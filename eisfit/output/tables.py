"""Results and spectra as CSV."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from eisfit.output.safe_text import spreadsheet_text
from eisfit.output.sections import PREFIXES, is_excused
from eisfit.physics.derived import ACTIVITIES, LOSSES, UNITS
from eisfit.results.content import FitContent, ParameterResult
from eisfit.results.intercepts import INTERCEPTS

if TYPE_CHECKING:
    from eisfit.physics.operating_state import OperatingState

SUMMARY_COLUMNS = ("name", "source", "status", "message", "points", "rms_relative_residual")
CLOSING_COLUMNS = ("undetermined", "at_bound", "warnings")
PARAMETER_COLUMNS = ("value", "unit", "stderr", "lower", "upper", "status", "reason", "from_data")
INTERVAL_ENDINGS = ("", "_lower", "_upper")


def condition_headings(names: Iterable[str], taken: Iterable[str]) -> list[str]:
    """Those of the conditions table in a table of results, whose own columns keep their names."""
    used, headings = set(taken), []
    for name in names:
        while name in used:
            name = f"condition_{name}"
        used.add(name)
        headings.append(name)
    return headings


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    return spreadsheet_text(value) if isinstance(value, str) else value


def csv_lines(rows: Iterable[Sequence[object]]) -> str:
    """None is an empty cell, and a number has all its digits."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def _entries(result: FitContent) -> Iterator[tuple[str, str, ParameterResult]]:
    """Each with its table, and its name among all values."""
    for table in ("parameters", "resistances", "derived", "losses"):
        for name, entry in getattr(result, table).items():
            yield table, PREFIXES.get(table, "") + name, entry


def parameters_csv(result: FitContent) -> str:
    rows = [
        ("derived_" * (table == "derived") + name, *(getattr(entry, column) for column in PARAMETER_COLUMNS))
        for table, name, entry in _entries(result)
    ]
    return csv_lines([("name", *PARAMETER_COLUMNS), *rows])


def steady_state_csv(state: "OperatingState") -> str:
    """A row for each point x of each segment z."""
    columns = {
        "z": state.z[:, None],
        "x": state.x,
        "overpotential_v": state.overpotential,
        "oxygen_mol_cm3": state.oxygen,
        "reaction_rate_a_cm3": state.reaction_rate,
        "current_density_a_cm2": state.current_density[:, None],
        "channel_oxygen_mol_cm3": state.channel_oxygen[:, None],
        "overpotential_above_kinetic_v": state.excess,
    }
    if state.conductivity is not None:
        columns["proton_conductivity_s_cm"] = state.conductivity
    table = np.stack(np.broadcast_arrays(*columns.values()), axis=-1).reshape(-1, len(columns))
    return csv_lines([list(columns), *table.tolist()])


class SummaryTable:
    """One row per spectrum. Its columns are fixed beforehand, so that rows can go out as they come."""

    def __init__(self, parameters: Iterable[str], conditions: Iterable[str]) -> None:
        self._parameters, self.conditions = list(parameters), list(conditions)
        others = [*UNITS, *INTERCEPTS, *(PREFIXES["losses"] + name for name in LOSSES), *ACTIVITIES]
        self._others = [name for name in others if name not in self._parameters]
        self._operating = [] if "current_density" in self._parameters else ["current_density"]
        first, last = (
            [name + ending for name in names for ending in INTERVAL_ENDINGS]
            for names in (self._parameters, self._others)
        )
        first, last = [*SUMMARY_COLUMNS, *first], [*CLOSING_COLUMNS, *self._operating, *last]
        self.heading = [*first, *condition_headings(self.conditions, first + last), *last]

    def row(self, result: FitContent) -> list[object]:
        found, statistics = {name: entry for _, name, entry in _entries(result)}, result.statistics
        physical = {name: entry for name, entry in result.parameters.items() if not is_excused(result, name)}
        return [
            *(result.name, result.source, result.status, result.message),
            *(statistics.points, statistics.rms_relative_residual),
            *_with_intervals(found, self._parameters),
            *(result.conditions.get(name) for name in self.conditions),
            *(
                " ".join(name for name, entry in physical.items() if entry.status == status)
                for status in ("undetermined", "at-bound")
            ),
            " ".join(dict.fromkeys(warning.code for warning in result.warnings)),
            *(result.operating_point.get(name) for name in self._operating),
            *_with_intervals(found, self._others),
        ]


def _with_intervals(found: dict[str, ParameterResult], names: list[str]) -> list[float | None]:
    entries = (found.get(name, ParameterResult(None, "")) for name in names)
    return [number for entry in entries for number in (entry.value, entry.lower, entry.upper)]
