"""Quick, rough descents that find which minima there are.

A scout uses one block of frequencies and a coarse mesh, and solves for HFR and inductance, which are
linear. It calls MINPACK directly, because lmfit's set-up would take longer than the descent.
"""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import leastsq

from eisfit.arrays import Floats
from eisfit.fitting.least_squares import Solution
from eisfit.fitting.noise import least_variance
from eisfit.fitting.problem import Problem

POINTS = 32
COARSENESS = 1.7  # of the mesh: about eight times the usual error
ROUGHNESS = 10.0  # the variance of that error over the least that a fit allows for
TOLERANCE = 3e-3
MOST_STEPS = 40
SAME_PLACE = 0.15  # of x
SAME_CURVE = 6.0  # squared distance between two model spectra, in units of the residuals' variance
SYSTEMATIC = 0.25  # correlation of neighbouring residuals
LINEAR = ("hfr", "cable_inductance")


class _Arrived(Exception):
    """Ends a descent early."""


class Scout:
    def __init__(self, full: Problem, held: Collection[int]) -> None:
        rows, used = np.flatnonzero(full.used), np.zeros_like(full.used)
        wanted = max(POINTS, 2 * len(full.names))
        used[rows[np.linspace(0, len(rows) - 1, min(wanted, len(rows))).round().astype(int)]] = True
        config = replace(
            full.config, method=replace(full.config.method, cells=None, segments=None, coarseness=COARSENESS)
        )
        self.problem = Problem(replace(full.measurement, config=config), used, full.scales)
        free = [index for index in range(len(full.names)) if index not in held]
        # Bounds of the user's own on a linear quantity have to hold in the search too.
        self.linear = [i for i in free if full.names[i] in LINEAR and _has_default_bounds(full, i)]
        self.free = [index for index in free if index not in self.linear]
        self.found: dict[Solution, Floats] = {}  # each distinct minimum's residuals
        self._least_variance = ROUGHNESS * least_variance(self.problem)
        # A transport coefficient that runs off to where it has no effect would never find its way back.
        ceiling = {s.quantity.name: 3.0 * s.quantity.plausible[1] for s in full.settings}
        self._ceiling = np.clip(full.coordinates(ceiling), full.lower, full.upper)
        self._projection: tuple[Floats, Any] | None = None

    def variance(self, solution: Solution) -> float:
        return max(solution.cost / len(self.problem.weights), self._least_variance)

    def misses(self, solution: Solution) -> bool:
        """Whether the residuals are plainly systematic, as they are in a false minimum."""
        residual = self.found.get(solution)
        if residual is None or self.variance(solution) == self._least_variance:
            return False
        return bool(residual[1:] @ residual[:-1] > SYSTEMATIC * solution.cost)

    def descend(self, start: Floats) -> Solution:
        """Ends early, with that minimum, when it comes close to one that is known."""
        problem, free = self.problem, self.free
        first = problem.residual(start)
        if first is None:
            return Solution(start, math.inf)
        if self._projection is None:
            columns = problem.jacobian(start, self.linear)
            self._projection = columns, np.linalg.pinv(columns)
        columns, solver = self._projection
        origin, lower, wall = start[free], problem.lower[free], 2.0 * np.abs(first) + 1.0
        upper = np.maximum(self._ceiling[free], origin)

        def place(offset: Floats) -> Floats:
            x = start.copy()
            x[free] = np.minimum(np.maximum(origin + offset, lower), upper)
            return x

        def residual(offset: Floats) -> Floats:
            x = place(offset)
            if (found := problem.residual(x)) is None:
                return wall
            found = found - columns @ (solver @ found)
            self._stop_if_known(x, found)
            return found

        def jacobian(offset: Floats) -> Floats:
            x = place(offset)
            slopes = problem.jacobian(x, free) * (x[free] == origin + offset)
            return slopes - columns @ (solver @ slopes)

        try:
            offset = np.zeros(len(free))
            if free:
                options = {"ftol": TOLERANCE, "xtol": 1e-4, "maxfev": MOST_STEPS, "factor": 1.0}
                offset = leastsq(
                    residual, offset, Dfun=jacobian, diag=np.ones(len(free)), full_output=True, **options
                )[0]
            last, x = residual(offset), place(offset)
        except _Arrived as arrived:
            return arrived.args[0]
        if (whole := problem.residual(x)) is not None:
            x[self.linear] = np.clip(
                x[self.linear] - solver @ whole, problem.lower[self.linear], problem.upper[self.linear]
            )
        solution = Solution(x, float(last @ last))
        self.found[solution] = last
        return solution

    def _stop_if_known(self, x: Floats, residual: Floats) -> None:
        for solution, there in self.found.items():
            gap = residual - there
            if (
                gap @ gap < SAME_CURVE * self.variance(solution)
                and residual @ residual >= solution.cost - 0.1 * self.variance(solution)
                and np.abs(x - solution.x)[self.free].max(initial=0.0) < SAME_PLACE
            ):
                raise _Arrived(solution)


def _has_default_bounds(problem: Problem, index: int) -> bool:
    setting = problem.settings[index]
    return (setting.min, setting.max) == setting.quantity.bounds
