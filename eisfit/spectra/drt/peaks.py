"""The peaks of a distribution, and the stretch of τ that each one owns."""

import math
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from eisfit.arrays import Floats
from eisfit.spectra.drt.inversion import STEP, Inversion

BAND_SIGMAS = 1.96  # the band holds 95 %
_AREA_SIGMAS = 3.0  # stricter than the band, as noise has some ten places in which to make a bump
_SMALLEST_AREA = 0.01  # of |Z| at the peak's frequency; instruments distort by about as much
# Arcs overlap, so an area between two valleys is not quite that of one arc. Two doubts join the noise's:
_TAIL_LENGTH = 1.0  # in ln τ; an arc's tail past a valley has about this times the height there
_HIDDEN_TAIL = 0.02  # of its own and each neighbour's area: what an arc with n = 0.9 has beyond a decade
_FLANK = 2.0  # a summit nearer than this factor to an end of the sweep may be a slope that goes on rising


@dataclass(frozen=True)
class Peak:
    time_constant: float  # s, of the summit
    resistance: float  # the area, in the spectrum's unit; negative for an inductive loop
    stderr: float  # of the resistance, one standard deviation from noise and overlap
    span: tuple[float, float]  # the time constants between which the area is taken
    in_range: bool  # both flanks of the summit were measured; otherwise the peak is extrapolated
    model_resistance: float | None = None  # a fitted model's area over the same span
    # By part of that model. They sum to 1, and there are none if the model has no such peak.
    shares: dict[str, float] = field(default_factory=dict)

    @property
    def frequency_hz(self) -> float:
        return 1 / (2 * np.pi * self.time_constant)


def find_peaks(inversion: Inversion, measured: tuple[float, float]) -> tuple[Peak, ...]:
    """From fast to slow. `measured` is the range of τ that the sweep covers."""
    tau, gamma, spread = inversion.time_constant, inversion.gamma, inversion.spread
    peaks = []
    for sign in (1, -1):
        height = np.maximum(sign * gamma, 0)
        for summit, first, last in _hills(height, spread, inversion.modulus):
            weights = _area_weights(height, first, last)
            place = float(tau[summit] * np.exp(STEP * _summit_offset(height, summit)))
            area = float(weights @ gamma)
            valleys = _TAIL_LENGTH * _padded(height)[[first + 1, last + 1]]
            stderr = math.hypot(*(weights @ spread), *valleys)
            span = float(tau[max(first, 0)]), float(tau[min(last, len(tau) - 1)])
            peaks.append(
                Peak(place, area, stderr, span, _FLANK * measured[0] <= place <= measured[1] / _FLANK)
            )
    peaks.sort(key=lambda peak: peak.time_constant)
    return tuple(_with_tails(peak, peaks[max(index - 1, 0) : index + 2]) for index, peak in enumerate(peaks))


def _with_tails(peak: Peak, with_neighbours: list[Peak]) -> Peak:
    tails = (_HIDDEN_TAIL * one.resistance for one in with_neighbours)
    return replace(peak, stderr=math.hypot(peak.stderr, *tails))


def _hills(height: Floats, spread: Floats, modulus: Floats) -> list[tuple[int, int, int]]:
    """Each summit with its two feet. The weakest is merged into its neighbour until all stand out."""
    padded = _padded(height)
    summits = np.flatnonzero((height > padded[:-2]) & (height >= padded[2:])).tolist()
    while summits:
        hills = [(summit, *feet) for summit, feet in zip(summits, _feet(height, summits), strict=True)]
        strengths = [_strength(height, spread, modulus, *hill) for hill in hills]
        if min(strengths) >= 1:
            return hills
        del summits[int(np.argmin(strengths))]
    return []


def _feet(height: Floats, summits: list[int]) -> list[tuple[int, int]]:
    """The lowest point between neighbouring summits, or the first zero. -1 and len are past the grid."""
    valleys = [left + int(height[left:right].argmin()) for left, right in pairwise(summits)]
    zeros = np.flatnonzero(_padded(height) == 0) - 1
    return [
        (max(before, int(zeros[zeros < summit][-1])), min(after, int(zeros[zeros > summit][0])))
        for summit, before, after in zip(summits, [-1, *valleys], [*valleys, len(height)], strict=True)
    ]


def _strength(height: Floats, spread: Floats, modulus: Floats, summit: int, first: int, last: int) -> float:
    """At least 1 if the hill rises clear of the band at its higher foot, and has an area that counts."""
    rise, doubt = height[summit], np.linalg.norm(spread[summit])
    if saddles := [foot for foot in (first, last) if 0 <= foot < len(height) and height[foot] > 0]:
        saddle = max(saddles, key=height.__getitem__)
        rise, doubt = rise - height[saddle], np.linalg.norm(spread[summit] - spread[saddle])
    weights = _area_weights(height, first, last)
    least_area = max(_AREA_SIGMAS * np.linalg.norm(weights @ spread), _SMALLEST_AREA * modulus[summit])
    return float(min(rise / (BAND_SIGMAS * doubt), weights @ height / least_area))


def _area_weights(height: Floats, first: int, last: int) -> Floats:
    """The trapezoidal rule, so that two hills share the valley between them."""
    index = np.arange(len(height))
    inside, feet = (first < index) & (index < last), (index == first) | (index == last)
    return STEP * (inside + 0.5 * feet) * (height > 0)


def _padded(height: Floats) -> Floats:
    """With the zero that γ is taken to be past each end of the grid."""
    return np.concatenate([[0.0], height, [0.0]])


def _summit_offset(height: Floats, summit: int) -> float:
    """The vertex of the parabola through the summit and its neighbours, in grid steps."""
    before, top, after = _padded(height)[summit : summit + 3]
    return float(0.5 * (before - after) / (before - 2 * top + after))
