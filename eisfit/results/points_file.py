"""NAME.spectrum.csv, written and read."""

import csv

import numpy as np

from eisfit.results.content import FittedPoints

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
        line.format(*row, str(used).lower(), str(wild).lower())
        for row, (used, wild) in zip(numbers, flags, strict=True)
    )
    return ",".join(POINT_COLUMNS) + "\n" + "".join(rows)


def parse_points(text: str) -> FittedPoints:
    """Raises ValueError or KeyError if the text is not from `points_csv`."""
    columns = {name: cells for name, *cells in zip(*filter(None, csv.reader(text.splitlines())), strict=True)}
    frequency, real, imag, model_real, model_imag = np.array([columns[n] for n in POINT_COLUMNS[:5]], float)
    used, outlier = (np.array([x.lower() == "true" for x in columns[n]], bool) for n in POINT_COLUMNS[-2:])
    return FittedPoints(frequency, real + 1j * imag, model_real + 1j * model_imag, used, outlier)
