"""Laplace's approximation at a minimum: the covariance is the inverse of the Gauss–Newton Hessian.

Only its part for each block's local coordinates is formed, by Schur complements, so the time is linear.
"""

import numpy as np
from scipy.linalg.lapack import dpotrf, dtrtri

from eisfit.base.arrays import Floats, Mask

RIDGE = 1e-12  # of the diagonal. A direction that has no effect then gets a huge variance, and not an error


def _transposed(stack: Floats) -> Floats:
    return stack.swapaxes(-1, -2)


def inverse_root(matrix: Floats) -> Floats:
    """R with RᵀR = matrix⁻¹. What rounding has made negative counts as next to no curvature."""
    lower, failed = dpotrf(matrix, lower=True)
    if not failed:
        return np.asarray(dtrtri(lower, lower=True, overwrite_c=True)[0]) if len(matrix) else matrix
    scale = np.abs(matrix.diagonal()) ** -0.5
    values, vectors = np.linalg.eigh(matrix * scale * scale[:, None])
    return vectors.T * scale / np.sqrt(np.maximum(values, RIDGE))[:, None]


class Curvature:
    """`jacobians` is (blocks, local coordinates, residuals), of which the first `shared` are common."""

    def __init__(self, jacobians: Floats, shared: int) -> None:
        self.shared, self.hessian = shared, jacobians @ _transposed(jacobians)
        own, (blocks, size, _) = np.s_[shared:], self.hessian.shape
        self.diagonal = np.einsum("bii->bi", self.hessian).copy()
        self.diagonal[:, :shared] = self.diagonal[:, :shared].sum(axis=0)
        # Below that, a column is the rounding of a difference quotient.
        self.effective: Mask = self.diagonal > 1e-12
        ridge = np.where(self.effective, RIDGE * self.diagonal, 1.0)
        ridge[:, :shared] /= blocks
        hessian = self.hessian * (self.effective[:, None] & self.effective[..., None])
        np.einsum("bii->bi", hessian)[:] += ridge
        # How a block's local coordinates follow the shared ones, and what it then says about those.
        own_root = np.array([inverse_root(one) for one in hessian[:, own, own]])
        self.follow = np.empty((blocks, size, shared))
        self.follow[:, :shared] = np.eye(shared)
        self.follow[:, own] = -_transposed(own_root) @ (own_root @ hessian[:, own, :shared])
        self.information = hessian[:, :shared] @ self.follow
        self.shared_root = inverse_root(self.information.sum(axis=0))
        # The covariance of a block's local coordinates is rootᵀ root.
        self.root = np.zeros_like(hessian)
        self.root[:, :shared], self.root[:, own, own] = self.shared_root @ _transposed(self.follow), own_root

    @property
    def log_determinant(self) -> float:
        """Of the whole Hessian."""
        own = self.root[:, self.shared :, self.shared :]
        return -2.0 * float(np.linalg.slogdet(own)[1].sum() + np.linalg.slogdet(self.shared_root)[1])

    def rest(self, block: int) -> Floats:
        """What the other blocks say about the shared coordinates, as a Hessian."""
        return self.information.sum(axis=0) - self.information[block]

    def leverages(self, jacobians: Floats) -> Floats:
        """By block, the number of parameters that these columns of its Jacobian determine."""
        return ((self.root @ jacobians) ** 2).sum(axis=(1, 2))

    def with_errors(self, pulls: Floats) -> Floats:
        """`root` with more rows, for errors that the weights leave out: Huber's sandwich (1967).

        Each column of `pulls`, (blocks, local, errors), is Jᵀ times one such error.
        """
        covariance, shared = _transposed(self.root) @ self.root, self.shared
        on_shared = _transposed(self.follow) @ pulls
        squares = on_shared @ _transposed(on_shared)
        values, vectors = np.linalg.eigh(squares.sum(axis=0) - squares)
        from_others = covariance[..., :shared] @ (vectors * np.sqrt(np.maximum(values, 0.0))[:, None])
        return np.concatenate([self.root, _transposed(covariance @ pulls), _transposed(from_others)], axis=1)
