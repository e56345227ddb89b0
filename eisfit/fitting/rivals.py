"""Other minima that the data cannot rule out."""

import math
from dataclasses import dataclass

from eisfit.arrays import Floats
from eisfit.fitting.covariance import Uncertainty
from eisfit.fitting.intervals import Interval
from eisfit.fitting.least_squares import Objective, Solution

CLEARLY_DIFFERENT = 0.1  # of x, beyond lying outside the interval
RUNNER_UP = 3.0  # rise of χ², in units of the best one, that a wholly systematic misfit cannot rule out


@dataclass(frozen=True, eq=False)
class Rival:
    x: Floats
    differs_in: list[str]
    within_intervals: bool  # it fits about as well, and the intervals were widened to hold it


def weigh_rivals(
    objective: Objective,
    minima: list[Solution],
    uncertainty: Uncertainty,
    correlation: float,
    alone: dict[str, Interval],
) -> tuple[dict[str, Interval], list[Rival]]:
    """Widen the intervals `alone`, those of the first minimum, to hold the others that fit about as well."""
    best, intervals = minima[0], dict(alone)
    rivals: list[Rival] = []
    # A systematic misfit is a few independent errors, each large enough to favour the wrong minimum.
    variance = max(float(uncertainty.variances.max(initial=0.0)), best.cost / uncertainty.degrees)
    allowed_rise = uncertainty.quantile**2 * variance
    places = {name: objective.names.index(name) for name in alone}
    for other in minima[1:]:
        left = 1.0 - (other.cost - best.cost) / allowed_rise
        for name, index in places.items() if left > 0.0 else ():
            # The other minimum's own interval, for what is left of the allowed rise of χ².
            x, reach = float(other.x[index]), math.sqrt(left) * alone[name].nearer_reach
            low, high = max(x - reach, objective.lower[index]), min(x + reach, objective.upper[index])
            intervals[name] = intervals[name].including(low, high, other.x)
        differing = [name for name, index in places.items() if _excludes(alone[name], other.x[index])]
        runner_up = other.cost < (1.0 + RUNNER_UP * correlation**2) * best.cost
        if differing and (left > 0.0 or (runner_up and not rivals)):
            rivals.append(Rival(other.x, differing, left > 0.0))
    return intervals, rivals


def _excludes(interval: Interval, x: float) -> bool:
    low, high = interval.low, interval.high
    outside = (low is not None and x < low) or (high is not None and x > high)
    return outside and abs(x - interval.centre) > CLEARLY_DIFFERENT
