"""From a minimum to its intervals, its rivals and the verdicts on its profiles."""

import math
from dataclasses import dataclass
from typing import Any

from eisfit.arrays import Floats
from eisfit.config.settings import Config
from eisfit.fitting.comparison import against_uniform
from eisfit.fitting.covariance import Geometry, Uncertainty
from eisfit.fitting.intervals import Interval, IntervalMethod, choose_method, find_intervals
from eisfit.fitting.least_squares import Objective, Solution
from eisfit.fitting.noise import Noise, describe_noise
from eisfit.fitting.problem import Problem

CLEARLY_DIFFERENT = 0.1  # of x, beyond lying outside the interval


@dataclass(frozen=True, eq=False)
class Linearisation:
    """One spectrum about a point x."""

    residual: Floats
    jacobian: Floats
    geometry: Geometry
    noise: Noise

    @classmethod
    def of(cls, problem: Problem, x: Floats, own: list[int] | None = None) -> "Linearisation":
        """`own` are the coordinates that were fitted to this spectrum alone; by default, all."""
        residual, jacobian = problem.residual(x), problem.jacobian(x, central=True)
        assert residual is not None, "a minimum has a steady state"
        geometry = Geometry.of(jacobian)
        basis = geometry.basis if own is None else Geometry.of(jacobian[:, own]).basis
        return cls(residual, jacobian, geometry, describe_noise(problem, residual, jacobian, basis))


@dataclass(frozen=True, eq=False)
class Findings:
    method: IntervalMethod
    intervals: dict[str, Interval]
    rivals: list[tuple[Solution, list[str]]]  # minima that fit about as well, and the names that differ
    verdicts: dict[str, dict[str, Any]]  # by graded parameter


def examine(
    objective: Objective,
    minima: list[Solution],
    uncertainty: Uncertainty,
    config: Config,
    count: int,
    indices: list[int],
) -> Findings:
    """For the coordinates `indices` of the first of `minima`. `count` is the number of residuals."""
    best = minima[0]
    method = choose_method(objective, uncertainty, config.fit.intervals)
    intervals = find_intervals(objective, best, uncertainty, method, indices)
    rivals, alone = [], dict(intervals)
    allowed_rise = uncertainty.quantile**2 * float(uncertainty.variances.max(initial=0.0))
    for other in minima[1:]:
        if (rise := other.cost - best.cost) >= allowed_rise:
            continue
        places = {objective.names[index]: (index, float(other.x[index])) for index in indices}
        for name, (index, x) in places.items():
            # The other minimum's own interval, for what is left of the allowed rise of χ².
            reach = math.sqrt(1.0 - rise / allowed_rise) * alone[name].nearer_reach
            low, high = max(x - reach, objective.lower[index]), min(x + reach, objective.upper[index])
            intervals[name] = intervals[name].including(low, high)
        if differing := [name for name, (_, x) in places.items() if _excludes(alone[name], x)]:
            rivals.append((other, differing))
    verdicts = {}
    for graded, profile in config.profiles.items():
        if own := [index for index in indices if objective.names[index] in profile.names]:
            verdicts[graded] = against_uniform(objective, best, uncertainty, graded, own, count)
    return Findings(method, intervals, rivals, verdicts)


def _excludes(interval: Interval, x: float) -> bool:
    low, high = interval.low, interval.high
    outside = (low is not None and x < low) or (high is not None and x > high)
    return outside and abs(x - interval.centre) > CLEARLY_DIFFERENT
