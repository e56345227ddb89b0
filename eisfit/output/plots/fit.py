"""The figure of one fit."""

from pathlib import PureWindowsPath
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eisfit.base.arrays import Mask
from eisfit.output.conditions import current_text
from eisfit.output.display import with_symbols
from eisfit.output.plots import labels, panels
from eisfit.output.plots.colours import BLUE, GREY, VERMILION
from eisfit.output.plots.panels import BODE_HEIGHT, FULL, GAP, LEFT, SpectrumPanels
from eisfit.output.plots.style import WIDTH, NotebookFigure, drawable, house_style, panel
from eisfit.output.plots.values import ValueTables
from eisfit.output.plots.views import Range, by_frequency, fit_view, profile_band, residual_percent, within
from eisfit.results.content import FitContent, FittedPoints, source_label
from eisfit.results.operating import current_density
from eisfit.results.records import ProfileResult

TOP, PROFILE_HEIGHT = 0.75, 1.7  # inches
_USED: dict[str, Any] = {"linestyle": "", "marker": "o", "color": BLUE, "markerfacecolor": "none"}
_OUTSIDE: dict[str, Any] = {"linestyle": "", "marker": "+", "color": GREY}


def fit_figure(result: FitContent, points: FittedPoints) -> Figure:
    """Nyquist and Bode plots, the residuals, each fitted profile, and the main values."""
    points, profiles = by_frequency(points), result.profiles
    residual_top = TOP + panels.HEIGHT
    profile_top = residual_top + BODE_HEIGHT + GAP
    values_top = profile_top + (PROFILE_HEIGHT + GAP if profiles else 0.0) - 0.15
    values = ValueTables(result)
    height = values_top + values.height
    view = fit_view(points)
    with house_style():
        figure = NotebookFigure(figsize=(WIDTH, height))
        spectrum = SpectrumPanels.on(figure, TOP)
        _draw_spectrum(spectrum, points)
        spectrum.frame(view.whole, view.detail, points.frequency_hz, view.modulus, view.phase)
        spectrum.mark_decades(points.frequency_hz[points.used], points.model[points.used])
        for axes in (spectrum.whole, spectrum.modulus, spectrum.phase):
            _count_hidden(axes)
        _draw_residuals(panel(figure, LEFT, residual_top, FULL, BODE_HEIGHT), points, view.residual)
        pitch = (FULL + 0.85) / max(len(profiles), 2)
        for index, (name, profile) in enumerate(profiles.items()):
            axes = panel(figure, LEFT + index * pitch, profile_top, pitch - 0.85, PROFILE_HEIGHT)
            _draw_profile(axes, "fgh"[index], name, profile, result.statistics.confidence)
        values.draw(figure, values_top)
        title = _title(result)
        panels.headline(figure, title, min(9.0, 700.0 / len(title)))
        spectrum.legend(figure, 0.28)
    return figure


def _title(result: FitContent) -> str:
    file_name = PureWindowsPath(result.source).name  # splits at either kind of slash
    given = result.input
    label = drawable(source_label(file_name, given.sweep, given.sweeps, given.telling_sheet), 70)
    if current := current_text(current_density(result)):
        label += f" at {with_symbols(current)}"
    rms = result.statistics.rms_relative_residual
    return label if rms is None else f"{label}: rms residual {100.0 * rms:.3g} %"


def _left_out(points: FittedPoints) -> list[tuple[str, Mask, dict[str, Any]]]:
    kinds = [
        ("left out", ~points.used & ~points.outlier, _OUTSIDE),
        ("outlier", points.outlier, panels.WILD),
    ]
    return [kind for kind in kinds if kind[1].any()]


def _draw_spectrum(spectrum: SpectrumPanels, points: FittedPoints) -> None:
    frequency = points.frequency_hz
    for label, chosen, look in [("data", points.used, _USED), *_left_out(points)]:
        spectrum.draw(frequency[chosen], points.measured[chosen], label=label, **look)
    fitted = within(frequency, (frequency[points.used][0], frequency[points.used][-1]))
    spectrum.draw(frequency[fitted], points.model[fitted], label="fit", color=VERMILION)
    if not fitted.all():
        spectrum.draw(frequency, points.model, label="fit, extrapolated", color=VERMILION, ls=":", lw=0.9)


def _count_hidden(axes: Axes) -> None:
    markers = [line for line in axes.lines if line.get_label() in ("data", "left out", "outlier")]
    x, y = np.concatenate([np.asarray(line.get_xydata()) for line in markers]).T
    _tell_hidden(axes, ~(within(x, axes.get_xlim()) & within(y, axes.get_ylim())))


def _tell_hidden(axes: Axes, hidden: Mask) -> None:
    if count := int(hidden.sum()):
        panels.remark(axes, f"{count} point{'s' * (count > 1)} beyond the axes")


def _draw_residuals(axes: Axes, points: FittedPoints, limits: Range) -> None:
    frequency, residual, used = points.frequency_hz, residual_percent(points), points.used
    panels.draw_parts(axes, frequency[used], residual[used], 2.5)
    for _, chosen, look in _left_out(points):
        for part in (residual.real, residual.imag):
            axes.plot(frequency[chosen], part[chosen], **look)
    axes.set(ylim=limits, ylabel=labels.RESIDUAL, title="(e) Residuals")
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1.0), ncols=2, borderaxespad=0, borderpad=0.2)
    panels.frequency_axis(axes, frequency)
    panels.zero_line(axes)
    _tell_hidden(axes, ~(within(residual.real, limits) & within(residual.imag, limits)))


def _draw_profile(axes: Axes, letter: str, name: str, profile: ProfileResult, level: float | None) -> None:
    unit, factor = labels.shown_unit(name, profile.unit)
    band = profile_band(profile, factor)
    legend = f"{100.0 * level:g} % band" if level else "band"
    legend += ", cut off" if band.is_cut else ""
    axes.fill_between(band.x, band.lower, band.upper, color=BLUE, alpha=0.2, linewidth=0, label=legend)
    axes.plot(band.x, band.value, color=BLUE, linestyle="-" if profile.supported else "--")
    axes.set(xlim=(0.0, 1.0), xlabel=labels.DEPTH, ylabel=f"{labels.title_of(name)}\n({unit})")
    axes.set_title(f"({letter}) Profile {labels.profile_verdict(profile)}")
    panels.positive_axis(axes, band.limits)
    axes.legend(loc="best", fontsize=7, handlelength=1.0, frameon=True, edgecolor="none")
