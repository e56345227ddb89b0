"""The minimum of a joint fit, starting from the separate fits."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from eisfit.arrays import Floats
from eisfit.errors import FitError
from eisfit.fitting.covariance import Geometry
from eisfit.fitting.joint_problem import Member, SharedProblem
from eisfit.fitting.least_squares import Solution, minimise
from eisfit.fitting.multistart import Search, search

OUTER_TOLERANCE = 1e-5
MOST_ROUNDS = 3
REAL_GAIN = 1.0  # of χ², whose unit is the residuals' variance here


def _shared_starts(members: list[Member], geometries: list[Geometry], count: int) -> Iterator[Floats]:
    """The separate fits' mean weighted by precision, and the values at the highest current.

    The second has a steady state for every spectrum even where the first has none.
    """
    total, weights = np.zeros(count), np.zeros(count)
    for member, geometry in zip(members, geometries, strict=True):
        variance = np.diag(geometry.inverse)[member.shared] / member.weight**2
        weight = 1.0 / np.where(variance > 0.0, variance, 1e12)
        total[member.places] += weight * member.x[member.shared]
        weights[member.places] += weight
    mean = total / weights
    highest = max(members, key=lambda member: member.problem.cell(member.x).current_density)
    at_highest = mean.copy()
    at_highest[highest.places] = highest.x[highest.shared]
    yield from (mean, at_highest)


def _search_own(member: Member, shared: Floats) -> Search:
    """With the shared values known, a spectrum's own coordinates may have a better minimum elsewhere."""
    here = member.refit(shared)
    found = search(member.problem, [here.x], member.shared)
    return replace(found, minima=sorted([here, *found.minima], key=lambda minimum: minimum.cost))


def find_joint_minimum(
    members: list[Member], names: list[str], geometries: list[Geometry]
) -> tuple[SharedProblem, list[Solution], list[Search]]:
    """Returns the problem, its minima with the best first, and each spectrum's search at the best.

    `geometries` are those of the separate fits.
    """
    ends = []
    for start in _shared_starts(members, geometries, len(names)):
        outer = SharedProblem([replace(member) for member in members], names)
        if np.any(outer.lower >= outer.upper):
            raise FitError(
                "The spectra's bounds for a shared quantity do not overlap. Give all the same bounds."
            )
        ends.append((minimise(outer, start, tolerance=OUTER_TOLERANCE), outer))
    ends.sort(key=lambda end: end[0].cost)
    best, outer = ends[0]
    if not np.isfinite(best.cost):
        raise FitError(
            "No shared values give every spectrum a steady state. Check the currents, or take "
            "gdl_oxygen_diffusivity out of fit.shared."
        )
    for remaining in range(MOST_ROUNDS, 0, -1):
        searches = [_search_own(member, best.x) for member in outer.members]
        cost = 0.0
        for member, found in zip(outer.members, searches, strict=True):
            member.x, cost = found.best.x, cost + member.weight**2 * found.best.cost
        outer = SharedProblem(outer.members, names)
        if cost > best.cost - REAL_GAIN or remaining == 1:
            break
        best = minimise(outer, best.x, tolerance=OUTER_TOLERANCE)
    return outer, [Solution(best.x, cost, best.converged), *(end[0] for end in ends[1:])], searches
