"""One bounded least-squares descent, through lmfit."""

import math
import warnings
from collections.abc import Collection
from dataclasses import dataclass
from typing import Protocol

import lmfit
import numpy as np

from eisfit.arrays import Floats, Mask

TOLERANCE = 1e-6  # relative change of χ² at which a descent ends
MOST_STEPS = 200
INSIDE = 1e-6  # how far from a bound a descent starts


class Objective(Protocol):
    names: list[str]
    lower: Floats
    upper: Floats
    logarithmic: Mask

    def residual(self, x: Floats) -> Floats | None: ...

    def jacobian(self, x: Floats, columns: list[int] | None = None) -> Floats: ...

    def uniform(self, graded: str) -> "Objective": ...


@dataclass(frozen=True, eq=False)
class Solution:
    x: Floats
    cost: float  # χ²; inf where the start had no steady state
    converged: bool = True


def minimise(
    objective: Objective,
    start: Floats,
    held: Collection[int] = (),
    tolerance: float = TOLERANCE,
) -> Solution:
    """Descend from `start`, with the coordinates `held` left as they are."""
    free = [index for index in range(len(start)) if index not in held]
    margin = np.minimum(INSIDE, 0.25 * (objective.upper - objective.lower))
    origin = start.copy()
    origin[free] = np.clip(start, objective.lower + margin, objective.upper - margin)[free]
    first = objective.residual(origin)
    if first is None or not free:
        return Solution(origin, math.inf if first is None else float(first @ first))
    # Worse than the start, so that a step into a region with no steady state is always taken back.
    wall = 2.0 * np.abs(first) + 1.0

    # The parameters are offsets from the start, which makes the first trust region 1 wide.
    parameters = lmfit.Parameters()
    for index in free:
        low, high = objective.lower[index] - origin[index], objective.upper[index] - origin[index]
        parameters.add(f"x{index}", 0.0, min=float(low), max=float(high))

    def place(trial: lmfit.Parameters) -> Floats:
        x = origin.copy()
        x[free] += [parameter.value for parameter in trial.values()]
        return x

    def residual(trial: lmfit.Parameters) -> Floats:
        found = objective.residual(place(trial))
        return wall if found is None else found

    minimizer = lmfit.Minimizer(residual, parameters, nan_policy="propagate")
    # lmfit's own covariance is not used, and complains where a parameter has no effect.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        found = minimizer.least_squares(
            jac=lambda trial: objective.jacobian(place(trial), free),
            ftol=tolerance,
            xtol=1e-8,
            gtol=1e-14,
            max_nfev=MOST_STEPS,
        )
    return Solution(place(found.params), float(found.residual @ found.residual), not found.aborted)
