"""NAME.spectrum.csv, written and read."""

import csv
from pathlib import Path

import numpy as np

from eisfit.base.errors import OutputError
from eisfit.results.content import FittedPoints

POINTS = ".spectrum.csv"
POINT_COLUMNS = (
    *("frequency_hz", "z_real_ohm_cm2", "z_imag_ohm_cm2", "model_real_ohm_cm2", "model_imag_ohm_cm2"),
    *("residual_real", "residual_imag", "used", "outlier"),
)


def points_csv(points: FittedPoints) -> str:
    parts = [part for z in (points.measured, points.model, points.residual) for part in (z.real, z.imag)]
    numbers = np.column_stack([points.frequency_hz, *parts]).tolist()
    line = "{:.12g}," * 5 + "{:.6g}," * 2 + "{},{}\n"
    flags = zip(points.used.tolist(), points.outlier.tolist(), strict=True)
    rows = (
        line.format(*row, str(used).lower(), str(wild).lower())
        for row, (used, wild) in zip(numbers, flags, strict=True)
    )
    return ",".join(POINT_COLUMNS) + "\n" + "".join(rows)


def points_path(json_path: Path) -> Path:
    return json_path.with_name(json_path.stem + POINTS)


def read_points(json_path: Path) -> FittedPoints:
    path = points_path(json_path)
    try:
        rows = filter(None, csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
        columns = {name: cells for name, *cells in zip(*rows, strict=True)}
        frequency, real, imag, fit_real, fit_imag = np.array([columns[n] for n in POINT_COLUMNS[:5]], float)
        used, outlier = (
            np.array([x.lower() == "true" for x in columns[n]], bool) for n in POINT_COLUMNS[-2:]
        )
    except (OSError, ValueError, KeyError, csv.Error) as error:
        raise OutputError(f"{path}: cannot be read ({error}). Fit that spectrum again.") from None
    return FittedPoints(frequency, real + 1j * imag, fit_real + 1j * fit_imag, used, outlier)
