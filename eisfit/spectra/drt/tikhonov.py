"""Tikhonov regularisation with bounded least squares, iteratively reweighted.

One strength for all τ either blurs a sharp peak or lets its tails ring. So each round allows γ to bend where
the round before found it large or curved, and holds it flat elsewhere.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eisfit.base.arrays import Floats, inverse_root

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
    signs: Floats

    @cached_property
    def spread(self) -> Floats:
        """Times its own transpose, the covariance of the elements. Those on their bound stay there."""
        off_bound = self.elements != 0
        spread = np.zeros((len(off_bound), off_bound.sum()))
        if off_bound.any():
            spread[off_bound] = inverse_root(self.normal[np.ix_(off_bound, off_bound)]).T
        return spread


class SmoothedProblem:
    """Minimise |design @ elements − target|² + smoothing ∫ (γ″² + γ²) / allowance² d ln τ + prices @ series.

    The elements are γ on a grid of `step` in ln τ, at which |Z| is `modulus`, and then the series elements.
    These are at least 0. `signs` says for each grid point whether γ is at least 0, at most 0, or free (0).
    """

    def __init__(
        self,
        design: Floats,
        target: Floats,
        modulus: Floats,
        prices: Floats,
        step: float,
        smoothing: float | Floats,
    ) -> None:
        self._design, self._target, self._modulus = design, target, modulus
        self._gram, self._moment = design.T @ design, design.T @ target
        self._prices = np.append(np.zeros(len(modulus)), prices)
        self._moment -= self._prices / 2
        self._gram += _RIDGE * np.diag(self._gram.diagonal())
        self._strength = smoothing * step
        self.count = count = len(modulus)
        self.data_count = len(target)
        self._curvature = (np.eye(count, k=-1) - 2 * np.eye(count) + np.eye(count, k=1)) / step**2
        place = step * np.arange(count)
        self._nearby = np.exp(-0.5 * ((place[:, None] - place) / _NEIGHBOURHOOD) ** 2)
        self._nearby /= self._nearby.sum(axis=1, keepdims=True)
        self._first_root = inverse_root(self._normal(_FIRST_ALLOWANCE * modulus))

    def first_round(self, signs: Floats) -> tuple[Floats, float]:
        """The elements, and the cost less a constant."""
        return self._bounded(self._first_root, signs)

    def solve(self, signs: Floats) -> Solution:
        elements = self.first_round(signs)[0]
        for _ in range(_ROUNDS - 1):
            gamma = elements[: self.count]
            size = np.abs(gamma) + _CURVATURE_SHARE * np.abs(self._curvature @ gamma)
            normal = self._normal(self._nearby @ size + _MODULUS_SHARE * self._modulus)
            elements = self._bounded(inverse_root(normal), signs)[0]
        residual = self._design @ elements - self._target
        # A quadratic penalty with the same solution as the prices, so that it is linear in the target.
        normal += np.diag(self._prices / (2 * np.where(elements > 0, elements, np.inf)))
        return Solution(elements, normal, float(residual @ residual), signs)

    def _normal(self, allowance: Floats) -> Floats:
        weights = self._strength / allowance**2
        normal = self._gram.copy()
        normal[: self.count, : self.count] += (self._curvature * weights) @ self._curvature + np.diag(weights)
        return normal

    def _bounded(self, root: Floats, signs: Floats) -> tuple[Floats, float]:
        """Lawson and Hanson's method takes a step for each unknown that is off its bound, as most of γ is.

        So it solves the dual problem, whose unknowns are the Lagrange multipliers of the bounds.
        """
        from scipy.optimize import nnls

        signs = np.append(signs, np.ones(len(root) - self.count))
        bound = np.flatnonzero(signs)
        columns, whitened = root[:, bound] * signs[bound], root @ self._moment
        columns /= np.linalg.norm(columns, axis=0)
        multipliers = nnls(columns, -whitened, maxiter=50 * len(bound))[0]
        shift = columns @ multipliers
        elements = root.T @ (whitened + shift)
        elements[bound[multipliers > 0]] = 0.0
        elements[elements * signs < 0] = 0.0  # by rounding
        return elements, float(shift @ shift)
