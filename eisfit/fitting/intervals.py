"""An interval or a reason for every free quantity."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.covariance import Uncertainty
from eisfit.fitting.least_squares import Objective, Solution
from eisfit.fitting.problem import Problem
from eisfit.fitting.profile_likelihood import profile_limit
from eisfit.results.result import ParameterResult, Status

WIDEST = math.log(5.0)  # of a determined quantity's interval in x: its ends a factor of 5 apart
NONLINEAR = math.log(10.0)  # half-width in x from which the covariance says nothing about the others either
IntervalMethod = Literal["covariance", "profile"]


@dataclass(frozen=True, eq=False)
class Interval:
    """In the optimiser's coordinates. An end is None where the data set no limit within the bounds."""

    centre: float
    error: float | None = None
    low: float | None = None
    high: float | None = None
    bound: Literal["lower", "upper"] | None = None
    reason: str | None = None  # why there is no interval at all
    edges: tuple[Floats, ...] = ()  # the points, in all coordinates, that were found to fit about as well

    @property
    def nearer_reach(self) -> float:
        return min((abs(end - self.centre) for end in (self.low, self.high) if end is not None), default=0.0)

    def including(self, low: float, high: float, edge: Floats) -> "Interval":
        return replace(
            self,
            low=None if self.low is None else min(self.low, low),
            high=None if self.high is None else max(self.high, high),
            edges=(*self.edges, edge),
        )


def choose_method(objective: Objective, uncertainty: Uncertainty, asked: IntervalMethod) -> IntervalMethod:
    """Profiles replace the covariance where a logarithm has run off to where it hardly acts."""
    geometry, units = uncertainty.geometry, np.eye(len(objective.names))
    adrift = (
        objective.logarithmic & geometry.effective & (uncertainty.quantile * uncertainty.errors > NONLINEAR)
    )
    return "profile" if any(not geometry.is_hidden(unit) for unit in units[adrift]) else asked


def find_intervals(
    objective: Objective,
    best: Solution,
    uncertainty: Uncertainty,
    method: IntervalMethod,
    indices: Iterable[int],
) -> dict[str, Interval]:
    return {
        objective.names[index]: _interval(objective, best, uncertainty, method, index) for index in indices
    }


def _interval(
    objective: Objective, best: Solution, uncertainty: Uncertainty, method: IntervalMethod, index: int
) -> Interval:
    geometry, centre = uncertainty.geometry, float(best.x[index])
    if not geometry.effective[index]:
        return Interval(centre, reason="has no effect on the spectrum")
    if geometry.is_hidden(np.eye(len(best.x))[index]):
        coupling = np.abs(geometry.null_space.T @ geometry.null_space[:, index])
        partners = [
            name
            for i, name in enumerate(objective.names)
            if i != index and coupling[i] > 0.01 * coupling.max()
        ]
        return Interval(
            centre, reason=f"is determined only in combination with {', '.join(partners) or 'others'}"
        )

    error, lower, upper = float(uncertainty.errors[index]), objective.lower[index], objective.upper[index]
    touching = min(max(0.01 * error, 2e-6), 0.01, 0.1 * (upper - lower))
    bound: Literal["lower", "upper"] | None = None
    if min(centre - lower, upper - centre) < touching:
        bound = "lower" if centre - lower < upper - centre else "upper"
    ends: list[float | None] = []
    edges = []
    for side, limit, name in ((-1.0, lower, "lower"), (1.0, upper, "upper")):
        reach = side * uncertainty.quantile * error
        if bound == name:
            ends.append(None)
        elif method == "profile":
            rise = uncertainty.quantile**2 * uncertainty.variances[index]
            valley = geometry.inverse[index] / geometry.inverse[index, index]
            end, edge = profile_limit(objective, best, index, reach, rise, valley)
            ends.append(end)
            edges.append(edge)
        else:
            ends.append(centre + reach if abs(reach) < abs(limit - centre) else None)
    return Interval(centre, error, ends[0], ends[1], bound, edges=tuple(edges))


def as_result(problem: Problem, index: int, interval: Interval, partner: str | None) -> ParameterResult:
    """`partner` names the quantity that this one trades off against, if any."""
    setting, value = problem.settings[index], problem.value(index, interval.centre)
    unit, logarithmic = setting.quantity.unit, setting.quantity.logarithmic
    if interval.error is None:
        return ParameterResult(value, unit, status="undetermined", reason=interval.reason)
    stderr: float | None = interval.error * (value if logarithmic else problem.value(index, 1.0))
    lower = setting.min if interval.low is None else problem.value(index, interval.low)
    upper = setting.max if interval.high is None else problem.value(index, interval.high)
    width = math.log(upper / lower) if logarithmic else (upper - lower) / problem.value(index, 1.0)
    unlimited = interval.low is None and interval.high is None
    # A default bound is only a fence, unless the quantity itself ends there.
    fences = set(setting.quantity.bounds) - {0.0, setting.quantity.largest}
    fenced = (interval.low is None and lower in fences) or (interval.high is None and upper in fences)
    status: Status = "determined"
    reason = None
    if interval.bound and not unlimited:
        value, stderr, status = setting.min if interval.bound == "lower" else setting.max, None, "at-bound"
        reason = f"is at its {interval.bound} bound, so its interval is one-sided"
    elif unlimited or fenced or width > WIDEST:
        status = "undetermined"
        reason = _why_wide(interval, width, logarithmic) + (
            f"; it trades off against {partner}" if partner else ""
        )
        low, high = None if interval.low is None else lower, None if interval.high is None else upper
        return ParameterResult(value, unit, stderr if low and high else None, low, high, status, reason)
    return ParameterResult(value, unit, stderr, lower, upper, status, reason)


def _why_wide(interval: Interval, width: float, logarithmic: bool) -> str:
    if interval.low is None and interval.high is None:
        return "fits about as well anywhere within its bounds"
    if interval.low is None or interval.high is None:
        return f"has only {'an upper' if interval.low is None else 'a lower'} limit"
    return f"is known only to a factor of {math.exp(width / 2.0):.2g}" if logarithmic else "is hardly limited"
