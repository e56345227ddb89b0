"""Robust fits of the causal circuit, with and without terms that break causality, as drift does."""

from dataclasses import dataclass

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Mask, inverse_root, stack_parts
from eisfit.spectra.check.voigt import SERIES_ELEMENTS, ripple_basis, running_median, voigt_basis

WILD_FLOOR = 0.02  # a point closer to the curve than this fraction of |Z| is never wild
_NOISE_FLOOR = 1e-4
# The size expected of one element, as a fraction of |Z|. It keeps neighbours from cancelling each other.
_SERIES_SPREAD, _RC_SPREAD, _RIPPLE_SPREAD, _ACAUSAL_SPREAD = 2.0, 0.2, 0.006, 0.05
_ROBUST_ROUNDS = 4
_RAYLEIGH_MEDIAN = 1.1774  # of the modulus of two unit Gaussians
_CHANCE_OF_FALSE_WILD = 1e-3  # for the whole spectrum
_SIGNIFICANCE = 2e-3
_DRIFT_FLOOR = 3e-3  # a departure below this fraction of |Z| does not matter, however certain
_TRIAL_CUTS = 6


@dataclass(frozen=True, eq=False)
class CircuitFit:
    curve: Complexes
    deviation: Floats  # of each point from a fit made without it, scaled to compare with the noise
    cost: float  # weighted squares of the residuals, plus the penalty on the elements
    noise: float
    freedom: float  # values fitted minus effective parameters


@dataclass(frozen=True, eq=False)
class Problem:
    """A spectrum in rising frequency, weighted by modulus."""

    impedance: Complexes
    size: Floats
    design: Floats  # shape (2 * points, elements), with the acausal elements last
    acausal_count: int

    @classmethod
    def of(cls, frequency: Floats, impedance: Complexes) -> "Problem":
        modulus = np.abs(impedance)
        nearby = running_median(modulus, 2)
        size = np.clip(modulus, nearby / 1.5, nearby * 1.5)  # a wild point must not set its own weight
        causal = voigt_basis(frequency, per_decade=3, margin_decades=0.7)
        acausal = voigt_basis(frequency, per_decade=1, margin_decades=0)[:, SERIES_ELEMENTS:].conj()
        families = [
            (causal[:, :SERIES_ELEMENTS], _SERIES_SPREAD),
            (causal[:, SERIES_ELEMENTS:], _RC_SPREAD),
            (ripple_basis(frequency, per_decade=8, quality=3), _RIPPLE_SPREAD * _ripple_allowance(frequency)),
            (acausal, _ACAUSAL_SPREAD),
        ]
        design = np.column_stack([_scaled(basis, size) * spread for basis, spread in families])
        return cls(impedance, size, design, acausal.shape[1])

    def fit(self, weights: Floats, noise: float, *, causal: bool) -> CircuitFit:
        """Ridge regression, with a penalty in proportion to the noise variance."""
        design = self.design[:, : -self.acausal_count] if causal else self.design
        target = stack_parts(self.impedance / self.size)
        both = np.concatenate([weights, weights])
        penalty = max(noise, _NOISE_FLOOR) ** 2
        weighted = design * np.sqrt(both)[:, None]
        normal = weighted.T @ weighted + penalty * np.eye(design.shape[1])
        root = inverse_root(normal)
        whitened = root @ design.T
        elements = root.T @ (whitened @ (both * target))
        residual = target - design @ elements
        reach = np.einsum("ij,ij->j", whitened, whitened)
        unexplained = np.clip(1 - both * reach, 1e-9, 1)  # one minus the leverage
        studentised = residual / np.sqrt(unexplained * (unexplained + np.abs(reach)))
        freedom = max(float(unexplained[both > 0].sum()), 1.0)
        squares = float(both @ residual**2)
        real, imag = residual.reshape(2, -1)
        return CircuitFit(
            curve=self.impedance - (real + 1j * imag) * self.size,
            deviation=np.hypot(*studentised.reshape(2, -1)),
            cost=squares + penalty * float(elements @ elements),
            noise=float(np.sqrt(squares / freedom)),
            freedom=freedom,
        )


def _ripple_allowance(frequency: Floats) -> float:
    """From 1 down to 0: in a sparse sweep, ripples would pass through every point and hide the noise."""
    points_per_decade = (len(frequency) - 1) / np.log10(frequency[-1] / frequency[0])
    return float(np.interp(points_per_decade, [3.5, 5, 8], [0, 0.6, 1]))


def _scaled(basis: Complexes, size: Floats) -> Floats:
    """Columns that reach |Z| at their largest."""
    relative = basis / size[:, None]
    return stack_parts(relative / np.abs(relative).max(axis=0))


def wild_threshold(noise: float, freedom: float, points: int) -> float:
    """The deviation that noise alone hardly reaches. Half its square follows F(2, freedom)."""
    factor = np.sqrt(freedom * ((points / _CHANCE_OF_FALSE_WILD) ** (2 / max(freedom, 4)) - 1))
    return max(float(factor) * noise, WILD_FLOOR)


def find_wild_points(problem: Problem) -> tuple[Mask, CircuitFit]:
    """Points off a smooth curve, and the fit without them. Drift is smooth, so it makes no point wild."""
    count = len(problem.size)
    weights = np.ones(count)
    noise = 0.02
    for _ in range(_ROBUST_ROUNDS):
        deviation = problem.fit(weights, noise, causal=False).deviation
        noise = max(float(np.median(deviation)) / _RAYLEIGH_MEDIAN, _NOISE_FLOOR)
        weights = 1 / (1 + (deviation / max(3 * noise, WILD_FLOOR / 2)) ** 4)
    wild = deviation > max(6 * noise, WILD_FLOOR)
    for _ in range(_ROBUST_ROUNDS):
        fit = problem.fit(np.where(wild, 0.0, 1.0), noise, causal=False)
        settled = abs(fit.noise - noise) < 0.1 * max(noise, _NOISE_FLOOR)
        noise = fit.noise
        previous, wild = wild, fit.deviation > wild_threshold(noise, fit.freedom, count)
        if settled and np.array_equal(wild, previous):
            break
    return wild, fit


def noise_weights(fit: CircuitFit, left_out: Mask) -> Floats:
    """Less weight where the scatter is clearly above the spectrum's usual level."""
    local = running_median(fit.deviation, 3) / _RAYLEIGH_MEDIAN
    ratio = local / max(fit.noise, _NOISE_FLOOR)
    return np.where(left_out, 0.0, 1 / np.where(ratio > 1.7, ratio, 1.0) ** 2)


def acausal_departure(problem: Problem, weights: Floats, noise: float, causal: CircuitFit) -> Floats | None:
    """What the acausal elements add at each point, relative to |Z|; None unless an F-test needs them.

    `causal` is the fit without them, at the same weights and noise.
    """
    from scipy.special import fdtrc

    free = problem.fit(weights, noise, causal=False)
    departure = np.abs(free.curve - causal.curve) / problem.size * np.sqrt(weights)
    gain = max(causal.cost - free.cost, 0) / problem.acausal_count / max(free.noise, 1e-9) ** 2
    is_significant = fdtrc(problem.acausal_count, free.freedom, gain) < _SIGNIFICANCE
    return departure if is_significant and departure.max() > _DRIFT_FLOOR else None


def drifting_span(departure: Floats) -> tuple[int, int]:
    """The first and last point at which the departure reaches half its peak."""
    marked = np.flatnonzero(departure >= departure.max() / 2)
    return int(marked[0]), int(marked[-1])


def steady_window(problem: Problem, weights: Floats, noise: float, span: tuple[int, int]) -> tuple[int, int]:
    """The first and last point after the least cut that removes the drift; all points if a third will not."""
    used = np.flatnonzero(weights)
    end = len(weights) - 1
    most = len(used) // 3
    middle = used[len(used) // 2]  # a departure across the sweep is not the fault of one end
    for cut in np.unique(np.linspace(1, most, _TRIAL_CUTS).astype(int)):
        trials = [(int(used[cut]), end)] if span[1] < middle else []
        trials += [(0, int(used[-1 - cut]))] if span[0] > middle else []
        for first, last in trials:
            trial_weights = np.zeros_like(weights)
            trial_weights[first : last + 1] = weights[first : last + 1]
            causal = problem.fit(trial_weights, noise, causal=True)
            if acausal_departure(problem, trial_weights, noise, causal) is None:
                return first, last
    return 0, end
