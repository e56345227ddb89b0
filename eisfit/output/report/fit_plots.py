"""What the page needs to draw one fit, with no more digits than a plot can show."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from eisfit.output.plots import labels
from eisfit.output.plots.views import Box, by_frequency, decades, fit_view, profile_band, residual_percent
from eisfit.results.content import FitContent, FittedPoints


def rounded(values: Iterable[float], digits: int = 5) -> list[float | None]:
    return [float(f"{value:.{digits}g}") if math.isfinite(value) else None for value in values]


def _limits(box: Box) -> list[list[float | None]]:
    return [rounded(box.x), rounded(box.y)]


def spectrum_plots(points: FittedPoints) -> dict[str, Any]:
    points = by_frequency(points)
    view, residual = fit_view(points), residual_percent(points)
    marks = decades(points.frequency_hz[points.used], points.model[points.used])
    return {
        "frequency": rounded(points.frequency_hz, 4),
        "measured": [rounded(points.measured.real), rounded(points.measured.imag)],
        "model": [rounded(points.model.real), rounded(points.model.imag)],
        "residual": [rounded(residual.real, 3), rounded(residual.imag, 3)],
        # Used, outlier, or outside the window.
        "kinds": "".join(np.where(points.used, "u", np.where(points.outlier, "o", "w"))),
        "decades": [[name, *rounded([mark.real, -mark.imag])] for name, mark in marks],
        "limits": {
            "whole": _limits(view.whole),
            "detail": _limits(view.detail),
            **{name: rounded(getattr(view, name)) for name in ("modulus", "phase", "residual")},
        },
    }


def profile_plots(result: FitContent) -> list[dict[str, Any]]:
    plots = []
    for name, profile in result.profiles.items():
        unit, factor = labels.shown_unit(name, profile.unit)
        band = profile_band(profile, factor)
        plots.append(
            {
                "title": f"Profile {labels.profile_verdict(profile)}" + "; band cut off" * band.is_cut,
                "label": labels.with_unit(labels.title_of(name), unit),
                **{part: rounded(getattr(band, part)) for part in ("x", "value", "lower", "upper", "limits")},
            }
        )
    return plots
