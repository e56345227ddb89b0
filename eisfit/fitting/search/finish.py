"""The final descent, by lmfit's bounded least squares."""

import math
from collections.abc import Sequence
from contextlib import suppress

import lmfit
import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.objective.blocks import Objective
from eisfit.fitting.search.descent import Solution

MOST_STEPS = 200
INSIDE = 1e-9  # how far from a bound it starts


class _Arrived(Exception):
    """Ends the descent."""


class _Minimizer(lmfit.Minimizer):
    def _calculate_uncertainties_correlations(self) -> None:
        """lmfit's errors are not used. Finding them changes the warning filters of the whole process."""


class _Parameters(lmfit.Parameters):
    def __deepcopy__(self, memo: object) -> "_Parameters":
        """lmfit protects its caller's table with a copy, which takes as long as the rest of the descent."""
        return self


def minimise(
    objective: Objective,
    start: Floats,
    tolerance: float,
    free: Sequence[int] | None = None,
    most_steps: int = MOST_STEPS,
) -> Solution:
    """Move the coordinates `free`, by default all, until a step gains less than `tolerance` of χ².

    Returns the best point seen, also at the step limit.
    """
    free = list(range(len(start)) if free is None else free)
    lower, upper = objective.coordinates.lower, objective.coordinates.upper
    if (first := objective.at(start)) is None or not free:
        return Solution(start, math.inf if first is None else first.cost)
    best = first
    # Worse than the start, so that a step into a region with no steady state is always taken back.
    wall = 2.0 * np.abs(np.concatenate(first.residuals)) + 1.0

    # The parameters are offsets from the start, which makes the first trust region 1 wide.
    margin = np.minimum(INSIDE, 0.25 * (upper - lower))
    origin = start.copy()
    origin[free] = np.clip(start, lower + margin, upper - margin)[free]
    parameters = [
        lmfit.Parameter(f"x{i}", 0.0, min=float(lower[i] - origin[i]), max=float(upper[i] - origin[i]))
        for i in free
    ]

    def place(trial: lmfit.Parameters) -> Floats:
        x = origin.copy()
        x[free] += [parameter.value for parameter in trial.values()]
        return x

    def residual(trial: lmfit.Parameters) -> Floats:
        nonlocal best
        if (point := objective.at(place(trial))) is None:
            return wall
        gain, best = best.cost - point.cost, point if point.cost < best.cost else best
        if abs(gain) < tolerance and (point.x != origin).any():
            raise _Arrived  # spares the Jacobian that scipy would take before it looks at the gain
        return np.concatenate(point.residuals)

    def jacobian(trial: lmfit.Parameters) -> Floats:
        return objective.dense(objective.tangent(objective.at(place(trial)) or best), free)

    table = _Parameters()
    table.add_many(*parameters)
    converged = True
    with np.errstate(all="ignore"), suppress(_Arrived):
        minimizer = _Minimizer(residual, table, nan_policy="propagate")
        found = minimizer.least_squares(jac=jacobian, ftol=1e-14, xtol=1e-8, gtol=1e-14, max_nfev=most_steps)
        converged = not found.aborted
    return Solution(best.x, best.cost, converged)
