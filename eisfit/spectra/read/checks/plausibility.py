"""Whether two columns can be the parts of an impedance at all.

This is far coarser than the Kramers-Kronig test of `eisfit check`: noise, drift and wild points pass.
"""

from dataclasses import dataclass

import numpy as np

from eisfit.base.arrays import Complexes, Floats, stack_parts
from eisfit.spectra.check.voigt import running_median, voigt_basis

MIN_POINTS = 8  # with fewer, a causal circuit follows anything
FAR_FROM_CAUSAL = 0.05  # of |Z|; see docs/input-files.md for what measured spectra and wrong columns give
_PLAINLY_CAUSAL = 0.01  # below it, neither reweighting nor the other sign can change the verdict
_MAX_POINTS = 100
_RIDGE = 1e-3
_ROBUST_ROUNDS = 3
_SMOOTHING = 2  # neighbours on each side over which noise is averaged out of the misfit
_NOISE_MARGIN = 1.5  # times the scatter between neighbours, which a systematic misfit must exceed
_RISE = 0.25  # of Re Z from the lowest to the highest third of the frequencies, as a fraction of |Z|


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


def lifeless(values: Floats) -> str | None:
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
    """How closely a Voigt circuit follows the points, with whichever sign of Im Z suits it better.

    The circuit is fitted by least squares with a ridge, reweighted (Cauchy) against wild points.
    """
    order = np.argsort(frequency, kind="stable")[:: len(frequency) // _MAX_POINTS + 1]
    frequency, impedance = frequency[order], impedance[order]
    if np.count_nonzero(np.diff(frequency)) + 1 < MIN_POINTS:
        return Misfit(0.0, 0.0)
    size = running_median(np.abs(impedance), 2)
    design = stack_parts(voigt_basis(frequency, per_decade=2, margin_decades=0.5) / size[:, None])
    design /= np.linalg.norm(design, axis=0)
    misfits = []
    for signed in (impedance, impedance.conj()):
        misfits.append(_misfit(design, stack_parts(signed / size)))
        if misfits[-1].total < _PLAINLY_CAUSAL:
            break
    return min(misfits, key=lambda misfit: misfit.total)


def _misfit(design: Floats, target: Floats) -> Misfit:
    weights = np.ones(len(target))
    penalty = _RIDGE * np.eye(design.shape[1])
    for _ in range(_ROBUST_ROUNDS):
        weighted = design.T * weights
        parts = (target - design @ np.linalg.solve(weighted @ design + penalty, weighted @ target)).reshape(
            2, -1
        )
        distance = np.hypot(*parts)
        if distance.max() < 2 * _PLAINLY_CAUSAL:
            break
        weights = np.tile(1 / (1 + (distance / (3 * _middle(distance) + 1e-3)) ** 2), 2)
    smooth = np.hypot(*(running_median(part, _SMOOTHING) for part in parts))
    return Misfit(_middle(smooth), _middle(np.hypot(*np.diff(parts))) / np.sqrt(2))


def _middle(values: Floats) -> float:
    return float(np.sort(values)[len(values) // 2])  # a tenth of the time that np.median takes


def runs_backwards(frequency: Floats, impedance: Complexes) -> bool:
    """Frequencies in the reverse order turn capacitive arcs into inductive ones, which are causal too."""
    if len(frequency) < MIN_POINTS or _middle(impedance.imag) < 0:
        return False
    low, _, high = np.array_split(impedance[np.argsort(frequency)], 3)
    # Where the cable dominates, the noise of Re Z can be as large as Re Z.
    noise = _middle(np.abs(np.diff(high.real, 2))) if len(high) > 2 else 0.0
    rise = np.sort(high.real)[len(high) // 4] - _middle(low.real)
    return bool(rise > max(_RISE * _middle(np.abs(impedance)), 2 * noise))
