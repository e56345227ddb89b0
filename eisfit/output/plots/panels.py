"""The panels that several figures have in common: Nyquist, Bode and residuals."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from eisfit.base.arrays import Complexes, Floats, Mask
from eisfit.output.plots import labels
from eisfit.output.plots.colours import BLACK, GREEN, GREY, PURPLE
from eisfit.output.plots.marks import label_marks
from eisfit.output.plots.style import WIDTH, panel
from eisfit.output.plots.views import Box, Range, decades, limits, minus_phase, within

# In inches.
LEFT, RIGHT, HALF, FULL = 0.7, 4.2, 2.75, 6.25
NYQUIST_WIDTH, NYQUIST_HEIGHT, BODE_HEIGHT, GAP = 3.45, 2.05, 1.35, 0.62
HEIGHT = NYQUIST_HEIGHT + BODE_HEIGHT + 2.0 * GAP
WILD: dict[str, Any] = {"linestyle": "", "marker": "x", "color": PURPLE, "markersize": 5, "mew": 1.3}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


@dataclass(frozen=True)
class SpectrumPanels:
    whole: Axes
    detail: Axes
    modulus: Axes
    phase: Axes

    @classmethod
    def on(cls, figure: Figure, top: float) -> "SpectrumPanels":
        below = top + NYQUIST_HEIGHT + GAP
        return cls(
            panel(figure, LEFT, top, NYQUIST_WIDTH, NYQUIST_HEIGHT),
            panel(figure, LEFT + FULL - NYQUIST_HEIGHT, top, NYQUIST_HEIGHT, NYQUIST_HEIGHT),
            panel(figure, LEFT, below, HALF, BODE_HEIGHT),
            panel(figure, RIGHT, below, HALF, BODE_HEIGHT),
        )

    def draw(self, frequency: Floats, impedance: Complexes, **look: Any) -> None:
        for axes in (self.whole, self.detail):
            axes.plot(impedance.real, -impedance.imag, **look)
        self.modulus.plot(frequency, np.abs(impedance), **look)
        self.phase.plot(frequency, minus_phase(impedance), **look)

    def frame(self, whole: Box, detail: Box, frequency: Floats, modulus: Range, phase: Range) -> None:
        _frame_nyquist(self.whole, whole.shaped(NYQUIST_WIDTH / NYQUIST_HEIGHT), "(a) Nyquist plot", 7)
        _frame_nyquist(self.detail, detail.shaped(1.0), "(b) High-frequency end", 4)
        self.modulus.set(ylabel=labels.MODULUS, title="(c) Modulus")
        positive_axis(self.modulus, modulus)
        self.phase.set(ylabel=labels.PHASE, title="(d) Phase", ylim=phase)
        for axes in (self.modulus, self.phase):
            frequency_axis(axes, frequency)

    def mark_decades(self, frequency: Floats, impedance: Complexes, colour: Any = BLACK) -> None:
        """Last of all, as the labels avoid what is drawn. The frequencies ascend."""
        for axes in (self.whole, self.detail):
            label_marks(axes, decades(frequency, impedance), colour)

    def legend(self, figure: Figure, top: float) -> None:
        """In one row, `top` inches down."""
        place = (LEFT / WIDTH, 1.0 - top / figure.get_figheight())
        handles = self.whole.get_legend_handles_labels()
        figure.legend(*handles, loc="upper left", bbox_to_anchor=place, ncols=5, borderaxespad=0, borderpad=0)


def _frame_nyquist(axes: Axes, box: Box, title: str, ticks: int) -> None:
    axes.set(xlim=box.x, ylim=box.y, aspect="equal", xlabel=labels.REAL, ylabel=labels.IMAGINARY, title=title)
    axes.xaxis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    zero_line(axes)


def zero_line(axes: Axes) -> None:
    axes.axhline(0.0, color=GREY, linewidth=0.5, zorder=0)


def _power_of_ten(value: float, _position: int | None) -> str:
    return "10" + str(round(math.log10(value))).translate(_RAISED)


def _log_ticks(axis: Axis, limits: Range) -> None:
    low, high = map(math.log10, limits)
    powers = np.array([10.0**power for power in range(math.floor(low), math.ceil(high) + 1)])
    if limits[1] > 100.0 * limits[0]:
        ticks = powers[:: 1 + len(powers) // 12]
        axis.set_major_formatter(FuncFormatter(_power_of_ten))
    else:
        ticks = np.outer(powers, [1.0, 2.0, 5.0]).ravel()
        axis.set_major_formatter("{x:g}")
    axis.set_major_locator(FixedLocator(ticks[within(ticks, limits)].tolist()))
    axis.set_minor_locator(NullLocator())  # they would take as long as all the rest


def frequency_axis(axes: Axes, frequency: Floats) -> None:
    limits = float(frequency.min()) / 1.4, float(frequency.max()) * 1.4
    axes.set(xscale="log", xlim=limits, xlabel=labels.FREQUENCY)
    _log_ticks(axes.xaxis, limits)


def positive_axis(axes: Axes, limits: Range) -> None:
    """The y axis, logarithmic if it spans more than a decade."""
    if limits[1] > 10.0 * limits[0]:
        axes.set_yscale("log")
        _log_ticks(axes.yaxis, limits)
    axes.set_ylim(limits)


def remark(axes: Axes, text: str) -> None:
    """Above the panel, where it can cover no data."""
    axes.set_title(text, loc="right", size=7, color="#555555")


def headline(figure: Figure, text: str, size: float) -> None:
    figure.suptitle(text, x=LEFT / WIDTH, y=1.0 - 0.08 / figure.get_figheight(), ha="left", size=size)


def legend_above(axes: Axes, *entries: Any, columns: int = 4) -> None:
    place: dict[str, Any] = {"loc": "lower right", "bbox_to_anchor": (1.0, 1.0), "borderaxespad": 0}
    axes.legend(*entries, ncols=columns, borderpad=0.2, fontsize=7, **place)


def draw_parts(axes: Axes, frequency: Floats, residual: Complexes, size: float) -> None:
    axes.plot(frequency, residual.real, "o-", color=BLACK, lw=0.5, ms=size, label="real")
    axes.plot(frequency, residual.imag, "s-", color=GREEN, lw=0.5, ms=size + 0.5, mfc="w", label="imaginary")


def draw_residuals(axes: Axes, frequency: Floats, residual: Complexes, wild: Mask, wild_label: str) -> None:
    """In per cent. Wild points do not set the scale: one beyond it is marked on the edge."""
    order = np.argsort(frequency, kind="stable")
    frequency, percent, wild = frequency[order], 100.0 * residual[order], wild[order]
    tame = ~wild & np.isfinite(percent)
    draw_parts(axes, frequency[tame], percent[tame], 2.0)
    sizes = np.abs([percent.real, percent.imag])
    edge = max(limits(np.append(sizes[:, tame], 0.0), sizes.ravel())[1], 1e-3)
    if wild.any():
        larger = np.where(sizes[0] > sizes[1], percent.real, percent.imag)[wild]
        height = np.nan_to_num(larger, nan=edge).clip(-edge, edge)
        axes.plot(frequency[wild], height, clip_on=False, label=wild_label, **WILD)
    axes.set_ylim(-edge, edge)
    frequency_axis(axes, frequency)
    zero_line(axes)
