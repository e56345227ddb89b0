"""Isolated wild points: far from the model, and unlike their neighbours' residuals."""

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Mask
from eisfit.spectra.check.voigt import running_median

SIGMAS = 5.0
SMALLEST = 0.02  # of |Z|; a point nearer than this is never called wild
FEWEST_POINTS = 12
REACH = 3  # neighbours on each side that a point is compared with
WIDE_REACH = 5  # likewise, for the local noise and slope
LARGEST_SHARE = 1.0 / 3.0  # more than this are not isolated
RAYLEIGH_MEDIAN = 1.177  # of |complex noise|, in standard deviations of one part
LOCAL_NOISE_LIMIT = 0.01  # up to this, or three times the general level, local scatter counts as noise
# A step continues a trend if it differs from the last few steps' sum by at most this many times that sum.
# A departure may then triple from point to point, but may neither jump out of the noise nor turn back.
TREND_TOLERANCE = 1.5
ONE_SIDED = 0.85  # length of the mean direction of a run of residuals: they agree to about 30 degrees


def _median_nearby(values: Complexes, reach: int) -> Complexes:
    """Not mirrored at the ends, where a wild point would then count twice."""
    real, imag = (running_median(part, reach, mirror=False) for part in (values.real, values.imag))
    return real + 1j * imag


def _surprise(values: Complexes) -> Floats:
    """The distance to the running median.

    At the ends that median lags behind a trend, so the line through the next two points counts too.
    """
    distance, bend = np.abs(values - _median_nearby(values, REACH)), np.abs(np.diff(values, 2))
    distance[:REACH] = np.minimum(distance[:REACH], bend[:REACH])
    distance[-REACH:] = np.minimum(distance[-REACH:], bend[-REACH:])
    return distance


def _noise(values: Complexes) -> Floats:
    """The standard deviation at each point, from second differences, which smooth misfit hardly enters."""
    bend = np.abs(np.diff(values, 2)) / (RAYLEIGH_MEDIAN * np.sqrt(6.0))
    general = float(np.median(bend))
    local = running_median(np.concatenate([bend[:1], bend, bend[-1:]]), WIDE_REACH, mirror=False)
    return np.clip(local, general, max(3.0 * general, LOCAL_NOISE_LIMIT))


def suspects(impedance: Complexes) -> Mask:
    """Points to hold back from the first fit, judged without a model."""
    if len(impedance) < FEWEST_POINTS:
        return np.zeros(len(impedance), bool)
    logarithm = np.log(impedance)
    if not ((surprise := _surprise(logarithm)) > 4.0 * SMALLEST).any():
        return np.zeros(len(impedance), bool)
    wild = surprise > np.maximum(SIGMAS * _noise(logarithm), 4.0 * SMALLEST)
    # The spectrum's own slope is no departure, and must not shelter a wild point.
    steps = np.diff(logarithm, prepend=logarithm[0])
    return _if_isolated(_without_trends(wild, np.cumsum(steps - _median_nearby(steps, WIDE_REACH))))


def find_outliers(measured: Complexes, model: Complexes, stated_noise: Floats | None = None) -> Mask:
    """For points in rising frequency. `stated_noise` is in proportion to each point's standard deviation."""
    wild = np.zeros(len(measured), bool)
    if len(measured) < FEWEST_POINTS:
        return wild
    residual = (measured - model) / np.abs(model)
    size = np.abs(residual)
    least = np.full(len(size), SMALLEST)
    if stated_noise is not None:
        relative = stated_noise / np.abs(model)
        least = np.maximum(least, SIGMAS * relative * np.median(size / relative))
    far = size > np.maximum(least, 3.0 * np.median(size))
    # Wild points hide each other, so those found are taken out and the rest judged again.
    while far.any() and (rest := np.flatnonzero(~wild)).size >= FEWEST_POINTS - 1:
        threshold = np.maximum(SIGMAS * _noise(residual[rest]), least[rest])
        unlike_neighbours = _surprise(residual[rest]) > np.maximum(threshold, 0.5 * size[rest])
        found = far[rest] & (size[rest] > threshold) & unlike_neighbours
        if not found.any():
            break
        wild[rest[found]] = True
    return (
        _if_isolated(_without_missed_ends(_without_trends(wild, residual), residual)) if wild.any() else wild
    )


def _without_trends(wild: Mask, values: Complexes) -> Mask:
    """Clear the points at either end that only carry on a departure which their inner neighbours began."""
    wild = wild.copy()
    for outwards in (np.arange(len(wild)), np.arange(len(wild))[::-1]):
        start = len(wild)
        while start > 0 and wild[outwards[max(start - REACH, 0) : start]].any():
            start -= 1
        for place in range(start, len(wild)):
            inner = outwards[:place][~wild[outwards[:place]]][-REACH - 2 :]
            if wild[point := outwards[place]] and inner.size:
                trend, step = values[inner[-1]] - values[inner[0]], values[point] - values[inner[-1]]
                wild[point] = abs(step - trend) > TREND_TOLERANCE * abs(trend)
    return wild


def _without_missed_ends(wild: Mask, residual: Complexes) -> Mask:
    """Clear an unbroken run at either end that lies to one side of the model, however much it scatters."""
    wild = wild.copy()
    for inwards in (np.arange(len(wild)), np.arange(len(wild))[::-1]):
        run = inwards[: wild[inwards].argmin()]
        if len(run) >= REACH and abs(np.mean(residual[run] / np.abs(residual[run]))) > ONE_SIDED:
            wild[run] = False
    return wild


def _if_isolated(wild: Mask) -> Mask:
    return wild if wild.mean() <= LARGEST_SHARE else np.zeros_like(wild)
