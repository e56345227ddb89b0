"""The panel of residuals that the data check and the relaxation times have in common."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from eisfit.base.arrays import Complexes, Floats, Mask
from eisfit.output.plots import panels
from eisfit.output.plots.style import BLACK, GREEN, PURPLE
from eisfit.output.plots.views import limits

WILD: dict[str, Any] = {"linestyle": "", "marker": "x", "color": PURPLE, "markersize": 5, "mew": 1.3}


def draw_residuals(axes: Axes, frequency: Floats, residual: Complexes, wild: Mask, wild_label: str) -> None:
    """In per cent. Wild points do not set the scale: one beyond it is marked on the edge."""
    order = np.argsort(frequency, kind="stable")
    frequency, percent, wild = frequency[order], 100.0 * residual[order], wild[order]
    tame = ~wild & np.isfinite(percent)
    axes.plot(frequency[tame], percent.real[tame], "o-", color=BLACK, lw=0.5, ms=2, label="real")
    axes.plot(
        frequency[tame], percent.imag[tame], "s-", color=GREEN, lw=0.5, ms=2.5, mfc="w", label="imaginary"
    )
    sizes = np.abs([percent.real, percent.imag])
    edge = max(limits(np.append(sizes[:, tame], 0.0), sizes.ravel())[1], 1e-3)
    if wild.any():
        larger = np.where(sizes[0] > sizes[1], percent.real, percent.imag)[wild]
        height = np.nan_to_num(larger, nan=edge).clip(-edge, edge)
        axes.plot(frequency[wild], height, clip_on=False, label=wild_label, **WILD)
    axes.set_ylim(-edge, edge)
    panels.frequency_axis(axes, frequency)
    panels.zero_line(axes)
