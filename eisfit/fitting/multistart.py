"""Descents from several starts, until enough of them agree."""

import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.least_squares import Objective, Solution, minimise

AGREEING = 3  # starts that must reach the best minimum
SAME_COST = 0.1  # of χ², in units of the residuals' variance
SAME_PLACE = 0.15  # of x
SAME_CURVE = 3.0  # squared distance between two model spectra, in units of the residuals' variance


@dataclass(frozen=True, eq=False)
class Search:
    minima: list[Solution]  # the best first
    starts: int
    agreeing: int

    @property
    def best(self) -> Solution:
        return self.minima[0]


def search(
    objective: Objective, starts: Iterable[Floats], most: int, least_variance: float, held: Collection[int] = ()
) -> Search:
    """`least_variance` is that of a residual which the model's own accuracy accounts for."""
    ends: list[Solution] = []
    residuals: dict[Solution, Floats] = {}

    def variance(solution: Solution) -> float:
        return max(solution.cost / len(residuals[solution]), least_variance)

    def known(x: Floats, residual: Floats) -> Solution | None:
        """A descent that has come this close to an earlier minimum need not be finished."""
        for solution, there in residuals.items():
            gap = residual - there
            near = gap @ gap < SAME_CURVE * variance(solution) and np.abs(x - solution.x).max() < SAME_PLACE
            if near and solution.converged and residual @ residual >= solution.cost:
                return solution
        return None

    agreeing = 0
    for start in islice(starts, most):
        end = minimise(objective, start, held, known=known)
        ends.append(end)
        if end not in residuals and math.isfinite(end.cost) and (there := objective.residual(end.x)) is not None:
            residuals[end] = there
        if residuals:
            best = min(residuals, key=lambda solution: solution.cost)
            agreeing = sum(other.cost <= best.cost + SAME_COST * variance(best) for other in ends)
            if agreeing >= AGREEING:
                break
    return Search(sorted(residuals or ends, key=lambda solution: solution.cost), len(ends), agreeing)
