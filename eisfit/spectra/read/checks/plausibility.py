"""Whether two columns can be the parts of an impedance at all.

This is far coarser than the Kramers-Kronig test of `eisfit check`: noise, drift and wild points pass.
"""

from dataclasses import dataclass

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.spectra.check.causality import causal_residual, coarse_circuit, middle
from eisfit.spectra.check.voigt import running_median

MIN_POINTS = 8  # with fewer, a causal circuit follows anything
FAR_FROM_CAUSAL = 0.05  # of |Z|; see docs/input-files.md for what measured spectra and wrong columns give
_PLAINLY_CAUSAL = 0.01  # below it, the other sign cannot change the verdict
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
    design, targets = coarse_circuit(frequency, impedance, MIN_POINTS)
    misfits = []
    for target in targets:
        parts = causal_residual(design, target)
        smooth = np.hypot(*(running_median(part, _SMOOTHING) for part in parts))
        misfits.append(Misfit(middle(smooth), middle(np.hypot(*np.diff(parts))) / np.sqrt(2)))
        if misfits[-1].total < _PLAINLY_CAUSAL:
            break
    return min(misfits, key=lambda misfit: misfit.total, default=Misfit(0.0, 0.0))


def runs_backwards(frequency: Floats, impedance: Complexes) -> bool:
    """Frequencies in the reverse order turn capacitive arcs into inductive ones, which are causal too."""
    if len(frequency) < MIN_POINTS or middle(impedance.imag) < 0:
        return False
    low, _, high = np.array_split(impedance[np.argsort(frequency)], 3)
    # Where the cable dominates, the noise of Re Z can be as large as Re Z.
    noise = middle(np.abs(np.diff(high.real, 2))) if len(high) > 2 else 0.0
    rise = np.sort(high.real)[len(high) // 4] - middle(low.real)
    return bool(rise > max(_RISE * middle(np.abs(impedance)), 2 * noise))
