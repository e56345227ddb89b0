"""What the residuals can and cannot tell apart, in a form that survives quantities without effect."""

from dataclasses import dataclass

import numpy as np

from eisfit.arrays import Floats, Mask

NO_EFFECT = 1e-9  # a column's length over the longest one's; the differences are no better
SINGULAR = 1e-6  # singular value of the columns at unit length
IN_NULL_SPACE = 1e-3  # a direction's share, above which the data say nothing about it


@dataclass(frozen=True, eq=False)
class Geometry:
    """From the eigenvectors of JᵀJ, with the columns of J scaled to unit length."""

    root: Floats  # (rank, coordinates); rootᵀ root is `inverse`
    inverse: Floats  # the pseudo-inverse of JᵀJ
    effective: Mask
    lengths: Floats  # of the columns; 1 for those without effect
    null_space: Floats  # (directions, coordinates), for columns at unit length

    @classmethod
    def of(cls, hessian: Floats) -> "Geometry":
        lengths = np.sqrt(np.diag(hessian))
        effective = lengths > NO_EFFECT * lengths.max(initial=0.0)
        lengths = np.where(effective, lengths, 1.0)
        unit = effective / lengths
        values, vectors = np.linalg.eigh(hessian * unit * unit[:, None])
        kept = values > SINGULAR**2
        root = (vectors[:, kept] / np.sqrt(values[kept])).T * unit
        return cls(root, root.T @ root, effective, lengths, vectors[:, ~kept].T * effective)

    def is_hidden(self, gradient: Floats) -> bool:
        """Whether a function with this gradient changes along a direction that the data do not see."""
        if not len(self.null_space):
            return False
        scaled = gradient * self.effective / self.lengths
        return bool(np.linalg.norm(self.null_space @ scaled) > IN_NULL_SPACE * np.linalg.norm(scaled))

    @property
    def known(self) -> Mask:
        """The coordinates that have a standard error."""
        return self.effective & (np.linalg.norm(self.null_space, axis=0) <= IN_NULL_SPACE)
