"""The figures of one distribution of relaxation times, and of a series."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eisfit.base.arrays import Floats
from eisfit.base.errors import SpectrumError
from eisfit.base.notice import hertz, percent
from eisfit.output.drt_text import SMALLEST_SHARE, part_name, resistance_unit
from eisfit.output.plots import panels
from eisfit.output.plots.colours import BLUE, GREY, VERMILION, process_colour
from eisfit.output.plots.panels import BODE_HEIGHT, FULL, GAP, LEFT, draw_residuals
from eisfit.output.plots.spectra import DASHES, LEGEND_ROW, Overlay
from eisfit.output.plots.style import WIDTH, drawable, house_style, panel
from eisfit.results.content import result_name
from eisfit.spectra.drt.record import Drt

TOP, GAMMA_HEIGHT, PARTS_HEIGHT = 0.55, 2.3, 1.7  # inches
LABEL_REACH = 3  # grid points; a label centred nearer to the edge would cross it
BLOCKING_DECADES = 4  # the capacitor's tail dwarfs the rest, so γ is then drawn on a log scale


def plot_drt(found: Drt | Sequence[Drt]) -> Figure:
    """The figure of one distribution, or the overlay of several. Raises SpectrumError for mixed units."""
    drts = [found] if isinstance(found, Drt) else found
    series = [
        (result_name(one.spectrum.source, one.spectrum.sweep, one.spectrum.sweep_count), one) for one in drts
    ]
    return drt_figure(found, series[0][0]) if isinstance(found, Drt) else series_figure(series)


def drt_figure(found: Drt, label: str) -> Figure:
    """γ with its band and peaks, the model's parts if one was fitted, and the residuals."""
    unit, factor = resistance_unit(found)
    residual_top = TOP + GAMMA_HEIGHT + GAP + (PARTS_HEIGHT + GAP + LEGEND_ROW if found.model else 0.0)
    height = residual_top + BODE_HEIGHT + 0.5
    with house_style():
        figure = Figure(figsize=(WIDTH, height))
        axes = panel(figure, LEFT, TOP, FULL, GAMMA_HEIGHT)
        _draw_gamma(axes, found, factor)
        _frame(axes, [found], factor, unit, "(a) Distribution")
        _label_peaks(axes, found, factor)
        panels.legend_above(axes)
        if found.model:
            parts = panel(figure, LEFT, TOP + GAMMA_HEIGHT + GAP + LEGEND_ROW, FULL, PARTS_HEIGHT)
            _draw_parts(parts, found.model, factor)
            _frame(parts, [found.model], factor, unit, "(b) Parts of the model")
            panels.legend_above(parts, columns=3)
        below = panel(figure, LEFT, residual_top, FULL, BODE_HEIGHT)
        shown = found.used | found.outlier
        frequency = found.spectrum.frequency_hz[shown]
        draw_residuals(below, frequency, found.residual[shown], found.outlier[shown], "outlier")
        panels.frequency_axis(below, found.frequency_hz)
        below.set(ylabel="(DRT − data) / |Z| (%)", title=f"({'c' if found.model else 'b'}) Residuals")
        panels.legend_above(below)
        title = f"{drawable(label, 70)}: rms residual {percent(found.rms_relative_residual)}"
        panels.headline(figure, title, 8.5)
    return figure


def series_figure(series: Sequence[tuple[str, Drt]]) -> Figure:
    """Labelled distributions in one unit, coloured in their order. A long legend lists only some."""
    if len({found.unit for _, found in series}) != 1:
        raise SpectrumError("An overlay needs at least one distribution, and all in one unit. Set cell.area.")
    unit, factor = resistance_unit(series[0][1])
    overlay = Overlay([name for name, _ in series])
    top, colours = overlay.top, overlay.colours
    with house_style():
        figure = Figure(figsize=(WIDTH, top + 1.3 * GAMMA_HEIGHT + 0.5))
        axes = panel(figure, LEFT, top, FULL, 1.3 * GAMMA_HEIGHT)
        lines = [
            axes.plot(found.frequency_hz, factor * found.gamma, color=colours[index], ls=DASHES[index % 4])[0]
            for index, (_, found) in enumerate(series)
        ]
        _frame(axes, [found for _, found in series], factor, unit, "")
        panels.remark(axes, "grey: not measured in every spectrum")
        overlay.legend(figure, lines)
    return figure


def _draw_gamma(axes: Axes, found: Drt, factor: float) -> None:
    frequency = found.frequency_hz
    axes.plot(frequency, factor * found.gamma, color=BLUE, label="data")
    band = factor * found.lower, factor * found.upper
    axes.fill_between(frequency, *band, color=BLUE, alpha=0.2, linewidth=0, label="95 % band")
    if found.model:
        axes.plot(frequency, factor * found.model.gamma, color=VERMILION, ls="--", label="model")


def _draw_parts(axes: Axes, model: Drt, factor: float) -> None:
    """Stacked upwards where positive, and downwards where negative."""
    above, below = np.zeros((2, len(model.gamma)))
    for part, gamma in (model.parts or {}).items():
        matters = any(abs(peak.shares.get(part, 0.0)) >= SMALLEST_SHARE for peak in model.peaks)
        is_visible = np.abs(gamma).max() > 0.01 * np.abs(model.gamma).max()
        label = part_name(part, model.blocking) if matters or is_visible else None
        look: dict[str, Any] = {"color": process_colour(part), "linewidth": 0}
        rise, fall = factor * gamma.clip(min=0.0), factor * gamma.clip(max=0.0)
        axes.fill_between(model.frequency_hz, above, above + rise, label=label, **look)
        axes.fill_between(model.frequency_hz, below, below + fall, **look)
        above, below = above + rise, below + fall
    axes.plot(model.frequency_hz, factor * model.gamma, color="black", ls="--", lw=0.8, label="sum")


def _frame(axes: Axes, drts: Sequence[Drt], factor: float, unit: str, title: str) -> None:
    panels.frequency_axis(axes, np.concatenate([found.frequency_hz for found in drts]))
    left, right = axes.get_xlim()
    ranges: Floats = np.array([found.measured_range for found in drts])
    look: dict[str, Any] = {"color": GREY, "alpha": 0.15, "linewidth": 0, "zorder": 0}
    axes.axvspan(left, ranges[:, 0].max(), label="not measured" if title.startswith("(a)") else None, **look)
    axes.axvspan(ranges[:, 1].min(), right, **look)
    axes.set(xlabel="Frequency, 1/(2πτ) (Hz)", ylabel=f"γ ({unit})", title=title)
    top = factor * max(found.upper.max() for found in drts)
    if top > 0.0 and any(found.blocking for found in drts):
        panels.positive_axis(axes, (top / 10**BLOCKING_DECADES, 4.0 * top))
    else:
        axes.margins(y=0.13)
        panels.zero_line(axes)


def _label_peaks(axes: Axes, found: Drt, factor: float) -> None:
    """Dotted lines mark the limits of each."""
    for number, peak in enumerate(found.peaks, 1):
        nearest = np.abs(np.log(found.time_constant / peak.time_constant)).argmin()
        is_loop = peak.resistance < 0
        place = (peak.frequency_hz, factor * (found.lower if is_loop else found.upper)[nearest])
        text = (
            f"{number}: {'group' if peak.is_group else hertz(peak.frequency_hz)}{'?' * (not peak.in_range)}"
        )
        for limit in (peak.lower_frequency_hz, peak.upper_frequency_hz):
            axes.axvline(limit, color=GREY, linewidth=0.5, linestyle=":", zorder=0)
        offset, side = ((0, -3), "top") if is_loop else ((0, 3), "bottom")
        # The slowest grid point is at the left edge.
        from_left = len(found.gamma) - 1 - nearest
        align = "right" if nearest < LABEL_REACH else "left" if from_left < LABEL_REACH else "center"
        axes.annotate(text, place, offset, textcoords="offset points", ha=align, va=side, size=7)
