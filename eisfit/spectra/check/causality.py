"""Tell from the data whether a column holds Im Z or -Im Z.

Re Z fixes Im Z, up to a series inductance and capacitance: Im Z ≈ (π/2) d(Re Z)/d(ln ω). So a causal
circuit follows a spectrum and fails on its mirror image, however many points the cable makes inductive.
"""

from collections.abc import Callable
from typing import Any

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
    design, targets = coarse_circuit(frequency, impedance, _MIN_POINTS)
    # In a narrow window negative elements can follow the mirror image. A passive circuit cannot.
    for residual, needed_ratio in ((causal_residual, 1.5), (_passive_residual, 2.0)) if targets else ():
        kept, mirrored = (np.hypot(*residual(design, target)) for target in targets)
        if sign := _clear_winner(kept, mirrored, needed_ratio):
            return sign
    return 0


def coarse_circuit(frequency: Floats, impedance: Complexes, least: int) -> tuple[Floats, list[Floats]]:
    """A Voigt circuit's design, and as its targets Z and its mirror image; none below `least` frequencies."""
    order = np.lexsort((impedance.real, frequency))[:: len(frequency) // _MAX_POINTS + 1]
    frequency, impedance = frequency[order], impedance[order]
    if np.count_nonzero(np.diff(frequency)) + 1 < least:
        return np.empty(0), []
    size = running_median(np.abs(impedance), 2)
    design = stack_parts(voigt_basis(frequency, per_decade=2, margin_decades=0.5) / size[:, None])
    targets = [stack_parts(z / size) for z in (impedance, impedance.conj())]
    return design / np.linalg.norm(design, axis=0), targets


def _clear_winner(kept: Floats, mirrored: Floats, needed_ratio: float) -> int:
    """Compare the misfits point by point on a log scale, so that a wild point is one vote."""
    evidence = np.log((mirrored + _RESOLUTION) / (kept + _RESOLUTION))
    mean, standard_error = evidence.mean(), evidence.std(ddof=1) / np.sqrt(len(evidence))
    return int(np.sign(mean)) if abs(mean) > max(np.log(needed_ratio), 4 * standard_error) else 0


def causal_residual(design: Floats, target: Floats) -> Floats:
    """Of both parts, shape (2, points), after least squares with a ridge."""
    penalty = _RIDGE * np.eye(design.shape[1])
    return _reweighted(design, target, lambda a, b: np.linalg.solve(a.T @ a + penalty, a.T @ b))


def _passive_residual(design: Floats, target: Floats) -> Floats:
    from scipy.optimize import nnls

    try:
        return _reweighted(design, target, lambda a, b: nnls(a, b, maxiter=50 * design.shape[1])[0])
    except RuntimeError:  # no convergence, so no evidence
        return np.full((2, len(target) // 2), np.nan)


def _reweighted(design: Floats, target: Floats, solve: Callable[[Floats, Floats], Any]) -> Floats:
    """Cauchy weights keep wild points from pulling."""
    root = np.ones(len(target))
    for _ in range(_ROBUST_ROUNDS):
        parts = (target - design @ solve(design * root[:, None], target * root)).reshape(2, -1)
        misfit = np.hypot(*parts)
        root = np.tile(1 / np.hypot(1, misfit / (3 * (middle(misfit) + _RESOLUTION))), 2)
    return parts


def middle(values: Floats) -> float:
    return float(np.sort(values)[len(values) // 2])  # a tenth of the time that np.median takes
