"""Where the measured points meet the real axis, read as from a Nyquist plot. No model is used."""

import math
from statistics import NormalDist

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.results.content import FittedPoints, ParameterResult

INTERCEPTS = ("real_axis_intercept", "low_frequency_resistance")
UNIT = "ohm cm2"
WIDEST = 0.2  # of the value; a wider interval means that noise hides the crossing
NOISE_POINTS = 12  # about a crossing; noise often grows toward the ends of a sweep
# A sweep that ends above the axis has reached it, if −Im Z is below both these shares.
OF_MODULUS, OF_APEX = 0.02, 0.2


def intercept_results(
    points: FittedPoints, confidence: float, *, under_load: bool
) -> dict[str, ParameterResult]:
    """Without a current there is no arc that could close, so no low-frequency resistance."""
    found = intercepts(points.frequency_hz[points.used], points.measured[points.used], confidence)
    return dict(zip(INTERCEPTS if under_load else INTERCEPTS[:1], found, strict=False))


def intercepts(frequency_hz: Floats, impedance: Complexes, confidence: float = 0.95) -> list[ParameterResult]:
    """The high-frequency and the low-frequency end of the capacitive arcs.

    Each is the first meeting with the axis on the way out from the arcs' apex, so neither a cable's
    resonance nor the far end of an inductive loop counts. The limits allow for the scatter of the points.
    """
    order = np.argsort(frequency_hz, kind="stable")
    frequency, z = frequency_hz[order], impedance[order]
    height = _despiked(-z.imag)
    if len(z) < 4 or height.max() <= 0.0:
        return [_unread("cannot be read: the points form no capacitive arc")] * 2
    apex, quantile = _apex(height), NormalDist().inv_cdf(0.5 + confidence / 2.0)
    return [
        _read(frequency[way], z[way], height[way], outward, quantile)
        for way, outward in ((slice(apex, None), -1.0), (slice(apex, None, -1), 1.0))
    ]


def _despiked(values: Floats) -> Floats:
    """A running median of three, which leaves a monotonic stretch as it is."""
    if len(values) < 3:
        return values
    inner = np.median([values[:-2], values[1:-1], values[2:]], axis=0)
    return np.concatenate([values[:1], inner, values[-1:]])


def _apex(height: Floats) -> int:
    """Of the longest capacitive stretch, as wild points at an end of the sweep can be higher."""
    stretches = np.split(np.arange(len(height)), np.flatnonzero(np.diff(height > 0.0)) + 1)
    longest = max((one for one in stretches if height[one[0]] > 0.0), key=len)
    return int(longest[np.argmax(height[longest])])


def _read(
    frequency: Floats, z: Complexes, height: Floats, outward: float, quantile: float
) -> ParameterResult:
    """The points run from the apex to an end of the sweep. `outward` is the sign in which Re Z then moves."""

    def real_at(level: float) -> float:
        """Re Z where the curve first comes down to this height, or else at its end."""
        if height.min() > level or (i := int(np.argmax(height <= level))) == 0:
            return float(z.real[-1 if height.min() > level else 0])
        return float(np.interp(level, height[[i, i - 1]], z.real[[i, i - 1]]))

    crosses = height.min() <= 0.0
    nearest = int(np.argmax(height <= 0.0)) if crosses else len(z) - 1
    value, margin = real_at(0.0), quantile * _noise(z[: nearest + NOISE_POINTS // 2][-NOISE_POINTS:])
    # A chord misses a smooth curve by up to an eighth of the second difference.
    bends = np.abs(np.diff(z[max(nearest - 2, 0) : nearest + 2], 2))
    margin = math.hypot(margin, bends.max(initial=0.0) / 8.0)
    gap = 0.0 if crosses else float(height[-1])
    if gap > min(OF_MODULUS * abs(z[-1]), OF_APEX * height[0]):
        remark = f"is not reached: the points end at {frequency[-1]:.3g} Hz, above the real axis"
        limit = value - outward * margin
        return _unread(remark, lower=limit) if outward > 0.0 else _unread(remark, upper=limit)
    # Noise in Im Z moves the crossing along the curve. A curve that stops short may go on at 45°.
    shifts = [real_at(margin) - value, real_at(-margin) - value, outward * gap, 0.0]
    lower, upper = value - math.hypot(margin, min(shifts)), value + math.hypot(margin, max(shifts))
    if upper - lower > WIDEST * value:
        return ParameterResult(value, UNIT, None, lower, upper, "undetermined", "is blurred by noise")
    reason = f"is Re Z at {frequency[-1]:.3g} Hz, where the points end just above the axis"
    return ParameterResult(value, UNIT, None, lower, upper, "determined", None if crosses else reason)


def _unread(reason: str, lower: float | None = None, upper: float | None = None) -> ParameterResult:
    return ParameterResult(None, UNIT, None, lower, upper, "undetermined", reason)


def _noise(z: Complexes) -> float:
    """Of each part. Third differences remove a smooth curve, and have 20 times the variance of the noise."""
    differences = np.diff(z, min(3, len(z) - 1)) if len(z) > 1 else np.zeros(1)
    return float(np.sqrt(np.mean(np.abs(differences) ** 2) / (2 * 20)))
