"""What the residuals say about the errors: their size, and how neighbouring ones go together.

Errors are modelled as an AR(1) process along the frequency axis, alike in the real and imaginary part. It
stands for drift and for what the model lacks, as well as for noise. Residuals alternate between the parts.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dptsv
from scipy.optimize import brentq

from eisfit.arrays import Floats
from eisfit.fitting.objective.spectrum import SpectrumBlock

MODEL_ACCURACY = 3e-4  # of |Z|. Smaller residuals are the mesh's, and earn no narrower interval
HIDDEN_MISFIT = 1.2e-3  # of |Z|; docs/fitting.md says how it was chosen
# Beyond it the priors would draw the fit off the data, whose misfit would then call for a further discount.
# The intervals still get the whole of it, through the sandwich covariance.
MOST_DISCOUNT = 4.0
SIGNIFICANT = 2.6  # standard deviations of the correlation: 0.5 % of white residuals pass it
LONGEST_MEMORY = 0.25  # of the spectrum; a longer one cannot be told from the parameters' own effect
FEWEST_DEGREES = 5.0  # below it Student's t grows faster than the estimate of the correlation can justify
MOST_LEVERAGE = 0.9  # so that a point which the fit passes through does not get an endless variance
COMMON_GRID = 200  # frequencies on which the misfits of different spectra are compared


@dataclass(frozen=True, eq=False)
class Noise:
    white_variance: float  # χ² per degree of freedom
    correlation: float  # of neighbouring errors; 0 unless significant
    # The errors' mean variance along the directions that the fit absorbs, which is what moves its values.
    felt_variance: float
    degrees: float  # of freedom, effective
    spread: Floats  # Jᵀ Σ J, with Σ the covariance of the errors


def least_variance(block: SpectrumBlock) -> float:
    return MODEL_ACCURACY**2 * block.unit_variance


def doubted_variance(block: SpectrumBlock, noise: Noise) -> float:
    """The variance to weigh against priors. It adds misfit that the fit absorbs without a trace.

    Such misfit is no larger than the noise, or some of it would show.
    """
    felt = min(noise.felt_variance, MOST_DISCOUNT * noise.white_variance)
    return felt + min(HIDDEN_MISFIT**2 * block.unit_variance, noise.white_variance)


def rough_variance(block: SpectrumBlock) -> float:
    """Before any fit: from the median fourth difference, which a smooth curve hardly enters."""
    if len(block.data) <= 4:
        return least_variance(block)
    jitter = np.abs(np.diff(block.data, 4)) * block.weights[4:-4:2]
    # A fourth difference has 70 times the variance, and the median of |complex noise|² is 2 ln 2 variances.
    return max(float(np.median(jitter)) ** 2 / (70.0 * 2.0 * math.log(2.0)), least_variance(block))


def _neighbour_mean(columns: Floats) -> Floats:
    """A · columns, where rᵀ A r is the sum of the products of neighbours within each part."""
    result = np.zeros_like(columns)
    result[2:] = columns[:-2]
    result[:-2] += columns[2:]
    return 0.5 * result


def _correlate(columns: Floats, correlation: float) -> Floats:
    """R · columns with R_ij = correlation^|i − j| within each part, through its tridiagonal inverse."""
    points = len(columns) // 2
    if not columns.size:
        return columns
    diagonal = np.full(points, 1.0 + correlation**2)
    diagonal[0] = diagonal[-1] = 1.0
    solved = dptsv(diagonal, np.full(points - 1, -correlation), columns.reshape(points, -1))[2]
    return (1.0 - correlation**2) * solved.reshape(columns.shape)


def _left_by_the_fit(basis: Floats, shifted: Floats, correlation: float) -> tuple[float, float]:
    """The expected rᵀr and rᵀAr of unit errors, once the fit has absorbed their part along `basis`."""
    count, spread = len(basis), _correlate(basis, correlation)
    inner = basis.T @ spread
    products = correlation * (count - 2) - 2.0 * np.vdot(shifted, spread) + np.vdot(basis.T @ shifted, inner)
    return float(count - np.trace(inner)), float(products)


def common_misfit(
    blocks: Sequence[SpectrumBlock], residuals: Sequence[Floats], noises: Sequence[Noise]
) -> float:
    """The mean correlation between the systematic residuals of different spectra, from 0 to 1.

    A model that does not suit misses every spectrum of a series alike, and that does not average out.
    """
    if len(blocks) < 2:
        return 0.0
    places = [np.log(block.omega) for block in blocks]
    grid = np.linspace(min(place[0] for place in places), max(place[-1] for place in places), COMMON_GRID)
    total, systematic = np.zeros(2 * len(grid)), 0
    for place, residual, noise in zip(places, residuals, noises, strict=True):
        if noise.correlation:
            parts = [np.interp(grid, place, part, 0.0, 0.0) for part in residual.reshape(-1, 2).T]
            total += np.concatenate(parts) / max(float(np.linalg.norm(parts)), 1e-300)
            systematic += 1
    return max(float(total @ total) - systematic, 0.0) / (len(blocks) * (len(blocks) - 1))


def describe_noise(block: SpectrumBlock, residual: Floats, jacobian: Floats, basis: Floats) -> Noise:
    """Estimate the variance and the AR(1) coefficient of the errors by the method of moments.

    A fit absorbs the smooth part of the errors, so its residuals are smaller and less correlated than they.
    The coefficient is the one for which the residuals' expected lag-1 correlation equals the observed one.

    `residual` has the shape (n,) and `jacobian` (n, coordinates). `basis`, (n, rank), is orthonormal and
    spans what the fit can absorb.
    """
    count, cost, floor = len(residual), float(residual @ residual), least_variance(block)
    degrees = max(count - basis.shape[1], 1)
    variance = max(cost / degrees, floor)
    white = variance * jacobian.T @ jacobian
    if cost / degrees <= floor or degrees < 2 * FEWEST_DEGREES:
        return Noise(variance, 0.0, variance, degrees, white)

    shifted, products = _neighbour_mean(basis), residual[2:] * residual[:-2]
    observed, scatter = float(products.sum()) / cost, 1.0 / math.sqrt(degrees)
    unweighted = block.config.fit.weighting == "unit"
    if unweighted:
        # Such residuals usually differ in size along the spectrum, so each stands for its own variance (HC2).
        scatter = max(scatter, float(np.linalg.norm(products)) / cost)
        leverage = np.minimum(np.sum(basis**2, axis=1), MOST_LEVERAGE)
        white = (jacobian.T * np.maximum(residual**2 / (1.0 - leverage), floor)) @ jacobian
    if observed + np.vdot(basis, shifted) / degrees < SIGNIFICANT * scatter:
        return Noise(variance, 0.0, variance, degrees, white)

    def excess(correlation: float) -> float:
        squares, neighbours = _left_by_the_fit(basis, shifted, correlation)
        return neighbours / squares - observed

    largest = math.exp(-2.0 / (LONGEST_MEMORY * count))
    correlation = largest if excess(largest) <= 0.0 else float(brentq(excess, 0.0, largest, xtol=1e-4))
    left = _left_by_the_fit(basis, shifted, correlation)[0]
    scale = cost / left
    if unweighted:
        modulus = np.repeat(block.glance.modulus, 2)
        jacobian = jacobian * np.maximum(modulus / math.sqrt(np.mean(modulus**2)), 1.0)[:, None]
    effective = max(degrees * (1.0 - correlation**2) / (1.0 + correlation**2), FEWEST_DEGREES)
    felt = max(scale * (count - left) / max(basis.shape[1], 1), variance)
    return Noise(
        variance, correlation, felt, effective, scale * jacobian.T @ _correlate(jacobian, correlation)
    )
