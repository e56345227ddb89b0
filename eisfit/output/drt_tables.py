"""A distribution of relaxation times as plain data, and as CSV."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from eisfit.output.summary import Sheets, SummaryColumn, typed_column
from eisfit.output.tables import condition_headings, csv_lines
from eisfit.spectra.drt.record import UNIT_NAMES, Drt

Record = dict[str, Any]
_IDENTITY = ("name", "source", "status", "message")
_PEAK = (
    *("frequency_hz", "time_constant", "resistance", "stderr", "in_range", "model_resistance"),
    *("lower_frequency_hz", "upper_frequency_hz", "capacitance", "is_group"),
)
_WHOLE = (
    *("unit", "series_resistance", "series_capacitance", "faster_resistance", "slower_resistance"),
    *("remainder", "total_resistance"),
    *("min_frequency", "max_frequency", "points", "noise", "smoothing", "rms_relative_residual"),
)


def drt_record(found: Drt) -> Record:
    """Strict JSON data, without the curves."""
    record: Record = {
        "unit": UNIT_NAMES[found.unit],
        "min_frequency": found.measured_range[0],
        "max_frequency": found.measured_range[1],
        "points": int(found.used.sum()),
    }
    record |= {name: getattr(found, name) for name in _WHOLE if name not in record}
    record["peaks"] = [{name: getattr(peak, name) for name in (*_PEAK, "shares")} for peak in found.peaks]
    record["outliers"] = found.spectrum.frequency_hz[found.outlier].tolist()
    for level in ("warning", "note"):
        notices = [notice for notice in found.notices if notice.level == level]
        record[f"{level}s"] = [{"code": notice.code, "message": notice.message} for notice in notices]
    return record


class PeakTable:
    """One row per peak, or one for a spectrum that has none or that failed."""

    def __init__(self, parts: Sequence[str], conditions: Sequence[str]) -> None:
        self.parts, self.conditions = parts, conditions
        self.heading = [*_IDENTITY, "peak", *_PEAK, *_WHOLE, "warnings", *(f"share_{part}" for part in parts)]
        self.heading += condition_headings(conditions, self.heading)

    def rows(self, record: Mapping[str, Any]) -> list[list[object]]:
        peaks: list[tuple[int | None, Record]] = list(enumerate(record["peaks"], 1))
        return [
            [
                *map(record.get, _IDENTITY),
                number,
                *map(peak.get, _PEAK),
                *map(record.get, _WHOLE),
                " ".join(dict.fromkeys(warning["code"] for warning in record["warnings"])),
                *map(peak["shares"].get, self.parts),
                *map(record["conditions"].get, self.conditions),
            ]
            for number, peak in peaks or [(None, {"shares": {}})]
        ]


def peaks_sheets(table: PeakTable, records: Sequence[Record]) -> Sheets:
    """For `eisfit drt --summary`."""
    rows = [row for record in records for row in table.rows(record)]
    own = len(table.heading) - len(table.conditions)
    columns = [SummaryColumn(name, "", [row[i] for row in rows]) for i, name in enumerate(table.heading)]
    return {"peaks": columns[:own] + [typed_column(one.name, one.cells) for one in columns[own:]]}


def gamma_csv(found: Drt) -> str:
    curves = {"gamma": found.gamma, "gamma_lower": found.lower, "gamma_upper": found.upper}
    if found.model:
        curves["gamma_model"] = found.model.gamma
        curves |= {f"gamma_{name}": gamma for name, gamma in (found.model.parts or {}).items()}
    heading = ["time_constant_s", "frequency_hz", *(f"{name}_{found.unit}" for name in curves)]
    table = np.column_stack([found.time_constant, found.frequency_hz, *curves.values()]) + 0.0  # no −0
    return csv_lines([heading, *table.tolist()])


def residuals_csv(found: Drt) -> str:
    """In file order. A point that was not used has no rebuilt value."""
    spectrum, unit = found.spectrum, found.unit
    heading = ["frequency_hz", f"z_real_{unit}", f"z_imag_{unit}", f"drt_real_{unit}", f"drt_imag_{unit}"]
    heading += ["residual_real", "residual_imag", "used", "outlier"]
    columns = [part for z in (spectrum.impedance, found.rebuilt, found.residual) for part in (z.real, z.imag)]
    numbers = np.column_stack([spectrum.frequency_hz, *columns]).tolist()
    rows = (
        [*(None if np.isnan(number) else number for number in row), used, wild]
        for row, used, wild in zip(numbers, found.used.tolist(), found.outlier.tolist(), strict=True)
    )
    return csv_lines([heading, *rows])
