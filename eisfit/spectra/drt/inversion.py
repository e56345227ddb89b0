"""Solve Z = R∞ + leads + 1/(sC) + ∫ γ d ln τ / (1 + sτ) for γ on a grid of τ."""

from dataclasses import dataclass, replace

import numpy as np

from eisfit.base.arrays import Complexes, Floats, rms, stack_parts
from eisfit.spectra.check.voigt import rc_basis
from eisfit.spectra.drt.loops import LoopRange, solve_with_loops
from eisfit.spectra.drt.tikhonov import SmoothedProblem, Solution

PER_DECADE = 10
STEP = float(np.log(10) / PER_DECADE)  # of ln τ
# How far the grid reaches past the sweep, in decades. Faster elements would only stand in for R∞.
_FAST_MARGIN, _SLOW_MARGIN = 0.5, 0.7
_LOOP_DELAY = 2.0  # a loop is at least this factor away from the main arc's apex, or the end of the sweep
# The leads are a sum of these shapes, each with no resistance at 0 Hz. Corners are in units of the highest
# frequency; an octave between them, or half of one where the sweep shows their shape, is fine enough.
_CABLE_EXPONENTS = (1.0, 0.85, 0.7)  # sums of these follow a lossy cable, L ω₀ (s/ω₀)ᵃ
PLAIN_CABLE = len(_CABLE_EXPONENTS)  # the columns that follow R∞
CABLE_REACH = 32.0  # an inductive stretch within this factor of the highest frequency is the cable's
_EDDY_CORNERS = np.geomspace(1 / CABLE_REACH, 16.0, 19)  # of an inductance beside a resistance
_STRAY_CORNERS = (4.5, 9.0, 18.0, 36.0)  # of a capacitance across a part of R∞, faster than the grid
# In χ², for each standard deviation of noise by which a shape changes Re Z at the highest frequency. It
# biases a true loss by less than that deviation.
_LOSS_PRICE = 1.5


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

    def in_series_up_to(self, time_constant: float) -> "Inversion":
        """With the faster γ counted as a part of R∞. The point at the limit is shared, as a valley is."""
        kept = np.heaviside(self.time_constant - time_constant, 0.5)
        return replace(
            self,
            gamma=kept * self.gamma,
            series_resistance=self.series_resistance + STEP * float((1 - kept) @ self.gamma),
            spread=kept[:, None] * self.spread,
            gain=kept[:, None] * self.gain,
        )


def invert(
    frequency: Floats, impedance: Complexes, noise: Floats, *, blocking: bool, smoothing: float
) -> tuple[Inversion, Inversion]:
    """For rising frequencies, with the `noise` of each relative to |Z|. `smoothing` scales the penalty.

    The second solution is that of the automatic strength, at which the loops are chosen for both.
    """
    tau, size = _grid(frequency), np.abs(impedance)
    sigma = noise * size
    modulus = np.exp(np.interp(-np.log(2 * np.pi * tau), np.log(frequency), np.log(size)))
    apex = frequency[impedance.imag.argmin()]
    limits = np.array([frequency[-1] / CABLE_REACH, apex / _LOOP_DELAY, frequency[0] * _LOOP_DELAY])
    room = LoopRange(*np.searchsorted(tau, 1 / (2 * np.pi * limits)).tolist())
    kernel, target = _kernel(frequency, tau), stack_parts(impedance / sigma)

    def problem_with(series: Complexes, strength: float | Floats) -> SmoothedProblem:
        design = stack_parts(np.column_stack([kernel, series]) / sigma[:, None])
        return SmoothedProblem(design, target, modulus, loss_prices(series, sigma), STEP, strength)

    # Most shapes of the leads rest on their bound, where they would only double the time of every round.
    series = series_basis(frequency, size, blocking)
    signs = np.where(np.arange(len(tau)) < (len(tau) if blocking else room.earliest), 1.0, 0.0)
    is_kept = problem_with(series, 1.0).first_round(signs)[0][len(tau) :] > 0
    is_kept[: 1 + PLAIN_CABLE] = True
    is_kept[-1] |= blocking
    series = series[:, is_kept]
    basis = np.column_stack([kernel, series])
    design = stack_parts(basis / sigma[:, None])

    def as_inversion(solution: Solution) -> Inversion:
        gamma, strengths = np.split(solution.elements, [len(tau)])
        elastance = -2 * np.pi * frequency[0] * strengths[-1] * series[0, -1].imag if blocking else 0.0
        rebuilt, spread = basis @ solution.elements, solution.spread
        widening = max(rms((rebuilt / impedance - 1) / noise) / np.sqrt(2), 1.0)
        return Inversion(
            time_constant=tau,
            gamma=gamma,
            series_resistance=float(strengths[0] * series[0, 0].real),
            series_capacitance=float(1 / elastance) if elastance else None,
            impedance=rebuilt,
            spread=widening * spread[: len(tau)],
            gain=spread[: len(tau)] @ (design @ spread).T / np.tile(sigma, 2),
            modulus=modulus,
        )

    problem = problem_with(series, 1.0)
    solution = problem.solve(np.ones(len(tau))) if blocking else solve_with_loops(problem, room)
    automatic = as_inversion(solution)
    if smoothing == 1:
        return automatic, automatic
    # Beyond the sweep there is nothing to resolve, and less smoothing would only let noise pile up there.
    is_measured = (frequency[0] <= 1 / (2 * np.pi * tau)) & (1 / (2 * np.pi * tau) <= frequency[-1])
    strength = np.where(is_measured, smoothing, max(smoothing, 1.0))
    own = problem_with(series, strength).solve(solution.signs)
    return as_inversion(own), automatic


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


def series_basis(frequency: Floats, size: Floats, blocking: bool) -> Complexes:
    """R∞, the leads and, last, the capacitance; each about as large as |Z| where it matters most."""
    s = 1j * frequency / frequency[-1]
    leads = [s**exponent for exponent in _CABLE_EXPONENTS]
    leads += [s / (corner + s) for corner in _EDDY_CORNERS]
    leads += [-s / (corner + s) for corner in _STRAY_CORNERS]
    columns = [np.full(len(size), size.min(), complex), *(size[-1] * one / abs(one[-1]) for one in leads)]
    columns += [-1j * size[0] * frequency[0] / frequency] if blocking else []
    return np.column_stack(columns)


def loss_prices(basis: Complexes, sigma: Floats) -> Floats:
    """For each column, so that the leads change Re Z no more than the data demand (a lasso penalty).

    An eddy loss and an arc of one τ add up to a plain resistor. Unpriced, they would share out R∞ at will.
    """
    return _LOSS_PRICE * np.abs(basis[-1].real - basis[0].real) / sigma[-1]
