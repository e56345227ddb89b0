"""Test whether a spectrum departs smoothly from causality, as it does when the cell drifts."""

import numpy as np

from eisfit.arrays import Floats, Mask
from eisfit.spectra.circuit_fit import Problem

_SIGNIFICANCE = 2e-3
_DRIFT_FLOOR = 2e-3  # a departure below this fraction of |Z| does not matter, however certain
_TRIAL_CUTS = 8


def find_drift(problem: Problem, weights: Floats, noise: float) -> Mask:
    """An F-test of the acausal elements. If they are needed, the points where they matter most."""
    from scipy.special import fdtrc

    causal, free = (problem.fit(weights, noise, causal=flag) for flag in (True, False))
    departure = np.abs(free.curve - causal.curve) / problem.size * np.sqrt(weights)
    gain = (causal.cost - free.cost) / problem.acausal_count / max(free.noise, 1e-9) ** 2
    if (
        departure.max() < _DRIFT_FLOOR
        or fdtrc(problem.acausal_count, free.freedom, max(gain, 0)) > _SIGNIFICANCE
    ):
        return np.zeros(len(weights), dtype=bool)
    marked = np.flatnonzero(departure >= departure.max() / 2)
    position = np.arange(len(weights))
    return (position >= marked[0]) & (position <= marked[-1]) & (weights > 0)


def steady_window(problem: Problem, weights: Floats, noise: float, drifting: Mask) -> tuple[int, int] | None:
    """The first and last point after the least cut at one end that removes the drift; at most half goes."""
    used = np.flatnonzero(weights)
    lower_half = np.flatnonzero(drifting).mean() <= used.mean()
    for cut in np.unique(np.linspace(0, len(used) // 2, _TRIAL_CUTS + 1).astype(int))[1:]:
        trials = (used[cut:], used[:-cut])
        for kept in trials if lower_half else trials[::-1]:
            trial_weights = np.zeros_like(weights)
            trial_weights[kept] = weights[kept]
            if not find_drift(problem, trial_weights, noise).any():
                return (int(kept[0]), len(weights) - 1) if kept[0] > used[0] else (0, int(kept[-1]))
    return None
