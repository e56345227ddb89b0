"""Descents on a posterior, and lists of the minima that they end in."""

import math
from collections.abc import Iterable, Sequence

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.fitting.kernel import descent as kernel
from eisfit.fitting.posterior.posterior import Posterior, Solution

TOLERANCE = 0.04  # of χ²: a fifth of a standard error
ROUGH_TOLERANCE = 0.3  # of χ². With more, descents stall in flat valleys and pass for new minima
MODEL_ERROR = 0.3  # of the noise: an error so small and smooth moves the values, and hardly χ²
SAME_NOISE = 0.07  # in the logarithm: the standard error of a noise level from 100 residuals


def explore(
    posterior: Posterior,
    start: Floats,
    tolerance: float = TOLERANCE,
    *,
    held: Sequence[int] = (),
    damping: float = kernel.NEAR,
    steps: int = kernel.MOST_STEPS,
    known: Sequence[Solution] = (),
    ceiling: float = math.inf,
) -> tuple[Solution, int]:
    """Where a descent ends, and how. `kernel.descend_from` explains the arguments."""
    mask = np.zeros(len(start), bool)
    mask[list(held)] = True
    minima = np.array([np.append(one.x, one.cost) for one in known]).reshape(-1, len(start) + 1)
    spectra, problem = posterior.compiled
    if held:  # they may be held beyond a bound
        problem = problem._replace(
            lower=np.minimum(start, problem.lower), upper=np.maximum(start, problem.upper)
        )
    x, cost, residuals, jacobians, ending = kernel.descend(
        spectra, problem, start, mask, tolerance, damping, steps, minima, ceiling
    )
    return Solution(x, cost, residuals, jacobians), ending


def descend(posterior: Posterior, start: Floats, tolerance: float = TOLERANCE) -> Solution:
    return explore(posterior, start, tolerance)[0]


def distinct(posterior: Posterior, solutions: Iterable[Solution]) -> list[Solution]:
    """Those with a steady state by rising cost, and of those in one place only the lowest."""
    kept: list[Solution] = []
    for one in sorted(solutions, key=lambda one: one.cost):
        is_new = all((np.abs(one.x - other.x) > posterior.frame.radii).any() for other in kept)
        kept += [one] if is_new and one.cost < math.inf else []
    return kept


def noise_change(before: Posterior, after: Posterior) -> float:
    """In the logarithm. The smooth misfit's size counts a third, as it is known that much less well."""
    return max(
        max(abs(math.log(new.white / old.white)), abs(math.log(new.smooth / old.smooth)) / 3.0)
        for old, new in zip(before.noises, after.noises, strict=True)
    )


def settled(
    posterior: Posterior, minima: list[Solution], tolerance: float
) -> tuple[Posterior, list[Solution]]:
    """Estimate the noise at the first minimum and descend again in turn, until that changes nothing."""
    first, best = posterior, minima[0]
    for _ in range(4):
        if noise_change(posterior, reweighted := posterior.reweighted(best)) < SAME_NOISE:
            break
        posterior, best = reweighted, descend(reweighted, best.x, tolerance)
    if posterior is first:
        return posterior, minima
    return posterior, distinct(
        posterior, [best, *(descend(posterior, one.x, tolerance) for one in minima[1:])]
    )


def refined(posterior: Posterior, places: Sequence[Floats]) -> tuple[Posterior, list[Solution]]:
    """The minima near these places on a model that is exact at the first, with the noise that it shows."""
    x = places[0]
    if posterior.is_plain:
        posterior = posterior.modelled(x, 0.0)
        others = [descend(posterior, one) for one in places[1:]]
    else:  # of the others, χ² matters and not the last digits
        posterior = posterior.modelled(x, MODEL_ERROR).exact_at(x)
        others = [descend(posterior, one, ROUGH_TOLERANCE) for one in places[1:]]
    if not (minima := distinct(posterior, [descend(posterior, x), *others])):
        return posterior, minima
    posterior, minima = settled(posterior, minima, TOLERANCE)
    if not posterior.is_plain:
        return posterior, minima
    posterior = posterior.reweighted(minima[0])  # without priors a new weight moves no minimum
    return posterior, [posterior.at(one.x) for one in minima]
