"""Whether two columns can be the parts of an impedance at all, and whether one is Im Z or -Im Z.

Re Z fixes Im Z, up to a series inductance and capacitance: Im Z ≈ (π/2) d(Re Z)/d(ln ω). So a causal
circuit follows a spectrum and fails on its mirror image, however many points the cable makes inductive.
This is far coarser than the Kramers-Kronig test of `eisfit check`: noise, drift and wild points pass.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from eisfit.base.arrays import Complexes, Floats, stack_parts
from eisfit.spectra.check.voigt import running_median, voigt_basis

MIN_POINTS = 8  # with fewer, a causal circuit follows anything
FAR_FROM_CAUSAL = 0.05  # of |Z|; see docs/input-files.md for what measured spectra and wrong columns give
_PLAINLY_CAUSAL = 0.01  # below it, the other sign cannot change the verdict
_SMOOTHING = 2  # neighbours on each side over which noise is averaged out of the misfit
_NOISE_MARGIN = 1.5  # times the scatter between neighbours, which a systematic misfit must exceed
_RISE = 0.25  # of Re Z from the lowest to the highest third of the frequencies, as a fraction of |Z|
_POINTS_FOR_SIGN = 5
_MAX_POINTS = 150
RESOLUTION = 2e-3  # misfits below this fraction of |Z| count as equal
_RIDGE = 1e-3
_ROBUST_ROUNDS = 3


@dataclass(frozen=True)
class Misfit:
    """Medians over the points, as fractions of |Z|."""

    systematic: float
    scatter: float

    @property
    def is_far(self) -> bool:
        return self.systematic > max(FAR_FROM_CAUSAL, _NOISE_MARGIN * self.scatter)

    @property
    def total(self) -> float:
        return float(np.hypot(self.systematic, self.scatter))


def not_measured(values: Floats) -> str | None:
    """What a column is if it cannot have been measured."""
    if len(values) < MIN_POINTS:
        return None
    if np.all(values == values[0]):
        return "is all zeros" if values[0] == 0 else "is constant"
    steps = np.diff(values)
    return "counts the rows" if np.all(np.abs(steps - steps[0]) <= 1e-9 * abs(steps[0])) else None


def is_clock_like(values: Floats) -> bool:
    """A hint only: the real part of a falling sweep rises from row to row too, but starts further from 0."""
    return bool(np.all(np.diff(values) > 0) and 0 <= values[0] < 0.05 * values[-1])


def causal_misfit(frequency: Floats, impedance: Complexes) -> Misfit:
    """How closely a Voigt circuit follows the points, with whichever sign of Im Z suits it better."""
    design, targets = _coarse_circuit(frequency, impedance, MIN_POINTS)
    misfits = []
    for target in targets:
        parts = _causal_residual(design, target)
        smooth = np.hypot(*(running_median(part, _SMOOTHING) for part in parts))
        misfits.append(Misfit(_middle(smooth), _middle(np.hypot(*np.diff(parts))) / np.sqrt(2)))
        if misfits[-1].total < _PLAINLY_CAUSAL:
            break
    return min(misfits, key=lambda misfit: misfit.total, default=Misfit(0.0, 0.0))


def runs_backwards(frequency: Floats, impedance: Complexes) -> bool:
    """Frequencies in the reverse order turn capacitive arcs into inductive ones, which are causal too."""
    if len(frequency) < MIN_POINTS or _middle(impedance.imag) < 0:
        return False
    low, _, high = np.array_split(impedance[np.argsort(frequency)], 3)
    # Where the cable dominates, the noise of Re Z can be as large as Re Z.
    noise = _middle(np.abs(np.diff(high.real, 2))) if len(high) > 2 else 0.0
    rise = np.sort(high.real)[len(high) // 4] - _middle(low.real)
    return bool(rise > max(_RISE * _middle(np.abs(impedance)), 2 * noise))


def causal_sign(frequency: Floats, impedance: Complexes) -> int:
    """+1 if Im Z has the physical sign, -1 if it is negated, 0 if the data cannot tell."""
    design, targets = _coarse_circuit(frequency, impedance, _POINTS_FOR_SIGN)
    # In a narrow window negative elements can follow the mirror image. A passive circuit cannot.
    for residual, needed_ratio in ((_causal_residual, 1.5), (_passive_residual, 2.0)) if targets else ():
        kept, mirrored = (np.hypot(*residual(design, target)) for target in targets)
        if sign := _clear_winner(kept, mirrored, needed_ratio):
            return sign
    return 0


def _coarse_circuit(frequency: Floats, impedance: Complexes, least: int) -> tuple[Floats, list[Floats]]:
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
    evidence = np.log((mirrored + RESOLUTION) / (kept + RESOLUTION))
    mean, standard_error = evidence.mean(), evidence.std(ddof=1) / np.sqrt(len(evidence))
    return int(np.sign(mean)) if abs(mean) > max(np.log(needed_ratio), 4 * standard_error) else 0


def _causal_residual(design: Floats, target: Floats) -> Floats:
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
        root = np.tile(1 / np.hypot(1, misfit / (3 * (_middle(misfit) + RESOLUTION))), 2)
    return parts


def _middle(values: Floats) -> float:
    return float(np.sort(values)[len(values) // 2])  # a tenth of the time that np.median takes
