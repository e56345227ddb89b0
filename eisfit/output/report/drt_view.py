"""A fit's distribution of relaxation times, with the model's over it, as the page draws it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from eisfit.base.errors import EisfitError
from eisfit.base.notice import hertz
from eisfit.output.plots.labels import title_of
from eisfit.output.report.columns import spread
from eisfit.output.report.fit_plots import rounded
from eisfit.results.content import FitContent

# Shares of the highest γ, below which a part would not show. H2/N2 is drawn on a log scale.
SMALLEST_PART, SMALLEST_BLOCKING_PART = 1e-2, 1e-4


def drt_views(results: Sequence[FitContent], most: int) -> list[dict[str, Any] | None]:
    """For each result its view, or why it has none. A long series gets `most`, evenly spread."""
    able = [index for index, result in enumerate(results) if result.points and result.config]
    chosen = set(spread(able, most))
    skipped = {
        "missing": f"To stay quick, this report has the relaxation times of {len(chosen)} of its {len(able)} "
        f"fits. For all of them, run eisfit report with --drt {len(able)}."
    }
    views: dict[int, dict[str, Any]] = {i: _view(results[i]) if i in chosen else skipped for i in able}
    return [views.get(index) for index in range(len(results))]


def _view(result: FitContent) -> dict[str, Any]:
    # These load the solver and the compiled model, which a report needs for nothing else.
    from eisfit.output.drt_text import account, explanation, limits_text, part_name, resistance_unit
    from eisfit.results.drt import explain_drt
    from eisfit.spectra.drt.hills import BAND_SIGMAS

    try:
        found = explain_drt(result)
    except (EisfitError, ArithmeticError, ValueError) as error:  # the last two from an edited file
        return {"missing": f"No relaxation times. {error}"}
    assert found.model is not None, "a fit's distribution comes with its model's"
    (unit, factor), model = resistance_unit(found), found.model
    # All curves to one resolution, far below a pixel, so that their long tails are plain zeros.
    places = (6 if found.blocking else 3) - math.floor(math.log10(factor * np.abs(found.upper).max() or 1.0))
    least = SMALLEST_BLOCKING_PART if found.blocking else SMALLEST_PART
    curves = {"gamma": found.gamma, "lower": found.lower, "upper": found.upper, "model": model.gamma}
    return {
        "unit": unit,
        "blocking": found.blocking,
        "frequency": rounded(found.frequency_hz, 3),
        "measured": rounded(found.measured_range, 3),
        **{name: rounded((factor * curve).round(places), 3) for name, curve in curves.items()},
        "parts": [
            (part, title_of(part_name(part, found.blocking)), rounded((factor * gamma).round(places), 3))
            for part, gamma in (model.parts or {}).items()
            if np.abs(gamma).max() > least * np.abs(model.gamma).max()
        ],
        "summits": rounded([peak.frequency_hz for peak in found.peaks], 3),
        "peaks": [
            (
                hertz(peak.frequency_hz),
                limits_text(peak),
                *(f"{number:g}" for number in rounded([factor * peak.resistance], 3)),
                *(f"{number:g}" for number in rounded([factor * BAND_SIGMAS * peak.stderr], 2)),
                explanation(peak, blocking=found.blocking),
            )
            for peak in found.peaks
        ],
        "account": " ".join(account(found).splitlines()),
        "notices": [(one.level, one.code, one.message) for one in found.notices if one.code != "outliers"],
    }
