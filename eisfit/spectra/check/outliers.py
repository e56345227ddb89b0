"""Isolated wild points: far from the model, and unlike their neighbours' residuals."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from eisfit.arrays import Complexes, Floats, Mask

SIGMAS = 5.0
SMALLEST = 0.02  # of |Z|; a point nearer than this is never called wild
FEWEST_POINTS = 12
REACH = 3  # neighbours on each side that a point is compared with
LARGEST_SHARE = 1.0 / 3.0  # more than this are not isolated
RAYLEIGH_MEDIAN = 1.177  # of |complex noise|, in standard deviations of one part
LOCAL_NOISE_LIMIT = 0.01  # up to this, or three times the general level, local scatter counts as noise


def _windows(values: Floats, reach: int) -> Floats:
    """The 2·reach + 1 values around each one; at the ends the window slides inwards."""
    windows = sliding_window_view(values, 2 * reach + 1)
    return windows[np.clip(np.arange(len(values)) - reach, 0, len(windows) - 1)]


def _running_median(values: Floats, reach: int) -> Floats:
    return np.sort(_windows(values, reach), axis=1)[:, reach]


def _surprise(values: Complexes) -> Floats:
    """The distance to the running median.

    At the ends that median lags behind a trend, so the line through the next two points counts too.
    """
    median = _running_median(values.real, REACH) + 1j * _running_median(values.imag, REACH)
    distance, bend = np.abs(values - median), np.abs(np.diff(values, 2))
    distance[:REACH] = np.minimum(distance[:REACH], bend[:REACH])
    distance[-REACH:] = np.minimum(distance[-REACH:], bend[-REACH:])
    return distance


def _noise(values: Complexes) -> Floats:
    """The standard deviation at each point, from second differences, which smooth misfit hardly enters."""
    bend = np.abs(np.diff(values, 2)) / (RAYLEIGH_MEDIAN * np.sqrt(6.0))
    general = float(np.median(bend))
    local = _running_median(np.concatenate([bend[:1], bend, bend[-1:]]), 5)
    return np.clip(local, general, max(3.0 * general, LOCAL_NOISE_LIMIT))


def suspects(impedance: Complexes) -> Mask:
    """Points to hold back from the first fit, judged without a model."""
    if len(impedance) < FEWEST_POINTS:
        return np.zeros(len(impedance), bool)
    logarithm = np.log(impedance)
    return _if_isolated(_surprise(logarithm) > np.maximum(SIGMAS * _noise(logarithm), 4.0 * SMALLEST))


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
    return _if_isolated(wild)


def _if_isolated(wild: Mask) -> Mask:
    return wild if wild.mean() <= LARGEST_SHARE else np.zeros_like(wild)
