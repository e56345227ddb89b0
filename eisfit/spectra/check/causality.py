"""Tell from the data whether a column holds Im Z or -Im Z.

Re Z fixes Im Z, up to a series inductance and capacitance: Im Z ≈ (π/2) d(Re Z)/d(ln ω). So a causal
circuit follows a spectrum and fails on its mirror image, however many points the cable makes inductive.
"""

import numpy as np

from eisfit.base.arrays import Complexes, Floats, stack_parts
from eisfit.spectra.check.voigt import running_median, voigt_basis

_MIN_POINTS = 5
_MAX_POINTS = 150
_RESOLUTION = 2e-3  # misfits below this fraction of |Z| count as equal
_RIDGE = 1e-3
_ROBUST_ROUNDS = 3


def causal_sign(frequency: Floats, impedance: Complexes) -> int:
    """+1 if Im Z has the physical sign, -1 if it is negated, 0 if the data cannot tell."""
    order = np.lexsort((impedance.real, frequency))[:: len(frequency) // _MAX_POINTS + 1]
    frequency, impedance = frequency[order], impedance[order]
    if np.count_nonzero(np.diff(frequency)) + 1 < _MIN_POINTS:
        return 0
    size = running_median(np.abs(impedance), 2)
    design = stack_parts(voigt_basis(frequency, per_decade=2, margin_decades=0.5) / size[:, None])
    design /= np.linalg.norm(design, axis=0)
    readings = [stack_parts(z / size) for z in (impedance, impedance.conj())]
    # In a narrow window negative elements can mimic the mirror image. A passive circuit cannot.
    for misfit, needed_ratio in ((_causal_misfit, 1.5), (_passive_misfit, 2.0)):
        kept, mirrored = (misfit(design, reading) for reading in readings)
        if sign := _clear_winner(kept, mirrored, needed_ratio):
            return sign
    return 0


def _clear_winner(kept: Floats, mirrored: Floats, needed_ratio: float) -> int:
    """Compare the misfits point by point on a log scale, so that a wild point is one vote."""
    evidence = np.log((mirrored + _RESOLUTION) / (kept + _RESOLUTION))
    mean, standard_error = evidence.mean(), evidence.std(ddof=1) / np.sqrt(len(evidence))
    return int(np.sign(mean)) if abs(mean) > max(np.log(needed_ratio), 4 * standard_error) else 0


def _causal_misfit(design: Floats, target: Floats) -> Floats:
    weights = np.ones(len(target))
    penalty = _RIDGE * np.eye(design.shape[1])
    for _ in range(_ROBUST_ROUNDS):
        weighted = design.T * weights
        fitted = design @ np.linalg.solve(weighted @ design + penalty, weighted @ target)
        misfit, weights = _misfit_and_weights(target - fitted)
    return misfit


def _passive_misfit(design: Floats, target: Floats) -> Floats:
    from scipy.optimize import nnls

    weights = np.ones(len(target))
    for _ in range(_ROBUST_ROUNDS):
        root = np.sqrt(weights)
        try:
            elements, _ = nnls(design * root[:, None], target * root, maxiter=50 * design.shape[1])
        except RuntimeError:  # no convergence, so no evidence
            return np.full(len(target) // 2, np.nan)
        misfit, weights = _misfit_and_weights(target - design @ elements)
    return misfit


def _misfit_and_weights(residual: Floats) -> tuple[Floats, Floats]:
    misfit = np.hypot(*residual.reshape(2, -1))
    typical = np.sort(misfit)[len(misfit) // 2] + _RESOLUTION
    weights = 1 / (1 + (misfit / (3 * typical)) ** 2)
    return misfit, np.concatenate([weights, weights])
