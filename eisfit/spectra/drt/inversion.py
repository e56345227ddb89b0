"""Solve Z = R∞ + cable + 1/(sC) + ∫ γ d ln τ / (1 + sτ) for γ on a grid of τ."""

from dataclasses import dataclass

import numpy as np

from eisfit.arrays import Complexes, Floats, stack_parts
from eisfit.spectra.check.voigt import rc_basis
from eisfit.spectra.drt.tikhonov import SmoothedProblem

PER_DECADE = 10
STEP = float(np.log(10) / PER_DECADE)  # of ln τ
# How far the grid reaches past the sweep, in decades. Faster elements would only stand in for R∞.
_FAST_MARGIN, _SLOW_MARGIN = 0.3, 0.7
_CABLE_EXPONENTS = (1.0, 0.85, 0.7)  # sums of these follow a lossy cable, L ω₀ (s/ω₀)ᵃ
_LOOP_DELAY = 2.0  # a loop is at least this many times slower than the apex of the main arc
_PLAIN_LOOP = 15.0  # standard deviations of its area; beyond this a loop needs no further test
_LOOP_EVIDENCE = 20.0  # the fall in χ² that a loop must bring; noise alone gives about 5


@dataclass(frozen=True, eq=False)
class Inversion:
    """A solution, with the linear map from the spectrum to γ that its last round amounts to."""

    time_constant: Floats  # s, rising
    gamma: Floats
    series_resistance: float
    series_capacitance: float | None
    impedance: Complexes  # rebuilt from the solution
    spread: Floats  # spread @ spread.T is the covariance of γ, with the penalty read as a Gaussian prior
    gain: Floats  # shape (τ, 2 * points): γ = gain @ stack_parts(Z)
    modulus: Floats  # |Z| at ω = 1/τ, or at the nearer end of the sweep


def invert(
    frequency: Floats, impedance: Complexes, noise: Floats, *, blocking: bool, smoothing: float
) -> Inversion:
    """For rising frequencies, with the `noise` of each relative to |Z|. `smoothing` scales the penalty."""
    tau, size = _grid(frequency), np.abs(impedance)
    series = _series_basis(frequency, size, blocking)
    basis = np.column_stack([_kernel(frequency, tau), series])
    sigma = noise * size
    design = stack_parts(basis / sigma[:, None])
    modulus = np.exp(np.interp(-np.log(2 * np.pi * tau), np.log(frequency), np.log(size)))
    problem = SmoothedProblem(design, stack_parts(impedance / sigma), modulus, STEP, smoothing)

    earliest = int(np.searchsorted(tau, _LOOP_DELAY / (2 * np.pi * frequency[impedance.imag.argmin()])))
    turn = len(tau) if blocking else problem.best_turn(earliest)
    best = problem.solve(turn)
    loop = slice(turn, len(tau))
    if turn < len(tau) and -best.elements[loop].sum() <= _PLAIN_LOOP * np.linalg.norm(
        best.spread[loop].sum(0)
    ):
        without = problem.solve(turn=len(tau))
        best = best if without.chi_square - best.chi_square > _LOOP_EVIDENCE else without

    spread = best.spread
    gamma, strengths = np.split(best.elements, [len(tau)])
    elastance = -2 * np.pi * frequency[0] * strengths[-1] * series[0, -1].imag if blocking else 0.0
    return Inversion(
        time_constant=tau,
        gamma=gamma,
        series_resistance=float(strengths[0] * series[0, 0].real),
        series_capacitance=float(1 / elastance) if elastance else None,
        impedance=basis @ best.elements,
        spread=spread[: len(tau)],
        gain=spread[: len(tau)] @ (design @ spread).T / np.tile(sigma, 2),
        modulus=modulus,
    )


def _grid(frequency: Floats) -> Floats:
    """Whole tenths of a decade, so that the spectra of a series share their time constants."""
    fastest, slowest = -np.log10(2 * np.pi * frequency[[-1, 0]])
    first, last = (round(PER_DECADE * end) for end in (fastest - _FAST_MARGIN, slowest + _SLOW_MARGIN))
    return 10 ** (np.arange(first, last + 1) / PER_DECADE)


def _kernel(frequency: Floats, tau: Floats) -> Complexes:
    """K = 1/(1 + sτ) times the step, less K″ in ln τ times half the variance of a quadratic B-spline.

    An ideal arc between two grid points is shared by both, and so comes out 0.3 % too broad. A negative
    lobe would mend that, and pass for a loop. With the correction, that spline is exact wherever τ lies.
    """
    plain = rc_basis(frequency, 1 / (2 * np.pi * tau))
    return STEP * plain * (1 - STEP**2 / 8 * (1 - plain) * (1 - 2 * plain))


def _series_basis(frequency: Floats, size: Floats, blocking: bool) -> Complexes:
    """R∞, the cable and, last, the capacitance; each about as large as |Z| where it matters most."""
    columns = [np.full(len(size), size.min(), complex)]
    columns += [size[-1] * (1j * frequency / frequency[-1]) ** exponent for exponent in _CABLE_EXPONENTS]
    columns += [-1j * size[0] * frequency[0] / frequency] if blocking else []
    return np.column_stack(columns)
