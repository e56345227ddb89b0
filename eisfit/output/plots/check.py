"""The figure of the data check: one spectrum in full, or the residuals of several."""

import math
import textwrap
from collections.abc import Sequence

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from eisfit.base.arrays import Mask
from eisfit.output.plots import panels
from eisfit.output.plots.colours import BLUE, PURPLE, VERMILION
from eisfit.output.plots.panels import BODE_HEIGHT, FULL, LEFT, WILD, SpectrumPanels, draw_residuals
from eisfit.output.plots.style import WIDTH, drawable, house_style, panel
from eisfit.output.plots.views import by_frequency, fit_view
from eisfit.results.content import FittedPoints
from eisfit.spectra.check.kramers_kronig import DataCheck

RESIDUAL = "(curve − data) / |Z| (%)"
SUMMARY_LETTERS, TEXT_ROW = 110, 0.14  # across the figure; inches
COLUMNS, TILE_HEIGHT, TILE_GAP = 3, 0.95, 0.62  # of the overview; inches
_SHADES = {"drift": (VERMILION, "drift or distortion"), "noisy": (PURPLE, "noisy")}


def check_figure(checks: Sequence[tuple[str, DataCheck]]) -> Figure:
    """Each check comes with its label."""
    with house_style():
        return _single(*checks[0]) if len(checks) == 1 else _overview(checks)


def _scattered(found: DataCheck) -> Mask:
    """The wild points and the noisy ranges, unless they are all there is to see."""
    mask = found.points_in("wild", "noisy")
    return mask & ~mask.all()


def _single(label: str, found: DataCheck) -> Figure:
    lines = textwrap.wrap(found.summary, SUMMARY_LETTERS)
    top = 0.8 + TEXT_ROW * len(lines)
    height = top + panels.HEIGHT + BODE_HEIGHT + 0.5
    figure = Figure(figsize=(WIDTH, height))
    panels.headline(figure, drawable(label, 80), 9)
    figure.text(LEFT / WIDTH, 1.0 - 0.28 / height, "\n".join(lines), va="top")

    wild = _scattered(found)
    points = by_frequency(
        FittedPoints(found.spectrum.frequency_hz, found.spectrum.impedance, found.curve, ~wild, wild)
    )
    frequency, used = points.frequency_hz, points.used
    spectrum, view = SpectrumPanels.on(figure, top), fit_view(points)
    spectrum.draw(
        frequency[used], points.measured[used], label="data", ls="", marker="o", color=BLUE, mfc="none"
    )
    if wild.any():
        spectrum.draw(frequency[~used], points.measured[~used], label="wild or noisy", **WILD)
    spectrum.draw(frequency[used], points.model[used], label="Kramers–Kronig curve", color=VERMILION)
    spectrum.frame(view.whole, view.detail, frequency, view.modulus, view.phase)
    spectrum.mark_decades(frequency[used], points.model[used])
    if found.spectrum.unit == "ohm":
        for axes in vars(spectrum).values():
            for axis in (axes.xaxis, axes.yaxis):
                axis.set_label_text(axis.get_label_text().replace("·cm²", ""))
    spectrum.legend(figure, top - 0.45)

    axes = panel(figure, LEFT, top + panels.HEIGHT, FULL, BODE_HEIGHT)
    _draw_findings(axes, found)
    axes.set(ylabel=RESIDUAL, title="(e) Residuals")
    key = _key([axes])
    panels.legend_above(axes, key.values(), key, columns=5)
    return figure


def _overview(checks: Sequence[tuple[str, DataCheck]]) -> Figure:
    rows, pitch = math.ceil(len(checks) / COLUMNS), (FULL + 0.45) / min(COLUMNS, len(checks))
    figure = Figure(figsize=(WIDTH, 0.65 + rows * (TILE_HEIGHT + TILE_GAP)))
    for index, (label, found) in enumerate(checks):
        row, column = divmod(index, COLUMNS)
        axes = panel(
            figure, LEFT + column * pitch, 0.7 + row * (TILE_HEIGHT + TILE_GAP), pitch - 0.45, TILE_HEIGHT
        )
        _draw_findings(axes, found)
        axes.set_title(f"{drawable(label, 34)}\n{found.grade}", size=7)
        axes.tick_params(labelsize=6)
        if index + COLUMNS < len(checks):
            axes.set_xlabel("")
        if column == 0:
            axes.set_ylabel("Residual (%)")
    key = _key(figure.axes)
    figure.legend(key.values(), key, loc="upper center", ncols=5)
    return figure


def _draw_findings(axes: Axes, found: DataCheck) -> None:
    # The check's own residual is data − curve; every plot shows the model minus the data.
    draw_residuals(
        axes, found.spectrum.frequency_hz, -found.residual, _scattered(found), "wild or noisy point"
    )
    for suspect in found.ranges:
        if suspect.kind in _SHADES:
            colour, name = _SHADES[suspect.kind]
            axes.axvspan(suspect.low_hz, suspect.high_hz, color=colour, alpha=0.12, lw=0, label=name)


def _key(all_axes: Sequence[Axes]) -> dict[str, Artist]:
    """Each label once, with its handle."""
    pairs = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in all_axes)
    return {label: handle for one in pairs for handle, label in one}
