"""The figure of several spectra with their fits."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from eisfit.output.plots import panels
from eisfit.output.plots.spectra import LEGEND_LETTERS, LEGEND_ROW
from eisfit.output.plots.style import WIDTH, drawable, house_style
from eisfit.output.plots.views import arcs_of, detail_box, limits, minus_phase, modulus_limits, whole_box
from eisfit.results.content import FitContent

MARKERS = "os^Dv"  # so that neighbours differ in grey print too
MOST_IN_LEGEND = 36


def overlay_figure(results: Sequence[FitContent]) -> Figure:
    """The points that each fit used, coloured in the order of the results. A long legend lists only some."""
    curves = []
    for result in results:
        assert result.points, "only fits with points are drawn"
        points = result.points
        rising = np.flatnonzero(points.used)[np.argsort(points.frequency_hz[points.used])]
        curves.append((points.frequency_hz[rising], points.measured[rising], points.model[rising]))
    listed = np.unique(
        np.linspace(0, len(results) - 1, min(len(results), MOST_IN_LEGEND)).round().astype(int)
    )
    names = [
        drawable(results[index].name, 40) + " (unusable)" * (not results[index].usable) for index in listed
    ]
    columns = min(len(names), LEGEND_LETTERS // (max(map(len, names)) + 8))
    top = 0.35 + LEGEND_ROW * (1 + math.ceil(len(names) / columns))
    colours = colormaps["viridis"](np.linspace(0.0, 0.85, len(results)))
    frequency, measured, model = (np.concatenate(parts) for parts in zip(*curves, strict=True))
    with house_style():
        figure = Figure(figsize=(WIDTH, top + panels.HEIGHT - 0.15))
        spectrum = panels.SpectrumPanels.on(figure, top)
        for index, (own_frequency, data, fit) in enumerate(curves):
            marker = MARKERS[index % len(MARKERS)]
            spectrum.draw(own_frequency, data, color=colours[index], ls="", marker=marker, ms=2.6, mfc="none")
            spectrum.draw(own_frequency, fit, color=colours[index], lw=0.9)
        handles: list[Any] = [tuple(spectrum.whole.lines[2 * index : 2 * index + 2]) for index in listed]
        spectrum.frame(
            whole_box(np.concatenate([arcs_of(data) for _, data, _ in curves]), model),
            detail_box([data for _, data, _ in curves]),
            frequency,
            modulus_limits(measured, model),
            limits(minus_phase(measured), minus_phase(model)),
        )
        figure.legend(
            handles, names, title="Data as markers, fits as lines", loc="upper center", ncols=columns
        )
    return figure
