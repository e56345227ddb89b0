"""Test whether a spectrum departs smoothly from causality, as it does when the cell drifts."""

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.spectra.check.circuit_fit import CircuitFit, Problem

_SIGNIFICANCE = 2e-3
_DRIFT_FLOOR = 3e-3  # a departure below this fraction of |Z| does not matter, however certain
_TRIAL_CUTS = 6


def acausal_departure(problem: Problem, weights: Floats, noise: float, causal: CircuitFit) -> Floats | None:
    """What the acausal elements add at each point, relative to |Z|; None unless an F-test needs them.

    `causal` is the fit without them, at the same weights and noise.
    """
    from scipy.special import fdtrc

    free = problem.fit(weights, noise, causal=False)
    departure = np.abs(free.curve - causal.curve) / problem.size * np.sqrt(weights)
    gain = max(causal.cost - free.cost, 0) / problem.acausal_count / max(free.noise, 1e-9) ** 2
    is_significant = fdtrc(problem.acausal_count, free.freedom, gain) < _SIGNIFICANCE
    return departure if is_significant and departure.max() > _DRIFT_FLOOR else None


def drifting_span(departure: Floats) -> tuple[int, int]:
    """The first and last point at which the departure reaches half its peak."""
    marked = np.flatnonzero(departure >= departure.max() / 2)
    return int(marked[0]), int(marked[-1])


def steady_window(problem: Problem, weights: Floats, noise: float, span: tuple[int, int]) -> tuple[int, int]:
    """The first and last point after the least cut that removes the drift; all points if a third will not."""
    used = np.flatnonzero(weights)
    end = len(weights) - 1
    most = len(used) // 3
    middle = used[len(used) // 2]  # a departure across the sweep is not the fault of one end
    for cut in np.unique(np.linspace(1, most, _TRIAL_CUTS).astype(int)):
        trials = [(int(used[cut]), end)] if span[1] < middle else []
        trials += [(0, int(used[-1 - cut]))] if span[0] > middle else []
        for first, last in trials:
            trial_weights = np.zeros_like(weights)
            trial_weights[first : last + 1] = weights[first : last + 1]
            causal = problem.fit(trial_weights, noise, causal=True)
            if acausal_departure(problem, trial_weights, noise, causal) is None:
                return first, last
    return 0, end
