"""What the residuals say about the errors: their size, and how neighbouring ones go together.

Errors are modelled as an AR(1) process along the frequency axis, alike in the real and imaginary part.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solveh_banded
from scipy.optimize import brentq

from eisfit.arrays import Floats
from eisfit.fitting.problem import Problem

MODEL_ACCURACY = 3e-4  # of |Z|. Smaller residuals are the mesh's, and earn no narrower interval
SIGNIFICANT = 2.6  # standard deviations of the correlation: 0.5 % of white residuals pass it
LONGEST_MEMORY = 0.25  # of the spectrum; a longer one cannot be told from the parameters' own effect
FEWEST_DEGREES = 5.0


@dataclass(frozen=True, eq=False)
class Noise:
    white_variance: float  # χ² per degree of freedom
    correlation: float  # of neighbouring errors; 0 unless significant
    degrees: float  # of freedom, effective
    spread: Floats  # Jᵀ Σ J, with Σ the covariance of the errors


def least_variance(problem: Problem) -> float:
    return MODEL_ACCURACY**2 * float(np.mean((problem.weights * np.tile(np.abs(problem.target), 2)) ** 2))


def _neighbour_mean(columns: Floats) -> Floats:
    """A · columns, where rᵀ A r is the sum of the products of neighbours within each part."""
    parts = columns.reshape(2, len(columns) // 2, -1)
    result = np.zeros_like(parts)
    result[:, 1:] += 0.5 * parts[:, :-1]
    result[:, :-1] += 0.5 * parts[:, 1:]
    return result.reshape(columns.shape)


def _correlate(columns: Floats, correlation: float) -> Floats:
    """R · columns with R_ij = correlation^|i − j|, through its tridiagonal inverse."""
    points = len(columns) // 2
    bands = np.empty((2, 2 * points))
    bands[0], bands[1] = -correlation, 1.0 + correlation**2
    bands[0, points] = 0.0
    bands[1, [0, points - 1, points, -1]] = 1.0
    return (1.0 - correlation**2) * solveh_banded(bands, columns, check_finite=False)


def _left_by_the_fit(basis: Floats, shifted: Floats, correlation: float) -> tuple[float, float]:
    """The expected rᵀr and rᵀAr of unit errors, once the fit has absorbed their part along `basis`."""
    count, spread = len(basis), _correlate(basis, correlation)
    inner = basis.T @ spread
    products = (
        correlation * (count - 2) - 2.0 * np.sum(shifted * spread) + np.sum((basis.T @ shifted) * inner)
    )
    return float(count - np.trace(inner)), float(products)


def common_misfit(problems: list[Problem], residuals: list[Floats], noises: list[Noise]) -> float:
    """The mean correlation between the systematic residuals of different spectra, from 0 to 1.

    A model that does not suit misses every spectrum of a series alike, and that does not average out.
    """
    if len(problems) < 2:
        return 0.0
    places = [np.log(problem.omega) for problem in problems]
    grid = np.linspace(min(place[0] for place in places), max(place[-1] for place in places), 200)
    total, systematic = np.zeros(2 * len(grid)), 0
    for place, residual, noise in zip(places, residuals, noises, strict=True):
        if noise.correlation:
            parts = [np.interp(grid, place, part, 0.0, 0.0) for part in residual.reshape(2, -1)]
            total += np.concatenate(parts) / max(float(np.linalg.norm(parts)), 1e-300)
            systematic += 1
    return max(float(total @ total) - systematic, 0.0) / (len(problems) * (len(problems) - 1))


def describe_noise(problem: Problem, residual: Floats, jacobian: Floats, basis: Floats) -> Noise:
    """`basis` is orthonormal, and spans what the parameters can change in the residual."""
    count, cost, floor = len(residual), float(residual @ residual), least_variance(problem)
    degrees = count - basis.shape[1]
    variance = max(cost / degrees, floor)
    white = variance * jacobian.T @ jacobian
    if cost / degrees <= floor or degrees < 2 * FEWEST_DEGREES:
        return Noise(variance, 0.0, degrees, white)

    shifted, products = _neighbour_mean(basis), residual * _neighbour_mean(residual)
    observed, scatter = float(products.sum()) / cost, 1.0 / math.sqrt(degrees)
    if problem.config.fit.weighting == "unit":
        # Unweighted residuals usually differ in size along the spectrum, so each stands for its own variance.
        scatter = max(scatter, float(np.linalg.norm(residual[1:] * residual[:-1])) / cost)
        leverage = np.minimum(np.sum(basis**2, axis=1), 0.9)
        white = (jacobian.T * np.maximum(residual**2 / (1.0 - leverage), floor)) @ jacobian
    if observed + np.sum(basis * shifted) / degrees < SIGNIFICANT * scatter:
        return Noise(variance, 0.0, degrees, white)

    def excess(correlation: float) -> float:
        squares, neighbours = _left_by_the_fit(basis, shifted, correlation)
        return neighbours / squares - observed

    largest = math.exp(-2.0 / (LONGEST_MEMORY * count))
    correlation = largest if excess(largest) <= 0.0 else float(brentq(excess, 0.0, largest, xtol=1e-6))
    scale = cost / _left_by_the_fit(basis, shifted, correlation)[0]
    sized = jacobian
    if problem.config.fit.weighting == "unit":
        modulus = np.tile(np.abs(problem.target), 2)
        sized = jacobian * np.maximum(modulus / math.sqrt(np.mean(modulus**2)), 1.0)[:, None]
    effective = max(degrees * (1.0 - correlation**2) / (1.0 + correlation**2), FEWEST_DEGREES)
    return Noise(variance, correlation, effective, scale * sized.T @ _correlate(sized, correlation))
