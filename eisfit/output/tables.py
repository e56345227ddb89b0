"""Results and spectra as CSV."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from eisfit.output.safe_text import spreadsheet_text
from eisfit.results.result import FittedPoints, source_label

if TYPE_CHECKING:
    from eisfit.physics.operating_state import OperatingState

Content = dict[str, Any]  # of NAME.json
SUMMARY_COLUMNS = ("name", "source", "status", "message", "points", "rms_relative_residual")
CLOSING_COLUMNS = ("undetermined", "at_bound", "warnings")
PARAMETER_COLUMNS = ("value", "unit", "stderr", "lower", "upper", "status", "reason")
POINT_COLUMNS = (
    "frequency_hz",
    "z_real_ohm_cm2",
    "z_imag_ohm_cm2",
    "model_real_ohm_cm2",
    "model_imag_ohm_cm2",
    "residual_real",
    "residual_imag",
    "used",
    "outlier",
)


def label_of(content: Content) -> str:
    origin = content.get("input", {})
    return source_label(content["source"], origin.get("sweep", 1), origin.get("sweeps", 1))


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "true" if value else "false"
    return spreadsheet_text(value) if isinstance(value, str) else value


def csv_lines(rows: Iterable[Sequence[object]]) -> str:
    """None is an empty cell, and a number has all its digits."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([_cell(value) for value in row] for row in rows)
    return text.getvalue()


def parameters_csv(content: Content) -> str:
    entries = content["parameters"] | {
        f"resistance_{name}": part for name, part in content["resistances"].items()
    }
    rows = [(name, *(entry[column] for column in PARAMETER_COLUMNS)) for name, entry in entries.items()]
    return csv_lines([("name", *PARAMETER_COLUMNS), *rows])


def points_csv(points: FittedPoints) -> str:
    parts = [
        part
        for values in (points.measured, points.model, points.residual)
        for part in (values.real, values.imag)
    ]
    numbers = np.column_stack([points.frequency_hz, *parts]).tolist()
    line = "{:.12g}," * 5 + "{:.6g}," * 2 + "{},{}\n"
    flags = zip(points.used.tolist(), points.outlier.tolist(), strict=True)
    rows = (
        line.format(*row, _cell(used), _cell(wild)) for row, (used, wild) in zip(numbers, flags, strict=True)
    )
    return ",".join(POINT_COLUMNS) + "\n" + "".join(rows)


def parse_points(text: str) -> FittedPoints:
    """Raises ValueError or KeyError if the text is not from `points_csv`."""
    rows = list(csv.DictReader(io.StringIO(text)))
    frequency, real, imag, model_real, model_imag = (
        np.array([row[name] for row in rows], float) for name in POINT_COLUMNS[:5]
    )
    used, outlier = (
        np.array([str(row[name]).lower() == "true" for row in rows], bool) for name in POINT_COLUMNS[-2:]
    )
    return FittedPoints(frequency, real + 1j * imag, model_real + 1j * model_imag, used, outlier)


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
    """One row per spectrum. Its columns are fixed beforehand, so that rows can go out as they come."""

    def __init__(self, parameters: Iterable[str], conditions: Iterable[str]) -> None:
        self.parameters, self.conditions = list(parameters), list(conditions)
        own = [
            *SUMMARY_COLUMNS,
            *(name + end for name in self.parameters for end in ("", "_lower", "_upper")),
        ]
        self.heading = own
        for name in self.conditions:
            while name in self.heading or name in CLOSING_COLUMNS:
                name = f"condition_{name}"
            self.heading.append(name)
        self.heading += CLOSING_COLUMNS

    def row(self, content: Content) -> list[object]:
        known, found = content | content["statistics"], content["parameters"]
        return [
            *(known[column] for column in SUMMARY_COLUMNS),
            *(
                found.get(name, {}).get(part)
                for name in self.parameters
                for part in ("value", "lower", "upper")
            ),
            *(content["conditions"].get(name) for name in self.conditions),
            *(
                " ".join(name for name, entry in found.items() if entry["status"] == status)
                for status in ("undetermined", "at-bound")
            ),
            " ".join(dict.fromkeys(warning["code"] for warning in content["warnings"])),
        ]
