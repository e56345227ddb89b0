"""For each free quantity, the range of all points that fit about as well as the best.

"About as well" is a χ² within t² variances of the least. Each minimum in that region is followed outwards,
so the intervals hold rival minima and curved valleys alike.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.objective.blocks import Objective, Point, Tangent
from eisfit.fitting.objective.geometry import Geometry
from eisfit.fitting.objective.priors import Belief
from eisfit.fitting.search.descent import Solution, descend
from eisfit.fitting.uncertainty.covariance import Uncertainty
from eisfit.fitting.uncertainty.profile import REFIT_TOLERANCE, profile_limit

NONLINEAR = math.log(10.0)  # half-width in x from which the covariance says nothing about the others either
# A loss in proportion to 1/value would vanish 1/error standard errors away, so a smaller error rules it out.
FADING_ERROR = 0.15
FADED = math.log(100.0)  # this far above its upper end a quantity has a hundredth of its effect left
HOPELESS = 3.0  # a refit ends once this many times its predicted gain would not be enough
WORTH_A_WALK = 0.3  # of an arm: a rival that would add less is taken at its linear word
PARTNER_SHARE = 0.01  # of the strongest coupling, from which a quantity is named as a partner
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

    def excludes(self, x: float) -> bool:
        return (self.low is not None and x < self.low) or (self.high is not None and x > self.high)

    def including(self, x: float | None, side: float = 0.0) -> "Interval":
        """None opens the end on that `side`."""
        if x is None:
            return replace(self, high=None) if side > 0 else replace(self, low=None)
        if not self.excludes(x):
            return self
        return replace(self, high=x) if x > self.centre else replace(self, low=x)


def choose_method(objective: Objective, uncertainty: Uncertainty, asked: IntervalMethod) -> IntervalMethod:
    """Profiles replace the covariance where a logarithm has run off to where it hardly acts."""
    wide = uncertainty.geometry.known & (uncertainty.quantile * uncertainty.errors > NONLINEAR)
    adrift = (
        one.logarithmic and not one.term
        for one, too in zip(objective.coordinates.quantities, wide, strict=True)
        if too
    )
    return "profile" if any(adrift) else asked


class Region:
    """Explores the region about `best`. It keeps the points that it finds at the edge, and the lowest."""

    def __init__(
        self,
        objective: Objective,
        best: Tangent,
        uncertainty: Uncertainty,
        method: IntervalMethod,
        beliefs: Mapping[int, Belief],
    ) -> None:
        self.objective, self.best, self.uncertainty = objective, best, uncertainty
        self.method, self.beliefs, self.coordinates = method, beliefs, objective.coordinates
        self.quantile, self.errors = uncertainty.quantile, uncertainty.errors
        self.rises = self.quantile**2 * uncertainty.variances
        self.edges: list[Floats] = []
        self._reached: dict[int, list[Tangent]] = {}  # by the minimum from which they were
        self.lowest: Point = best.point

    def _is_profiled(self, index: int) -> bool:
        """Terms and the rig only protect the parameters, so their own profiles are not worth the time."""
        quantity = self.coordinates.quantities[index]
        is_incidental = (quantity.term and index in self.beliefs) or (
            quantity.of_the_rig and bool(self.beliefs)
        )
        return self.method == "profile" and not is_incidental

    def _end(self, origin: Tangent, index: int, side: float, rise: float, error: float) -> float | None:
        least = self.best.point.cost
        if self._is_profiled(index):
            known = self._reached.setdefault(id(origin), [])
            limit = profile_limit(self.objective, origin, known, index, side, least, rise)
            known.append(limit.last)
            self.edges.append(limit.edge)
            self.lowest = min(self.lowest, limit.lowest, key=lambda point: point.cost)
            return limit.end
        end = self._linear_end(origin, index, side, rise, error)
        return end if self.coordinates.lower[index] < end < self.coordinates.upper[index] else None

    def _linear_end(self, origin: Tangent, index: int, side: float, rise: float, error: float) -> float:
        left = 1.0 - (origin.point.cost - self.best.point.cost) / rise
        return float(origin.point.x[index]) + side * self.quantile * error * math.sqrt(max(left, 0.0))

    def about_best(self, index: int) -> Interval:
        geometry, centre = self.uncertainty.geometry, float(self.best.point.x[index])
        if not geometry.effective[index]:
            return Interval(centre, reason="has no effect on the spectrum")
        if not geometry.known[index]:
            coupling = np.abs(geometry.null_space.T @ geometry.null_space[:, index])
            strong = coupling > PARTNER_SHARE * coupling.max()
            partners = dict.fromkeys(
                n for i, n in enumerate(self.coordinates.names) if i != index and strong[i]
            )
            return Interval(
                centre, reason=f"is determined only in combination with {', '.join(partners) or 'others'}"
            )
        error, lower, upper = (
            float(self.errors[index]),
            self.coordinates.lower[index],
            self.coordinates.upper[index],
        )
        # A descent ends about a hundredth of a standard error short of a bound that it presses against.
        touching = min(max(0.01 * error, 2e-6), 0.01, 0.1 * (upper - lower))
        bound: Literal["lower", "upper"] | None = None
        if min(centre - lower, upper - centre) < touching:
            bound = "lower" if centre - lower < upper - centre else "upper"
        low, high = (
            None if bound == name else self._end(self.best, index, side, self.rises[index], error)
            for side, name in ((-1.0, "lower"), (1.0, "upper"))
        )
        return Interval(centre, error, low, high, bound)

    def with_rival(
        self, intervals: Mapping[int, Interval], rival: Tangent, rise: float
    ) -> dict[int, Interval]:
        """Widened to hold another minimum and its own surroundings, up to the same ceiling."""
        widened, geometry = dict(intervals), Geometry.of(rival.hessian)
        errors = np.sqrt(np.diag(geometry.inverse) * rise) / self.quantile
        self.edges.append(rival.point.x)
        for index, interval in intervals.items():
            for side in (-1.0, 1.0) if interval.error is not None else ():
                guess = self._linear_end(rival, index, side, rise, errors[index])
                if (edge := widened[index].high if side > 0 else widened[index].low) is None:
                    continue
                is_far = side * (guess - edge) > WORTH_A_WALK * abs(edge - interval.centre)
                end = self._end(rival, index, side, rise, errors[index]) if is_far else guess
                within = (
                    end is not None and self.coordinates.lower[index] < end < self.coordinates.upper[index]
                )
                if end is None or side * (end - edge) > 0.0:
                    widened[index] = widened[index].including(end if within else None, side)
        return widened

    def beside_rival(
        self, intervals: Mapping[int, Interval], alone: Mapping[int, Interval], rival: Solution, rise: float
    ) -> dict[int, Interval]:
        """As `with_rival` where there are no priors, and a rival often lies on a plateau with no curvature.

        It is given the shorter arm of the best minimum's interval `alone`, for what is left of the rise.
        """
        widened, left = dict(intervals), math.sqrt(1.0 - (rival.cost - self.best.point.cost) / rise)
        self.edges.append(rival.x)
        for index, own in alone.items():
            arm = min((abs(end - own.centre) for end in (own.low, own.high) if end is not None), default=0.0)
            for end in (rival.x[index] - left * arm, rival.x[index] + left * arm):
                inside = min(max(end, self.coordinates.lower[index]), self.coordinates.upper[index])
                widened[index] = widened[index].including(float(inside))
        return widened

    def has_no_upper_limit(self, index: int, interval: Interval) -> bool:
        """Whether the data fit as well once a quantity has grown until it no longer acts.

        Its own prior is left out: a limit that rests on the prior alone would be a false one.
        """
        if (
            not self.coordinates.quantities[index].fades
            or interval.high is None
            or (interval.error or 0.0) < FADING_ERROR
        ):
            return False
        place = min(interval.high + FADED, float(self.coordinates.upper[index]))
        ceiling = self.best.point.cost + self.rises[index]
        if belief := self.beliefs.get(index):
            ceiling += belief.residual(place) ** 2 - belief.residual(interval.centre) ** 2
        else:
            ceiling += self.rises[index]  # with nothing else to check it, a limit has to stand twice as well
        start = max([self.best.point.x, *self.edges], key=lambda x: x[index]).copy()
        start[index] = place

        def is_decided(tangent: Tangent, _: Floats, gain: float) -> bool:
            return not ceiling < tangent.point.cost < ceiling + HOPELESS * gain

        found = descend(self.objective, start, REFIT_TOLERANCE, [index], is_done=is_decided)
        if found.cost <= self.best.point.cost + self.rises[index]:
            self.edges.append(found.x)
        return found.cost <= ceiling


def holding(intervals: Mapping[int, Interval], points: Sequence[Floats]) -> dict[int, Interval]:
    """Widened to hold the points."""
    if not points:
        return dict(intervals)
    lows, highs = np.min(points, axis=0).tolist(), np.max(points, axis=0).tolist()
    return {index: one.including(lows[index]).including(highs[index]) for index, one in intervals.items()}
