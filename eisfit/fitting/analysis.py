"""From a minimum to its intervals, its rivals and the verdicts on its profiles."""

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
from eisfit.fitting.rivals import Rival, weigh_rivals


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
    rivals: list[Rival]
    verdicts: dict[str, dict[str, Any]]  # by graded parameter

    @property
    def edges(self) -> list[Floats]:
        """The points, other than the minimum, that were found to fit about as well."""
        return list({x.tobytes(): x for interval in self.intervals.values() for x in interval.edges}.values())


def examine(
    objective: Objective,
    minima: list[Solution],
    uncertainty: Uncertainty,
    config: Config,
    count: int,
    correlation: float,
    indices: list[int],
) -> Findings:
    """For the coordinates `indices` of the first of `minima`.

    `count` and `correlation` are those of the residuals.
    """
    best = minima[0]
    method = choose_method(objective, uncertainty, config.fit.intervals)
    intervals = find_intervals(objective, best, uncertainty, method, indices)
    intervals, rivals = weigh_rivals(objective, minima, uncertainty, correlation, intervals)
    verdicts = {}
    for graded, profile in config.profiles.items():
        if own := [index for index in indices if objective.names[index] in profile.names]:
            verdicts[graded] = against_uniform(objective, best, uncertainty, graded, own, count)
    return Findings(method, intervals, rivals, verdicts)
