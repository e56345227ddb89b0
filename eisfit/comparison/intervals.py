"""From a quantity's two values, with errors that are partly common, to its change.

As in a fit, an interval is the range over the region whose χ² is within t² of the least. About each minimum
in it that is an ellipse, taken in the logarithms of the two values.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.comparison.result import Change

WIDE = 1.0  # half-width of a logarithm from which a value is as good as 0, and better taken as linear
FURTHEST = 50.0  # of a logarithm; keeps a ratio that the data do not set finite
_CIRCLE = np.exp(2j * math.pi * np.arange(180) / 180)


class Estimate(NamedTuple):
    """Each state has its value, and then how far each of some independent unit errors moves it."""

    unit: str
    states: Floats  # (2, 1 + errors)

    @property
    def difference(self) -> Floats:
        return self.states[1] - self.states[0]

    @property
    def is_positive(self) -> bool:
        return bool((self.states[:, 0] > 0.0).all())

    @property
    def logarithms(self) -> Floats:
        values = self.states[:, :1]
        return np.concatenate([np.log(values), self.states[:, 1:] / values], axis=1)

    @property
    def shift(self) -> Floats:
        """The change on the scale on which it is judged."""
        return np.diff(self.logarithms, axis=0)[0] if self.is_positive else self.difference


def ends(row: Floats, reach: float) -> tuple[float, float]:
    arm = reach * float(np.linalg.norm(row[1:]))
    return float(row[0]) - arm, float(row[0]) + arm


def _difference_ends(estimate: Estimate, reach: float) -> tuple[float, float]:
    """They exclude 0 just where those of the ratio exclude 1."""
    if not estimate.is_positive:
        return ends(estimate.difference, reach)
    logarithms, (low, high) = estimate.logarithms, ends(estimate.shift, reach)
    loadings = logarithms[:, 1:]
    if low * high <= 0.0 and reach * np.linalg.norm(loadings, axis=1).max() > WIDE:
        low, high = ends(estimate.difference, reach)
        return min(low, 0.0), max(high, 0.0)
    # The first axis is that of the ratio, so the circle has the ratio's two ends among its points.
    triangle = np.linalg.qr(np.array([loadings[1] - loadings[0], loadings[0]]).T)[1]
    shift, level = reach * triangle.T @ [_CIRCLE.real, _CIRCLE.imag]
    before = np.exp(np.minimum(logarithms[0, 0] + level, FURTHEST))
    differences = before * np.expm1(np.minimum(estimate.shift[0] + shift, FURTHEST))
    return float(differences.min()), float(differences.max())


def change_of(name: str, pairs: Sequence[tuple[Estimate, float]]) -> Change:
    """For each minimum in the region, the best first: the estimate there, and the radius of its ellipse."""
    best = pairs[0][0]
    before, after = best.states[:, 0].tolist()
    ratio = after / before if best.is_positive else None
    if not any(one.difference[1:].any() for one, _ in pairs):
        return Change(
            name, best.unit, before, after, ratio, None, None, after - before, None, None, False, True
        )
    differences = [end for pair in pairs for end in _difference_ends(*pair)]
    least, most, lower, upper = min(differences), max(differences), None, None
    if best.is_positive:
        shifts = [
            end
            for one, reach in pairs
            for end in (ends(one.shift, reach) if one.is_positive else (-FURTHEST, FURTHEST))
        ]
        lower, upper = np.exp(np.clip([min(shifts), max(shifts)], -FURTHEST, FURTHEST)).tolist()
    is_real = least * most > 0.0 and (lower is None or upper is None or not lower <= 1.0 <= upper)
    return Change(name, best.unit, before, after, ratio, lower, upper, after - before, least, most, is_real)
