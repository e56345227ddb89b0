"""What a plot shows, for the figures and the report alike: limits that a few points cannot stretch."""

import math
from dataclasses import dataclass

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Mask
from eisfit.results.content import FittedPoints
from eisfit.results.records import ProfileResult
from eisfit.spectra.check.voigt import running_median

Range = tuple[float, float]
NEAR = 0.25  # a point this share of the range beyond the rest is still taken in
MARGIN = 0.06
ON_DECADE = 0.002  # decades; instruments end a sweep at 1.0016 Hz for 1 Hz
WIDEST_BAND = 30.0  # the factor beyond a profile at which its band is cut off


@dataclass(frozen=True)
class Box:
    """Limits of a Nyquist plot, in Re Z and −Im Z."""

    x: Range
    y: Range

    def shaped(self, aspect: float) -> "Box":
        """Grown until its width is `aspect` times its height."""
        width, height = self.x[1] - self.x[0], self.y[1] - self.y[0]
        spare = max(aspect * height - width, 0.0)
        left = min(spare / 2.0, max(self.x[0], 0.0) + 0.05 * spare)  # little room for a negative Re Z
        top = self.y[0] + max(height, width / aspect)
        return Box((self.x[0] - left, self.x[1] + spare - left), (self.y[0], top))

    def holds(self, impedance: Complexes) -> Mask:
        return within(impedance.real, self.x) & within(-impedance.imag, self.y)


def within(values: Floats, limits: Range) -> Mask:
    return (values >= limits[0]) & (values <= limits[1])


def by_frequency(points: FittedPoints) -> FittedPoints:
    order = np.argsort(points.frequency_hz, kind="stable")
    return FittedPoints(*(column[order] for column in vars(points).values()))


def residual_percent(points: FittedPoints) -> Complexes:
    return 100.0 * points.residual


def limits(core: Floats, others: Floats, size: float = 0.0) -> Range:
    """All of `core`, and those of `others` that lie near it by the measure of its range, or of `size`."""
    core = core[np.isfinite(core)]
    low, high = (float(core.min()), float(core.max())) if len(core) else (0.0, 0.0)
    size = max(size, high - low) or abs(high) or 1.0
    near = others[within(others, (low - NEAR * size, high + NEAR * size))]
    return float(near.min(initial=low)) - MARGIN * size, float(near.max(initial=high)) + MARGIN * size


def arcs_of(impedance: Complexes) -> Complexes:
    """Without the cable's inductive tail. The frequencies ascend."""
    capacitive = np.flatnonzero(impedance.imag < 0.0)
    return impedance[: capacitive[-1] + 1] if len(capacitive) > 1 else impedance


def whole_box(arcs: Complexes, others: Complexes) -> Box:
    arcs = arcs[np.isfinite(arcs)]
    heights = np.append(-arcs.imag, 0.0)
    size = float(max(np.ptp(arcs.real) if len(arcs) else 0.0, np.ptp(heights)))
    x = limits(arcs.real, others.real, size)
    # Below the axis only a short piece of the tail is worth its room.
    low, high = limits(heights, -others.imag[-others.imag > heights.min() - 0.1 * size], size)
    return Box(x, (low, high + MARGIN * size))


def detail_box(curves: list[Complexes]) -> Box:
    """The high-frequency end, where proton transport shows. The frequencies of each curve ascend."""
    corners = []
    for arcs in map(arcs_of, curves):
        run, rise = arcs.real - arcs.real[-1], -arcs.imag
        side = 0.2 * max(run.max(), rise.max())
        is_blocking = rise[0] > 1.5 * run.max()
        if is_blocking and len(shallow := np.flatnonzero(rise < 1.5 * run)):
            side = min(2.0 * rise[max(shallow[0] - 1, 0)], rise[0])  # past the knee of the 45° line
        elif is_blocking:
            side = min(side, abs(arcs[-1]))  # the cable's inductance hides that line
        side = side if side > 0.0 else abs(arcs[-1]) or 1.0
        foot = min(rise[-1], 0.0) if rise[-1] < side else rise[-1]
        corners.append((arcs.real[-1] - 0.2 * side, arcs.real[-1] + side, foot - 0.25 * side, foot + side))
    left, right, bottom, top = np.transpose(corners)
    return Box((left.min(), right.max()), (bottom.min(), top.max()))


@dataclass(frozen=True)
class FitView:
    whole: Box
    detail: Box
    modulus: Range
    phase: Range  # of −phase, in degrees
    residual: Range  # in per cent


def fit_view(points: FittedPoints) -> FitView:
    """For points in the order of `by_frequency`."""
    measured, model = points.measured, points.model[points.used]
    tame = ~points.outlier
    smooth = running_median(measured[tame].real, 2) + 1j * running_median(measured[tame].imag, 2)
    # What lies below the window belongs to the picture of the cell; what lies above is mostly cable.
    reached = points.frequency_hz[tame] <= points.frequency_hz[points.used].max()
    core = np.concatenate([smooth, model])
    residual = residual_percent(points)
    parts = np.abs([residual.real, residual.imag])
    largest = max(limits(np.append(parts[:, points.used], 0.0), parts.ravel())[1], 1e-6)
    return FitView(
        whole_box(np.concatenate([arcs_of(smooth[reached]), arcs_of(model)]), measured),
        detail_box([model]),
        modulus_limits(core, measured),
        limits(minus_phase(core), minus_phase(measured)),
        (-largest, largest),
    )


def minus_phase(impedance: Complexes) -> Floats:
    return -np.degrees(np.angle(impedance))


def modulus_limits(core: Complexes, others: Complexes) -> Range:
    low, high = limits(*(np.log(np.abs(values[values != 0.0])) for values in (core, others)))
    return math.exp(low), math.exp(high)


def decades(frequency: Floats, impedance: Complexes) -> list[tuple[str, complex]]:
    """Where the drawn curve passes each power of ten. The frequencies ascend."""
    logarithm = np.log10(frequency)
    powers = range(math.ceil(logarithm[0] - ON_DECADE), math.floor(logarithm[-1] + ON_DECADE) + 1)
    return [(_decade_name(power), complex(np.interp(power, logarithm, impedance))) for power in powers]


def _decade_name(power: int) -> str:
    shift = 0 if power == -1 else min(max(3 * (power // 3), -3), 6)
    prefix = {-3: "m", 0: "", 3: "k", 6: "M"}[shift]
    return f"{10.0 ** (power - shift):g} {prefix}Hz"


@dataclass(frozen=True, eq=False)
class Band:
    """A profile in the unit that people use. An end that is unknown or far off lies beyond `limits`."""

    x: Floats
    value: Floats
    lower: Floats
    upper: Floats
    limits: Range
    is_cut: bool


def profile_band(profile: ProfileResult, factor: float) -> Band:
    value, lower, upper = (
        factor * np.array(curve, float) for curve in (profile.value, profile.lower, profile.upper)
    )
    floor, ceiling = np.nanmin(value) / WIDEST_BAND, np.nanmax(value) * WIDEST_BAND
    lower = np.clip(np.nan_to_num(lower, nan=0.0), floor / 2.0, None)
    upper = np.clip(np.nan_to_num(upper, nan=np.inf), None, ceiling * 2.0)
    low, high = float(max(lower.min() / 1.1, floor)), float(min(upper.max() * 1.1, ceiling))
    is_cut = bool(lower.min() < low or upper.max() > high)
    return Band(np.array(profile.x, float), value, lower, upper, (low, high), is_cut)
