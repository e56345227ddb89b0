"""The figure of one simulated spectrum, or of a family."""

import math

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from eisfit.base.arrays import Complexes, Floats
from eisfit.output.plots import labels, panels
from eisfit.output.plots.style import BLUE, WIDTH, drawable, house_style
from eisfit.output.plots.views import arcs_of, detail_box, limits, minus_phase, modulus_limits, whole_box

DASHES = ("-", "--", "-.", ":")  # so that neighbours differ in grey print too
LEGEND_LETTERS, LEGEND_ROW = 95, 0.17  # across the figure; inches


def spectra_figure(curves: list[tuple[str, Floats, Complexes]], swept_key: str) -> Figure:
    """Each curve is a label, frequencies in Hz and impedances in Ω·cm²."""
    names = [drawable(label, 40) for label, _, _ in curves]
    columns = min(len(curves), LEGEND_LETTERS // (max(map(len, names)) + 8))
    top = 0.3 + (LEGEND_ROW * (1 + math.ceil(len(curves) / columns)) if swept_key else 0.0)
    frequencies = [np.sort(frequency) for _, frequency, _ in curves]
    spectra = [impedance[np.argsort(frequency)] for _, frequency, impedance in curves]
    colours = colormaps["viridis"](np.linspace(0.0, 0.8, len(curves))) if len(curves) > 1 else [BLUE]
    everything, phases = np.concatenate(spectra), minus_phase(np.concatenate(spectra))
    with house_style():
        figure = Figure(figsize=(WIDTH, top + panels.HEIGHT - 0.15))
        spectrum = panels.SpectrumPanels.on(figure, top)
        for index, (frequency, impedance) in enumerate(zip(frequencies, spectra, strict=True)):
            marker = "o" if len(frequency) == 1 else ""
            spectrum.draw(frequency, impedance, color=colours[index], ls=DASHES[index % 4], marker=marker)
        lines = list(spectrum.whole.lines)
        spectrum.frame(
            whole_box(np.concatenate([arcs_of(impedance) for impedance in spectra]), everything),
            detail_box(spectra),
            np.concatenate(frequencies),
            modulus_limits(everything, everything),
            limits(phases, phases),
        )
        largest = int(np.argmax([np.abs(arcs_of(impedance)).max() for impedance in spectra]))
        spectrum.mark_decades(frequencies[largest], spectra[largest], colours[largest])
        if swept_key:
            figure.legend(lines, names, title=_legend_title(swept_key), loc="upper center", ncols=columns)
    return figure


def _legend_title(key: str) -> str:
    section, _, name = key.removesuffix(".value").partition(".")
    if section not in ("cell", "operation", "parameters"):
        return drawable(key, 80)
    return drawable(labels.title_of(name) + (", per e-fold" if name == "tafel_slope" else ""), 80)
