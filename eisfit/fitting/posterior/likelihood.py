"""The errors of a spectrum: white noise, and a smooth misfit for whatever the model lacks.

In shares of |Z|, the real and the imaginary part each have the covariance

    white² I + smooth² (1 + d) exp(−d),      d = √3 · (distance in decades) / ℓ,
    white² = scatter² + grain(smooth²) · (points per decade).

That Matérn kernel is a model discrepancy as in Kennedy and O'Hagan (J. R. Statist. Soc. B 63, 2001).
The two sizes come from the data by restricted maximum likelihood (Harville, J. Am. Statist. Assoc. 72, 1977).
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.fitting.posterior.curvature import inverse_root

LENGTH = 0.6  # ℓ, in decades: about the half-width of one relaxation's arc
FINEST = 1.25  # waves per decade; finer ones hold 2 % of the misfit's variance, and count as white
LEAST_GRAIN, GRAINS = 0.25, 30.0  # a share of the usual misfit, and a number per decade for a larger one
MODEL_ACCURACY = 3e-4  # of |Z|. Smaller residuals are the mesh's, and earn no narrower interval
# A fit absorbs most of a smooth misfit, so its size has a prior: scaled inverse χ² with these two numbers.
USUAL_MISFIT, MISFIT_DEGREES = 3e-3, 4.0
# What a model lacks looks like what it has, so a fit absorbs more of it than of a random curve of that size.
UNDERSTATED = 1.5
NOISE_LENGTH = 0.5  # decades over which the white noise is taken to be even
UNEVEN_NOISE, LEAST_FOR_SHAPE = 1.7, 20  # a ratio of noise that so many points seldom show by chance


class Noise(NamedTuple):
    white: float
    smooth: float = USUAL_MISFIT
    degrees: float = math.inf  # of freedom that the fit leaves for estimating `white`
    smooth_degrees: float = math.inf  # and for `smooth`
    scatter: float | None = None  # the white noise that the points show, where `white` may be more


def grain(smooth_variance: float, usual: float = USUAL_MISFIT) -> float:
    """The variance of the misfit's fine structure, at one point a decade. Denser points see the same
    grain."""
    return (LEAST_GRAIN * usual) ** 2 + smooth_variance / GRAINS


def first_noise(data: Complexes, weights: Floats) -> Noise:
    """Before any fit: from the median fourth difference, which a smooth curve hardly enters."""
    jitter = np.abs(np.diff(data, 4)) * weights[4:-4:2]
    # A fourth difference has 70 times the variance, and the median of |complex noise|² is 2 ln 2 variances.
    white = float(np.median(jitter)) / math.sqrt(140.0 * math.log(2.0)) if len(jitter) else 0.0
    return Noise(max(white, MODEL_ACCURACY))


def noise_shape(residual: Floats, omega: Floats, floor: float) -> Floats:
    """Each point's white noise over the spectrum's; 1 throughout unless it clearly depends on the frequency.

    It is a running mean of the residuals' squared second differences, which a smooth misfit hardly enters.
    `floor` is the variance of the misfit's fine structure.
    """
    if len(omega) < LEAST_FOR_SHAPE:
        return np.ones(len(omega))
    squares = np.abs(np.diff(residual.view(complex), 2)) ** 2 / 12.0
    places = np.log10(omega)
    knots = np.linspace(places[0], places[-1], 16)
    near = np.exp(-0.5 * ((knots[:, None] - places[1:-1]) / NOISE_LENGTH) ** 2)
    # One point's worth of the median keeps a quiet stretch from getting all the weight by chance.
    variances = (near @ squares + np.median(squares)) / (near.sum(axis=1) + 1.0) + floor
    if variances.max() < UNEVEN_NOISE**2 * variances.min():
        return np.ones(len(omega))
    return np.sqrt(np.interp(places, knots, variances / variances.mean()))


def smooth_features(omega: Floats, decades: tuple[float, float], floor: float = 0.0) -> Floats:
    """F with FᵀF = the misfit's correlation within one part of Z, and a `floor` of white noise a decade.

    Sines over a wider range, weighted by the kernel's spectrum (Solin and Särkkä, Stat. Comput. 30, 2020).
    """
    start, width, rate = (
        decades[0] - 2.0 * LENGTH,
        decades[1] - decades[0] + 4.0 * LENGTH,
        math.sqrt(3.0) / LENGTH,
    )
    waves = math.pi / width * np.arange(1, 2.0 * FINEST * width + 1)[:, None]
    sizes = np.sqrt((4.0 * rate**3 / (rate**2 + waves**2) ** 2 + floor) * 2.0 / width)
    return sizes * np.sin(waves * (np.log10(omega) - start))


def eigenbasis(features: Floats) -> tuple[Floats, Floats]:
    """The eigenvalues of FᵀF that matter, and their eigenvectors as rows."""
    values, vectors = np.linalg.eigh(features @ features.T)
    kept = values > 1e-5 * values[-1]
    return values[kept], (vectors[:, kept] / np.sqrt(values[kept])).T @ features


@lru_cache(maxsize=8)  # the spectra of a series have the same frequencies
def smooth_basis(omega_bytes: bytes, scale_bytes: bytes) -> tuple[Floats, Floats]:
    """Of one spectrum. The scale is each residual's weight times |Z|."""
    omega = np.frombuffer(omega_bytes)
    features = smooth_features(omega, (math.log10(omega[0]), math.log10(omega[-1])))
    both = np.zeros((2 * len(features), 2 * len(omega)))
    both[::2, ::2] = both[1::2, 1::2] = features
    return eigenbasis(both * np.frombuffer(scale_bytes))


def shrinkage(ratios: Floats) -> Floats:
    """What whitening takes off a direction whose smooth variance is `ratios` times the white one."""
    return 1.0 - 1.0 / np.sqrt(1.0 + ratios)


def estimate_noise(
    rows: Floats, basis: tuple[Floats, Floats], others: Floats, noise: Noise, usual: float, density: float
) -> Noise:
    """By the fixed-point iteration of Fellner (Technometrics 28, 1986), on the linearised model.

    `rows` is the Jacobian with the residuals as a last row, neither whitened. `others` is the Hessian of
    everything else that bears on these coordinates, bordered by its gradient in the same way.
    `usual` is the size that the smooth misfit's prior has.
    `density` is the number of points per decade; 0 for a fit whose weights leave the smooth misfit out.
    """
    values, vectors = basis
    along = rows @ vectors.T
    across, free = rows @ rows.T - along @ along.T, rows.shape[1] - len(values)
    white, smooth, step = noise.white**2, noise.smooth**2, np.ones(len(rows))
    ridge = 1e-2 + 1e-9 * across.diagonal() / white  # the linear model holds for a step of 1 or so
    others = others + np.diag(ridge)
    for _ in range(20):
        variances = white + smooth * values
        whole = others + across / white + (along / variances) @ along.T
        root = inverse_root(whole[:-1, :-1])
        step[:-1] = -(root @ whole[:-1, -1]) @ root
        squares, share = (step @ along) ** 2 / variances, white / variances
        left = 1.0 - ((root @ along[:-1]) ** 2).sum(axis=0) / variances
        degrees = max(free - np.vdot(root, root @ across[:-1, :-1]) / white + share @ left, 1.0)
        smooth_degrees = (1.0 - share) @ left + MISFIT_DEGREES
        before = white, smooth
        scatter = float(step @ across @ step + white * (share @ squares)) / degrees
        seen = smooth * ((1.0 - share) @ squares) * (UNDERSTATED**2 if density else 1.0)
        smooth = (seen + MISFIT_DEGREES * usual**2) / smooth_degrees
        # What a model lacks has fine structure too, which would otherwise decide a fit of quiet data.
        white = max(scatter + density * grain(smooth, usual), MODEL_ACCURACY**2)
        if max(abs(white / before[0] - 1.0), abs(smooth / before[1] - 1.0)) < 0.06:
            break
    return Noise(
        math.sqrt(white), math.sqrt(smooth), float(degrees), float(smooth_degrees), math.sqrt(scatter)
    )


def serial_correlation(residual: Floats, degrees: float) -> float:
    """Between neighbouring frequencies, or 0 unless white noise would reach it once in 200 times.

    A fit absorbs smooth directions, each of which takes about 1 from the sum of the neighbours' products.
    """
    squares = float(residual @ residual)
    if degrees < 10.0 or squares <= degrees * MODEL_ACCURACY**2:
        return 0.0
    observed = float(residual[2:] @ residual[:-2]) / squares
    excess = observed + 0.9 * (len(residual) - degrees) / degrees
    return max(observed, 0.01) if excess > 2.6 / math.sqrt(degrees) else 0.0
