"""How far one coordinate can go, with all others refitted, before χ² reaches a ceiling.

This is the profile likelihood; with priors in χ², the profile of the posterior. At each refit the
Gauss–Newton model gives the valley's direction, and the profile's slope and curvature. The next refit starts
where that parabola meets the ceiling, so a straight valley takes one Jacobian.
"""

import math
from typing import NamedTuple

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.objective.blocks import Objective, Point, Tangent
from eisfit.fitting.search.descent import LEAST_DAMPING, Stepper, descend, solve_free

REFIT_TOLERANCE = 0.5  # of χ²; the gain that is left is taken from the model
CLOSE_ENOUGH = 0.12  # of √Δχ², which is nearly linear in the distance; the rest is extrapolated
LONGEST_STRIDE = 1.5  # in any logarithmic x, so that the refits can follow a curved valley
NARROWEST_BRACKET = 0.02  # of the distance: where χ² leaps, as at the limiting current
MOST_REFITS = 30


class Valley(NamedTuple):
    """The profile near a point: χ²(t) ≈ cost + 2 slope t + curvature t² at x = floor + t · direction."""

    floor: Floats
    direction: Floats
    cost: float
    slope: float
    curvature: float

    @classmethod
    def at(cls, tangent: Tangent, stepper: Stepper, index: int, side: float, damping: float) -> "Valley":
        """t counts towards `side`. The stepper holds the coordinate `index`."""
        point, _, gradient, hessian = tangent
        floor, gain = stepper.step(point.x, gradient, hessian, damping)
        gradient = gradient + hessian @ (floor - point.x)
        direction = solve_free(hessian, -side * hessian[index], damping, stepper.free_at(floor, gradient))
        direction[index] = side
        curvature = max(float(direction @ hessian @ direction), 1e-12)
        return cls(floor, direction, point.cost - gain, float(gradient @ direction), curvature)

    def reach(self, ceiling: float) -> float:
        """The t at which χ² rises through the ceiling; −inf if the parabola stays above it."""
        square = self.slope**2 + self.curvature * (ceiling - self.cost)
        return (math.sqrt(square) - self.slope) / self.curvature if square >= 0.0 else -math.inf


class Limit(NamedTuple):
    end: float | None  # None if the ceiling is not reached within the bounds
    edge: Floats  # all coordinates there
    lowest: Point  # the lowest point on the way


def profile_limit(
    objective: Objective, origin: Tangent, index: int, side: float, least: float, rise: float
) -> Limit:
    """Walk from `origin` towards `side` until χ² is `rise` above `least`."""
    stepper, ceiling, lowest = Stepper(objective, [index]), least + rise, origin.point
    start, bound = origin.point.x[index], (stepper.upper if side > 0 else stepper.lower)[index]
    room, curved = abs(bound - start), ~np.array(objective.coordinates.linear)
    inner = valley = Valley.at(origin, stepper, index, side, LEAST_DAMPING)
    here, inside, outside = 0.0, 0.0, math.inf
    for _ in range(MOST_REFITS):
        if room - inside < 1e-9:
            return Limit(None, inner.floor, lowest)
        wanted = here + valley.reach(ceiling)
        if not inside < wanted < outside:
            wanted = 0.5 * (inside + min(outside, room))
        if abs(wanted - here) > wanted - inside:
            valley, here = inner, inside
        stride = LONGEST_STRIDE / max(float(np.abs(valley.direction[curved]).max(initial=0.0)), 1e-9)
        wanted = min(wanted, here + stride, room)
        x = stepper.clip(valley.floor + (wanted - here) * valley.direction)
        x[index] = start + side * wanted
        found = descend(objective, x, REFIT_TOLERANCE, [index])
        if found.tangent is None:
            valley, here, outside = inner, inside, wanted
        else:
            lowest = found.tangent.point if found.cost < lowest.cost else lowest
            valley, here = Valley.at(found.tangent, stepper, index, side, REFIT_TOLERANCE), wanted
            height, rest = math.sqrt(max(valley.cost - least, 0.0) / rise), valley.reach(ceiling)
            if abs(height - 1.0) < CLOSE_ENOUGH and abs(rest) < 2.0 * CLOSE_ENOUGH * here:
                edge = stepper.clip(valley.floor + rest * valley.direction)
                return Limit(None if here + rest >= room else float(edge[index]), edge, lowest)
            if height < 1.0:
                inner, inside = valley, here
            else:
                outside = here
        if outside - inside < NARROWEST_BRACKET * outside:
            break
    return Limit(None if outside == math.inf else float(start + side * outside), inner.floor, lowest)
