"""Array types, and the operations on complex arrays that every least-squares fit needs."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


def stack_parts(values: Complexes, axis: int = 0) -> Floats:
    """Real parts, then imaginary parts, for a least-squares fit with real coefficients."""
    return np.concatenate([values.real, values.imag], axis=axis)


def rms(residual: Complexes | Floats) -> float:
    return float(np.sqrt(np.mean(np.abs(residual) ** 2)))


def inverse_root(normal: Floats) -> Floats:
    """The inverse W of the Cholesky factor of a positive definite matrix, whose own inverse is Wᵀ W."""
    from scipy.linalg.lapack import dtrtri

    return np.asarray(dtrtri(np.linalg.cholesky(normal), lower=True)[0])
