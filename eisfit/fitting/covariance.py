"""The covariance from the Jacobian's SVD, which survives parameters that have no effect."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from eisfit.arrays import Floats, Mask

NO_EFFECT = 1e-9  # a column's length over the longest one's; the differences are no better
SINGULAR = 1e-6  # singular value of the columns at unit length
IN_NULL_SPACE = 1e-3  # a direction's share, above which the data say nothing about it


@dataclass(frozen=True, eq=False)
class Geometry:
    """What the data can and cannot tell apart."""

    basis: Floats  # (residuals, rank), orthonormal
    inverse: Floats  # the pseudo-inverse of JᵀJ
    effective: Mask
    lengths: Floats  # of the columns; 1 for those without effect
    null_space: Floats  # (directions, coordinates), for columns at unit length

    @classmethod
    def of(cls, jacobian: Floats) -> "Geometry":
        lengths = np.linalg.norm(jacobian, axis=0)
        effective = lengths > NO_EFFECT * lengths.max(initial=0.0)
        lengths = np.where(effective, lengths, 1.0)
        left, values, right = np.linalg.svd(jacobian / lengths * effective, full_matrices=False)
        kept = values > SINGULAR
        root = right[kept] / values[kept, None] / lengths
        return cls(left[:, kept], root.T @ root, effective, lengths, right[~kept] * effective)

    def is_hidden(self, gradient: Floats) -> bool:
        """Whether a function with this gradient changes along a direction that the data do not see."""
        scaled = gradient * self.effective / self.lengths
        return bool(np.linalg.norm(self.null_space @ scaled) > IN_NULL_SPACE * np.linalg.norm(scaled))


@dataclass(frozen=True, eq=False)
class Uncertainty:
    geometry: Geometry
    covariance: Floats
    variances: Floats  # for each coordinate, the rise of χ² that one standard error stands for
    widening: Floats  # of each standard error, over what white errors would give
    degrees: float  # of freedom
    quantile: float  # Student's t

    @classmethod
    def of(
        cls, geometry: Geometry, spread: Floats, white: float, degrees: float, confidence: float
    ) -> "Uncertainty":
        """The sandwich (JᵀJ)⁺ spread (JᵀJ)⁺, but for no coordinate less than `white` · (JᵀJ)⁺."""
        covariance = geometry.inverse @ spread @ geometry.inverse
        plain = white * np.diag(geometry.inverse)
        covariance += np.diag(np.maximum(plain - np.diag(covariance), 0.0))
        ratio = np.divide(np.diag(covariance), plain, out=np.ones_like(plain), where=plain > 0.0)
        quantile = float(stdtrit(degrees, 0.5 + 0.5 * confidence))
        return cls(geometry, covariance, white * ratio, np.sqrt(ratio), degrees, quantile)

    @property
    def errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    def error_of(self, gradient: Floats) -> float | None:
        """The standard error of a function of the coordinates; None if the data do not fix it."""
        if self.geometry.is_hidden(gradient):
            return None
        return max(float(gradient @ self.covariance @ gradient), 0.0) ** 0.5

    def correlations(self) -> Floats:
        """NaN for a coordinate without a standard error."""
        known = [not self.geometry.is_hidden(unit) for unit in np.eye(len(self.covariance))]
        errors = np.where(self.geometry.effective & np.array(known, bool), self.errors, np.nan)
        return np.clip(self.covariance / np.outer(errors, errors), -1.0, 1.0)
