"""The Nyquist and Bode panels that a fit and a simulation have in common."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator, NullLocator

from eisfit.base.arrays import Complexes, Floats
from eisfit.output.plots import labels
from eisfit.output.plots.marks import label_marks
from eisfit.output.plots.style import BLACK, GREY, panel
from eisfit.output.plots.views import Box, Range, decades, minus_phase, within

# In inches.
LEFT, RIGHT, HALF, FULL = 0.7, 4.2, 2.75, 6.25
NYQUIST_WIDTH, NYQUIST_HEIGHT, BODE_HEIGHT, GAP = 3.45, 2.05, 1.35, 0.62
HEIGHT = NYQUIST_HEIGHT + BODE_HEIGHT + 2.0 * GAP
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
