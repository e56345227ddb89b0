"""Several spectra in one figure: a simulated family, or measured ones with their fits."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from eisfit.base.arrays import Complexes, Floats
from eisfit.output.plots import labels, panels
from eisfit.output.plots.colours import BLUE
from eisfit.output.plots.style import WIDTH, drawable, house_style
from eisfit.output.plots.views import (
    arcs_of,
    by_frequency,
    detail_box,
    limits,
    minus_phase,
    modulus_limits,
    whole_box,
)
from eisfit.results.content import FitContent

DASHES, MARKERS = ("-", "--", "-.", ":"), "os^Dv"  # so that neighbours differ in grey print too
LEGEND_LETTERS, LEGEND_ROW = 95, 0.17  # across the figure; inches
MOST_IN_LEGEND = 36


class Overlay:
    """The colours of curves in their order, and the legend above them. A long one lists only some."""

    def __init__(self, names: Sequence[str], title: str | None = None) -> None:
        count, self._title = len(names), title
        self._listed = np.unique(np.linspace(0, count - 1, min(count, MOST_IN_LEGEND)).round().astype(int))
        self._names = [drawable(names[index], 40) for index in self._listed]
        self._columns = min(len(self._names), LEGEND_LETTERS // (max(map(len, self._names)) + 8))
        self.top = 0.35 + LEGEND_ROW * (bool(title) + math.ceil(len(self._names) / self._columns))  # inches
        self.colours = colormaps["viridis"](np.linspace(0.0, 0.85, count))

    def legend(self, figure: Figure, handles: Sequence[Any]) -> None:
        listed = [handles[index] for index in self._listed]
        figure.legend(listed, self._names, title=self._title, loc="upper center", ncols=self._columns)


def _frame(
    spectrum: panels.SpectrumPanels, frequency: Floats, curves: list[Complexes], others: Complexes
) -> None:
    whole, core = whole_box(np.concatenate(list(map(arcs_of, curves))), others), np.concatenate(curves)
    phase = limits(minus_phase(core), minus_phase(others))
    spectrum.frame(whole, detail_box(curves), frequency, modulus_limits(core, others), phase)


def spectra_figure(curves: list[tuple[str, Floats, Complexes]], swept_key: str) -> Figure:
    """Each curve is a label, frequencies in Hz and impedances in Ω·cm²."""
    overlay = Overlay([label for label, _, _ in curves], _legend_title(swept_key))
    top = overlay.top if swept_key else 0.3
    frequencies = [np.sort(frequency) for _, frequency, _ in curves]
    spectra = [impedance[np.argsort(frequency)] for _, frequency, impedance in curves]
    colours = overlay.colours if len(curves) > 1 else [BLUE]
    with house_style():
        figure = Figure(figsize=(WIDTH, top + panels.HEIGHT - 0.15))
        spectrum = panels.SpectrumPanels.on(figure, top)
        for index, (frequency, impedance) in enumerate(zip(frequencies, spectra, strict=True)):
            marker = "o" if len(frequency) == 1 else ""
            spectrum.draw(frequency, impedance, color=colours[index], ls=DASHES[index % 4], marker=marker)
        if swept_key:
            overlay.legend(figure, spectrum.whole.lines)
        _frame(spectrum, np.concatenate(frequencies), spectra, np.concatenate(spectra))
        largest = int(np.argmax([np.abs(arcs_of(impedance)).max() for impedance in spectra]))
        spectrum.mark_decades(frequencies[largest], spectra[largest], colours[largest])
    return figure


def overlay_figure(results: Sequence[FitContent]) -> Figure:
    """The points that each fit used, and its curve. Every result has points."""
    curves = [
        (points.frequency_hz[points.used], points.measured[points.used], points.model[points.used])
        for points in (by_frequency(result.points) for result in results if result.points)
    ]
    names = [result.name + " (unusable)" * (not result.usable) for result in results]
    overlay = Overlay(names, "Data as markers, fits as lines")
    with house_style():
        figure = Figure(figsize=(WIDTH, overlay.top + panels.HEIGHT - 0.15))
        spectrum = panels.SpectrumPanels.on(figure, overlay.top)
        for index, (frequency, data, fit) in enumerate(curves):
            marker, colour = MARKERS[index % len(MARKERS)], overlay.colours[index]
            spectrum.draw(frequency, data, color=colour, ls="", marker=marker, ms=2.6, mfc="none")
            spectrum.draw(frequency, fit, color=colour, lw=0.9)
        lines = list(spectrum.whole.lines)
        overlay.legend(figure, list(zip(lines[::2], lines[1::2], strict=True)))
        frequencies, measured, models = zip(*curves, strict=True)
        _frame(spectrum, np.concatenate(frequencies), list(measured), np.concatenate(models))
    return figure


def _legend_title(key: str) -> str:
    section, _, name = key.removesuffix(".value").partition(".")
    if section not in ("cell", "operation", "parameters"):
        return drawable(key, 80)
    return drawable(labels.title_of(name) + (", per e-fold" if name == "tafel_slope" else ""), 80)
