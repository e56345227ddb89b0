"""Levenberg–Marquardt within bounds, for the many quick descents of a search and of the intervals.

It works on the normal equations, so a block costs the same however many others there are. lmfit's set-up
alone would take as long as one of these descents.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dposv

from eisfit.arrays import Floats, Mask
from eisfit.fitting.objective.blocks import Objective, Point, Tangent

# The damping is in proportion to χ² (Fan and Yuan), by these factors from afar and from nearby.
FAR, NEAR = 0.03, 1e-4
LEAST_DAMPING = 1e-3  # holds a coordinate that has no effect; a prior 30 wide in x would pull as much
LONGEST_STEP = 1.5  # in any x; the linear model means nothing beyond
GOOD, POOR = 0.6, 0.2  # the gain that a step achieves over the one predicted
MOST_STEPS = 60
MOST_RETREATS = 12  # each shortens the step about four times


@dataclass(frozen=True, eq=False)
class Solution:
    x: Floats
    cost: float  # χ²; inf where the start had no steady state
    converged: bool = True
    tangent: Tangent | None = None  # at x


def solve_free(hessian: Floats, right: Floats, damping: float, free: Mask) -> Floats:
    """(hessian + damping) d = right for the `free` coordinates, with d = 0 for the rest."""
    matrix = hessian * (free & free[:, None])
    matrix.flat[:: len(right) + 1] += damping
    _, step, failed = dposv(matrix, right * free, overwrite_a=True, overwrite_b=True)
    return solve_free(hessian, right, 100.0 * damping, free) if failed and damping < 1e30 else step


class Stepper:
    """Steps that stay within the bounds, by an active set, and leave the coordinates `held` alone."""

    def __init__(self, objective: Objective, held: Sequence[int] = ()) -> None:
        self.lower, self.upper = objective.coordinates.lower, objective.coordinates.upper
        self.movable = np.ones(len(self.lower), bool)
        self.movable[list(held)] = False

    def free_at(self, x: Floats, gradient: Floats) -> Mask:
        """Not held, and not pressed against a bound."""
        return self.movable & (x != np.where(gradient > 0.0, self.lower, self.upper))

    def clip(self, x: Floats) -> Floats:
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def step(self, x: Floats, gradient: Floats, hessian: Floats, damping: float) -> tuple[Floats, float]:
        """The new x, and the fall of χ² that the quadratic model predicts."""
        free = self.free_at(x, gradient)
        wanted = x - solve_free(hessian, gradient, damping, free)
        new = self.clip(wanted)
        while (stopped := new != wanted).any():
            # Those that hit a bound stay there, and the others make up for it.
            free &= ~stopped
            start = np.where(free, x, new)
            wanted = start - solve_free(hessian, gradient + hessian @ (start - x), damping, free)
            new = self.clip(wanted)
            if not free.any() or np.isnan(new).any():
                break
        move = new - x
        return new, -float(move @ (2.0 * gradient + hessian @ move))


def descend(
    objective: Objective,
    start: Floats | Point,
    tolerance: float,
    held: Sequence[int] = (),
    *,
    damping: float = NEAR,
    is_done: Callable[[Tangent, Floats, float], bool] | None = None,
) -> Solution:
    """Go downhill until less than `tolerance` of χ² is left to gain.

    `is_done` may end it earlier. It sees each point with the undamped step's end and predicted gain.
    """
    stepper = Stepper(objective, held)
    point = start if isinstance(start, Point) else objective.at(stepper.clip(start))
    if point is None:
        return Solution(np.asarray(start), math.inf)
    tangent, stalled = objective.tangent(point), 0
    for _ in range(MOST_STEPS):
        if not stepper.movable.any():
            break
        aim, left = stepper.step(
            point.x, tangent.gradient, tangent.hessian, min(tolerance, 1.0) + LEAST_DAMPING
        )
        if 0.0 <= left < tolerance or stalled == 2 or (is_done and is_done(tangent, aim, left)):
            break
        better, damping = _improve(objective, stepper, tangent, damping, tolerance)
        if better is None:
            break
        stalled = stalled + 1 if point.cost - better.cost < 0.3 * tolerance else 0
        point, tangent = better, objective.tangent(better)
    else:
        return Solution(point.x, point.cost, False, tangent)
    return Solution(point.x, point.cost, True, tangent)


def _improve(
    objective: Objective, stepper: Stepper, tangent: Tangent, damping: float, tolerance: float
) -> tuple[Point | None, float]:
    """A lower point, if there is one, and the damping for the next step."""
    point, jacobians, gradient, hessian = tangent
    for _ in range(MOST_RETREATS):
        strength = damping * point.cost + LEAST_DAMPING
        x, predicted = stepper.step(point.x, gradient, hessian, strength)
        if predicted > 0.0 and np.abs(x - point.x).max() <= LONGEST_STEP:
            trial = objective.at(x)
            if trial is not None and point.cost - trial.cost < GOOD * predicted:
                # The valley has bent away. A second step with the same Jacobian leads back to its floor.
                bend = objective.pull(jacobians, trial) + strength * (x - point.x)
                back = stepper.step(x, bend, hessian, strength)[0]
                if np.abs(back - x).max() <= LONGEST_STEP:
                    second = objective.at(back)
                    trial = second if second is not None and second.cost < trial.cost else trial
            if trial is not None and trial.cost < point.cost:
                ratio = (point.cost - trial.cost) / predicted
                return trial, damping * (0.25 if ratio > GOOD else 3.0 if ratio < POOR else 1.0)
            if predicted < 0.3 * tolerance:
                break
        damping = 4.0 * max(damping, NEAR)
    return None, damping
