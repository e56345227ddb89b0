"""Results and spectra as CSV."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from eisfit.output.safe_text import spreadsheet_text
from eisfit.output.sections import is_excused
from eisfit.results.result import FitResult, ParameterResult

if TYPE_CHECKING:
    from eisfit.physics.operating_state import OperatingState

SUMMARY_COLUMNS = ("name", "source", "status", "message", "points", "rms_relative_residual")
CLOSING_COLUMNS = ("undetermined", "at_bound", "warnings")
PARAMETER_COLUMNS = ("value", "unit", "stderr", "lower", "upper", "status", "reason", "from_data")
INTERVAL_ENDINGS = ("", "_lower", "_upper")
# The quantities of release 0.1.0. Scripts may count on the places of their columns, so never add to these.
FIRST_QUANTITIES = frozenset(
    {
        *("area", "ccl_thickness", "gdl_thickness", "channel_depth", "exchange_current_density"),
        *("current_density", "current", "temperature", "pressure", "relative_humidity", "oxygen_fraction"),
        *("stoichiometry", "tafel_slope", "double_layer_capacitance", "proton_conductivity"),
        *(
            "ccl_oxygen_diffusivity",
            "gdl_oxygen_diffusivity",
            "hfr",
            "cable_inductance",
            "double_layer_exponent",
        ),
    }
)
_PROFILE_PART = re.compile(r"_(ratio|factor_\d+)$")


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    return spreadsheet_text(value) if isinstance(value, str) else value


def csv_lines(rows: Iterable[Sequence[object]]) -> str:
    """None is an empty cell, and a number has all its digits."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def parameters_csv(result: FitResult) -> str:
    tables = {"": result.parameters, "resistance_": result.resistances, "derived_": result.derived}
    rows = [
        (prefix + name, *(getattr(entry, column) for column in PARAMETER_COLUMNS))
        for prefix, table in tables.items()
        for name, entry in table.items()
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
    }
    table = np.stack(np.broadcast_arrays(*columns.values()), axis=-1).reshape(-1, len(columns))
    return csv_lines([list(columns), *table.tolist()])


class SummaryTable:
    """One row per spectrum. Its columns are fixed beforehand, so that rows can go out as they come.

    The columns of the first release keep their names and places. All later ones follow `warnings`.
    """

    def __init__(self, parameters: Iterable[str], conditions: Iterable[str]) -> None:
        names, self.conditions = list(parameters), list(conditions)
        self._first = [name for name in names if _PROFILE_PART.sub("", name) in FIRST_QUANTITIES]
        self._later = [name for name in names if name not in self._first]
        self.heading = [*SUMMARY_COLUMNS, *(name + end for name in self._first for end in INTERVAL_ENDINGS)]
        for name in self.conditions:
            while name in self.heading or name in CLOSING_COLUMNS:
                name = f"condition_{name}"
            self.heading.append(name)
        self.heading += CLOSING_COLUMNS
        for name in self._later:
            while any(name + end in self.heading for end in INTERVAL_ENDINGS):
                name = f"parameter_{name}"
            self.heading += [name + end for end in INTERVAL_ENDINGS]
        self._operating = [] if "current_density" in self.heading else ["current_density"]
        self.heading += self._operating

    def row(self, result: FitResult) -> list[object]:
        found, statistics = result.parameters, result.statistics
        physical = {name: entry for name, entry in found.items() if not is_excused(result, name)}
        return [
            *(result.name, result.source, result.status, result.message),
            *(statistics.points, statistics.rms_relative_residual),
            *_with_intervals(found, self._first),
            *(result.conditions.get(name) for name in self.conditions),
            *(
                " ".join(name for name, entry in physical.items() if entry.status == status)
                for status in ("undetermined", "at-bound")
            ),
            " ".join(dict.fromkeys(warning.code for warning in result.warnings)),
            *_with_intervals(found, self._later),
            *(result.operating_point.get(name) for name in self._operating),
        ]


def _with_intervals(found: dict[str, ParameterResult], names: list[str]) -> list[float | None]:
    entries = (found.get(name, ParameterResult(None, "")) for name in names)
    return [number for entry in entries for number in (entry.value, entry.lower, entry.upper)]
