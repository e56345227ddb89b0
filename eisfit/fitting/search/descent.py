"""Levenberg–Marquardt within bounds, for the many quick descents of a search and of the intervals.

It works on the normal equations, so a block costs the same however many others there are. lmfit's set-up
alone would take as long as one of these descents.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.objective.blocks import Objective, Point, Tangent
from eisfit.physics.kernel.entry import bent_step, bounded_step

# The damping is in proportion to χ² (Fan and Yuan), by these factors from afar and from nearby.
FAR, NEAR = 0.03, 1e-4
LEAST_DAMPING = 1e-3  # holds a coordinate that has no effect; a prior 30 wide in x would pull as much
LONGEST_STEP = 1.2  # in any x; the linear model means nothing beyond
GOOD, POOR = 0.6, 0.2  # the gain that a step achieves over the one predicted
STALLED = 0.3  # of the tolerance: two steps that gain less end a descent
STIFF = 10.0  # with the excess of χ², a correction's damping: it leaves the weak directions alone
WORTH = 0.4  # the share of that excess which a correction must promise to remove
MOST_STEPS = 60
MOST_RETREATS = 12  # each shortens the step about four times


@dataclass(frozen=True, eq=False)
class Solution:
    x: Floats
    cost: float  # χ²; inf where the start had no steady state
    converged: bool = True
    tangent: Tangent | None = None  # at x


class Stepper:
    """Steps that stay within the bounds, and leave the coordinates `held` alone."""

    def __init__(self, objective: Objective, held: Sequence[int] = ()) -> None:
        self.objective = objective
        self.lower, self.upper = objective.coordinates.lower, objective.coordinates.upper
        self.movable = np.ones(len(self.lower), bool)
        for index in held:
            self.movable[index] = False

    def clip(self, x: Floats) -> Floats:
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def step(
        self, x: Floats, gradient: Floats, hessian: Floats, damping: float
    ) -> tuple[Floats, float, float]:
        """The new x, the fall of χ² that the quadratic model predicts, and the longest move."""
        return bounded_step(x, gradient, hessian, damping, self.lower, self.upper, self.movable)

    def bent(self, x: Floats, new: Floats) -> Floats:
        """The step from x to `new`, straight in the powers of the values in which Z is nearly linear.

        Losses add up, so a valley where two trade places is straight in resistances, not in their logarithms.
        """
        return bent_step(x, new, self.objective.coordinates.powers, self.lower, self.upper)

    def corrected(self, point: Point, near: Tangent, aim: float) -> Point:
        """Where a valley has bent away, a step with the Jacobian from `near` leads back to its floor.

        That costs far less than a new Jacobian. `aim` is the χ² that was hoped for.
        """
        if (excess := point.cost - aim) <= 0.0:
            return point
        gradient = self.objective.pull(near.jacobians, point)
        x, gain, _ = self.step(point.x, gradient, near.hessian, excess + STIFF)
        other = self.objective.at(x) if gain > WORTH * excess else None
        return other if other is not None and other.cost < point.cost else point


def descend(
    objective: Objective,
    start: Floats | Point,
    tolerance: float,
    held: Sequence[int] = (),
    *,
    damping: float = NEAR,
    most_steps: int = MOST_STEPS,
    is_done: Callable[[Tangent, Floats, float], bool] | None = None,
) -> Solution:
    """Go downhill until less than `tolerance` of χ² is left to gain.

    `is_done` may end it earlier. It sees each point, with the end and the predicted gain of a whole step.
    """
    stepper = Stepper(objective, held)
    point = start if isinstance(start, Point) else objective.at(stepper.clip(start))
    if point is None:
        return Solution(np.asarray(start), math.inf)
    tangent, stalled = objective.tangent(point), 0
    for _ in range(most_steps):
        # With this damping, a gain that needs a step beyond 1 is not counted on.
        aim, left, _ = stepper.step(point.x, tangent.gradient, tangent.hessian, tolerance + LEAST_DAMPING)
        if 0.0 <= left < tolerance or stalled == 2 or (is_done and is_done(tangent, aim, left)):
            break
        better, damping = _improve(stepper, tangent, damping, tolerance)
        if better is None:
            break
        stalled = stalled + 1 if point.cost - better.cost < STALLED * tolerance else 0
        point, tangent = better, objective.tangent(better)
    else:
        return Solution(point.x, point.cost, False, tangent)
    return Solution(point.x, point.cost, True, tangent)


def _improve(
    stepper: Stepper, tangent: Tangent, damping: float, tolerance: float
) -> tuple[Point | None, float]:
    """A lower point, if there is one, and the damping for the next step."""
    point, _, gradient, hessian = tangent
    for _ in range(MOST_RETREATS):
        strength = damping * point.cost + LEAST_DAMPING
        x, predicted, longest = stepper.step(point.x, gradient, hessian, strength)
        if predicted > 0.0 and longest <= LONGEST_STEP:
            trial = stepper.objective.at(stepper.bent(point.x, x))
            trial = trial and stepper.corrected(trial, tangent, point.cost - GOOD * predicted)
            if trial is not None and trial.cost < point.cost:
                ratio = (point.cost - trial.cost) / predicted
                return trial, damping * (0.25 if ratio > GOOD else 3.0 if ratio < POOR else 1.0)
            if predicted < STALLED * tolerance:
                break
        damping = 4.0 * max(damping, NEAR)
    return None, damping
