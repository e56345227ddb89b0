"""How far one coordinate can go, with all others refitted, before χ² reaches a ceiling.

This is the profile likelihood; with priors in χ², the profile of the posterior. At each refit the
Gauss–Newton model gives the valley's direction, and the profile's slope and curvature. The next refit starts
where that parabola meets the ceiling, so a straight valley takes one Jacobian.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.objective.blocks import Objective, Point, Tangent
from eisfit.fitting.search.descent import LEAST_DAMPING, Stepper, descend

REFIT_TOLERANCE = 2.0  # of χ²; the gain that is left is taken from the model
CLOSE_ENOUGH = 0.25  # of √Δχ², which is nearly linear in the distance; the rest is extrapolated
LONGEST_STRIDE = 1.5  # in any logarithmic x, so that the refits can follow a curved valley
NARROWEST_BRACKET = 0.02  # of the distance: where χ² leaps, as at the limiting current
MOST_REFITS = 30
REFIT_STEPS = 8  # a refit that needs more has started too far away
HEAD_START = 0.4  # of the expected distance: a known point that far out is a better start than the minimum
REFIT_DAMPING = 0.01  # between the descent's FAR and NEAR, as a refit's start is
LOST = 100.0  # of χ² above what was expected: a shorter step is cheaper than the refit
NUDGE = 1e-6  # of x: too small to reach a bound


class Valley(NamedTuple):
    """The profile near a point: χ²(t) ≈ cost + 2 slope t + curvature t² at x = floor + t · direction."""

    floor: Floats
    direction: Floats
    cost: float
    slope: float
    curvature: float
    tangent: Tangent

    @classmethod
    def at(cls, tangent: Tangent, stepper: Stepper, index: int, side: float, damping: float) -> "Valley":
        """t counts towards `side`. The stepper holds the coordinate `index`."""
        point, _, gradient, hessian = tangent
        floor, gain, _ = stepper.step(point.x, gradient, hessian, damping)
        gradient = gradient + hessian @ (floor - point.x)
        # How the others follow a nudge of this one; those on a bound do so only away from it.
        pressed = np.where((floor == stepper.lower) | (floor == stepper.upper), gradient, 0.0)
        nudged = stepper.step(floor, pressed + (side * NUDGE) * hessian[index], hessian, damping)[0]
        direction = (nudged - floor) / NUDGE
        direction[index] = side
        curvature = max(float(direction @ hessian @ direction), 1e-12)
        return cls(floor, direction, point.cost - gain, float(gradient @ direction), curvature, tangent)

    def reach(self, ceiling: float) -> float:
        """The t at which χ² rises through the ceiling; −inf if the parabola stays above it."""
        square = self.slope**2 + self.curvature * (ceiling - self.cost)
        return (math.sqrt(square) - self.slope) / self.curvature if square >= 0.0 else -math.inf


class Limit(NamedTuple):
    end: float | None  # None if the ceiling is not reached within the bounds
    edge: Floats  # all coordinates there
    last: Tangent  # near the edge
    lowest: Point  # the lowest point on the way


def _predicted(stepper: Stepper, valley: Valley, step: float) -> Point | None:
    """The valley's floor a step further on, by the old Jacobian. None if it is lost on the way."""
    x = stepper.bent(valley.floor, stepper.clip(valley.floor + step * valley.direction))
    if (point := stepper.objective.at(x)) is None:
        return None
    expected = valley.cost + step * (2.0 * valley.slope + step * valley.curvature)
    point = stepper.corrected(point, valley.tangent, expected + REFIT_TOLERANCE)
    return point if point.cost < expected + LOST else None


def profile_limit(
    objective: Objective,
    origin: Tangent,
    known: Sequence[Tangent],
    index: int,
    side: float,
    least: float,
    rise: float,
) -> Limit:
    """Walk from `origin` towards `side` until χ² is `rise` above `least`.

    `known` are points at the edge of the same region. One that is far out is where the walk begins.
    """
    stepper, ceiling, lowest = Stepper(objective, [index]), least + rise, origin.point
    start, bound = origin.point.x[index], (stepper.upper if side > 0 else stepper.lower)[index]
    curved = ~np.array(objective.coordinates.linear)
    inner = valley = Valley.at(origin, stepper, index, side, LEAST_DAMPING)
    if known:
        farthest = max(known, key=lambda tangent: side * tangent.point.x[index])
        if side * (farthest.point.x[index] - start) > HEAD_START * min(inner.reach(ceiling), LONGEST_STRIDE):
            there = Valley.at(farthest, stepper, index, side, REFIT_TOLERANCE)
            inner = valley = there if there.reach(ceiling) > 0.0 else inner
    longest = math.inf  # step, from what the last ones achieved
    for _ in range(MOST_REFITS):
        if (room := side * (bound - valley.floor[index])) < 1e-9 and valley is inner:
            return Limit(None, inner.floor, inner.tangent, lowest)
        stride = LONGEST_STRIDE / max(float(np.abs(valley.direction[curved]).max(initial=0.0)), 1e-9)
        step = min(valley.reach(ceiling), stride, longest, room)
        point = _predicted(stepper, valley, step)
        found = (
            point
            and descend(
                objective, point, REFIT_TOLERANCE, [index], damping=REFIT_DAMPING, most_steps=REFIT_STEPS
            ).tangent
        )
        ahead = found and Valley.at(found, stepper, index, side, REFIT_TOLERANCE)
        if ahead:
            lowest = min(lowest, ahead.tangent.point, key=lambda point: point.cost)
            height, rest = math.sqrt(max(ahead.cost - least, 0.0) / rise), ahead.reach(ceiling)
            if abs(height - 1.0) < CLOSE_ENOUGH and abs(rest) < 2.0 * CLOSE_ENOUGH * abs(
                ahead.floor[index] - start
            ):
                edge = stepper.bent(ahead.floor, stepper.clip(ahead.floor + rest * ahead.direction))
                return Limit(
                    None if edge[index] == bound else float(edge[index]), edge, ahead.tangent, lowest
                )
            if height < 1.0:
                inner, valley, longest = ahead, ahead, 2.0 * max(longest, abs(step))
                continue
            if valley is inner and side * (ahead.floor[index] - inner.floor[index]) + 2.0 * rest > 0.0:
                valley = ahead  # the way back is the shorter one
                continue
        beyond = side * (valley.floor[index] - inner.floor[index]) + step
        valley, longest = inner, 0.5 * beyond
        if longest < NARROWEST_BRACKET * abs(inner.floor[index] - start):
            break
    return Limit(
        float(inner.floor[index] + side * min(longest, inner.reach(ceiling))),
        inner.floor,
        inner.tangent,
        lowest,
    )
