"""How far one coordinate can go, with all others refitted, before χ² has risen by a given amount."""

import math

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.least_squares import Objective, Solution, minimise

CLOSE_ENOUGH = 0.04  # of √Δχ², which is nearly linear in the distance; the rest is extrapolated
REFIT_TOLERANCE = 1e-4
LONGEST_STRIDE = 1.5  # of x, so that the refits can follow a curved valley
MOST_REFITS = 30


def profile_limit(
    objective: Objective, best: Solution, index: int, reach: float, rise: float, valley: Floats
) -> tuple[float | None, Floats]:
    """The coordinate at which χ² is `rise` above its minimum; None if that is beyond the bound.
    Also the refitted x that came closest to it.

    `reach` is the signed first guess of the distance, and `valley` how x is expected to follow x[index].
    """
    side, target = math.copysign(1.0, reach), math.sqrt(rise)
    room = abs((objective.upper if side > 0 else objective.lower)[index] - best.x[index])
    inside, inside_height, inside_x = 0.0, 0.0, best.x
    outside, outside_height = math.inf, math.inf
    distance = min(abs(reach), 0.5 * LONGEST_STRIDE if objective.logarithmic[index] else math.inf, room)
    for _ in range(MOST_REFITS):
        if room - inside < 1e-9:
            return None, inside_x
        found = _refit(objective, inside_x, index, side * (distance - inside), valley)
        height = math.sqrt(max(found.cost - best.cost, 0.0))
        if abs(height / target - 1.0) < CLOSE_ENOUGH:
            distance = min(
                inside + (distance - inside) * (target - inside_height) / (height - inside_height), room
            )
            inside_x = found.x
            break
        if height < target:
            valley = (found.x - inside_x) / (side * (distance - inside))
            inside, inside_height, inside_x = distance, height, found.x
        else:
            outside, outside_height = distance, height
        if outside < math.inf:
            share = (target - inside_height) / (outside_height - inside_height)
            distance = inside + (outside - inside) * min(max(share, 0.25), 0.9)
            if outside - inside < 0.005 * outside:
                break
        else:
            distance = min(distance * target / max(height, 0.3 * target), distance + LONGEST_STRIDE, room)
    else:
        return None if outside == math.inf else float(best.x[index] + side * outside), inside_x
    return float(best.x[index] + side * distance), inside_x


def _refit(objective: Objective, origin: Floats, index: int, step: float, valley: Floats) -> Solution:
    """Start along the valley, or straight ahead if that fits better."""
    straight = origin.copy()
    straight[index] += step
    along = np.clip(origin + np.clip(step * valley, -3.0, 3.0), objective.lower, objective.upper)
    along[index] = straight[index]

    def cost(x: Floats) -> float:
        residual = objective.residual(x)
        return math.inf if residual is None else float(residual @ residual)

    return minimise(objective, min((straight, along), key=cost), [index], REFIT_TOLERANCE)
