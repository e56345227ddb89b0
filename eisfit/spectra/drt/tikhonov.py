"""Tikhonov regularisation with bounded least squares, iteratively reweighted.

One strength for all τ either blurs a sharp peak or lets its tails ring. So each round allows γ to bend where
the round before found it large or curved, and holds it flat elsewhere.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eisfit.arrays import Floats, inverse_root

_ROUNDS = 5
# The size expected of γ and of γ″, its second derivative in ln τ. In the first round it is a multiple of |Z|;
# later it is |γ| plus shares of |γ″| and of |Z|, with γ from the round before, averaged over its neighbours.
_FIRST_ALLOWANCE, _CURVATURE_SHARE, _MODULUS_SHARE = 3.0, 0.3, 0.002
_NEIGHBOURHOOD = 0.35  # the standard deviation of that average, in ln τ
_RIDGE = 1e-12  # of the diagonal; it keeps rounding from breaking the Cholesky factorisation


@dataclass(frozen=True, eq=False)
class Solution:
    elements: Floats  # γ, then the series elements
    normal: Floats  # the last round's normal matrix, with its penalty
    chi_square: float

    @cached_property
    def spread(self) -> Floats:
        """Times its own transpose, the covariance of the elements. Those on their bound stay there."""
        off_bound = self.elements != 0
        spread = np.zeros((len(off_bound), off_bound.sum()))
        if off_bound.any():
            spread[off_bound] = inverse_root(self.normal[np.ix_(off_bound, off_bound)]).T
        return spread


class SmoothedProblem:
    """Minimise |design @ elements − target|² + smoothing ∫ (γ″² + γ²) / allowance² d ln τ.

    The elements are γ on a grid of `step` in ln τ, at which |Z| is `modulus`, and then the series elements.
    All are at least 0, except that γ is at most 0 from the grid point `turn` on. One change of sign is enough
    for a loop; with more, γ swings wildly between the arcs and beyond the sweep.
    """

    def __init__(
        self, design: Floats, target: Floats, modulus: Floats, step: float, smoothing: float
    ) -> None:
        self._design, self._target, self._modulus = design, target, modulus
        self._gram, self._moment = design.T @ design, design.T @ target
        self._gram += _RIDGE * np.diag(self._gram.diagonal())
        self._strength = smoothing * step
        self._count = count = len(modulus)
        self._curvature = (np.eye(count, k=-1) - 2 * np.eye(count) + np.eye(count, k=1)) / step**2
        place = step * np.arange(count)
        self._nearby = np.exp(-0.5 * ((place[:, None] - place) / _NEIGHBOURHOOD) ** 2)
        self._nearby /= self._nearby.sum(axis=1, keepdims=True)
        self._first_root = inverse_root(self._normal(_FIRST_ALLOWANCE * modulus))

    def solve(self, turn: int) -> Solution:
        signs = self._signs(turn)
        elements = self._bounded(self._first_root, signs)[0]
        for _ in range(_ROUNDS - 1):
            gamma = elements[: self._count]
            size = np.abs(gamma) + _CURVATURE_SHARE * np.abs(self._curvature @ gamma)
            normal = self._normal(self._nearby @ size + _MODULUS_SHARE * self._modulus)
            elements = self._bounded(inverse_root(normal), signs)[0]
        residual = self._design @ elements - self._target
        return Solution(elements, normal, float(residual @ residual))

    def best_turn(self, earliest: int) -> int:
        """The turn that fits best in the first round; the length of the grid if γ nowhere tends below 0.

        The search goes downhill from the start of the deepest negative stretch that a free γ has.
        """
        signs = self._signs(self._count)
        signs[earliest : self._count] = 0.0
        free = self._bounded(self._first_root, signs)[0]
        area = np.append(0.0, np.cumsum(free[earliest : self._count]))
        if not (bottom := int(np.argmax(np.maximum.accumulate(area) - area))):
            return self._count
        turn = earliest + int(area[: bottom + 1].argmax())
        cost = self._bounded(self._first_root, self._signs(turn))[1]
        for direction in (1, -1):
            while earliest <= turn + direction < self._count:
                trial = self._bounded(self._first_root, self._signs(turn + direction))[1]
                if trial >= cost:
                    break
                turn, cost = turn + direction, trial
        return turn

    def _signs(self, turn: int) -> Floats:
        signs = np.ones(len(self._moment))
        signs[turn : self._count] = -1.0
        return signs

    def _normal(self, allowance: Floats) -> Floats:
        weights = self._strength / allowance**2
        normal = self._gram.copy()
        normal[: self._count, : self._count] += (self._curvature * weights) @ self._curvature + np.diag(
            weights
        )
        return normal

    def _bounded(self, root: Floats, signs: Floats) -> tuple[Floats, float]:
        """The elements of those signs, where 0 leaves one free, and the cost less a constant.

        Lawson and Hanson's method takes a step for each unknown that is off its bound, as most of γ is. So it
        solves the dual problem, whose unknowns are the Lagrange multipliers of the bounds.
        """
        from scipy.optimize import nnls

        bound = np.flatnonzero(signs)
        columns, whitened = root[:, bound] * signs[bound], root @ self._moment
        columns /= np.linalg.norm(columns, axis=0)
        multipliers = nnls(columns, -whitened, maxiter=50 * len(bound))[0]
        shift = columns @ multipliers
        elements = root.T @ (whitened + shift)
        elements[bound[multipliers > 0]] = 0.0
        elements[elements * signs < 0] = 0.0  # by rounding
        return elements, float(shift @ shift)
