"""Scout from several starts until enough agree, then descend fully into the minima that compete."""

import math
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.least_squares import Solution, minimise
from eisfit.fitting.problem import Problem
from eisfit.fitting.scout import Scout
from eisfit.fitting.start_values import Starts

# Starts that must reach the best minimum: usually, if it misses the data, and among many minima.
QUORUM, MISFIT_QUORUM, RUGGED_QUORUM = 2, 6, 12
SAME_COST = 1.0  # of a scout's χ², in units of the residuals' variance
COMPETING = 25.0  # likewise: a scout sees half the points, and its ranking can be this far out
MISFIT_COMPETING = 200.0  # correlated residuals tell minima apart less surely
SAME_MINIMUM = 0.1  # of x


@dataclass(frozen=True, eq=False)
class Search:
    minima: list[Solution]  # the best first
    starts: int
    agreeing: int

    @property
    def best(self) -> Solution:
        return self.minima[0]


def search(
    problem: Problem, earlier: Sequence[Floats] = (), held: Collection[int] = (), finish: int = 4
) -> Search:
    """`earlier` are starts to try first. The coordinates `held` keep their values in the first of them.

    At most `finish` of the minima that the scouts find get a full descent.
    """
    scout, starts, kept = Scout(problem, held), Starts(problem), list(held)
    ends: list[Solution] = []

    def leader() -> Solution:
        return min(ends, key=lambda end: end.cost)

    def agreeing() -> int:
        return sum(end.cost < leader().cost + SAME_COST * scout.variance(leader()) for end in ends)

    def quorum() -> int:
        if starts.is_rugged(leader().x):
            return RUGGED_QUORUM
        return MISFIT_QUORUM if scout.misses(leader()) else QUORUM

    def candidates() -> Iterator[Floats]:
        yield from earlier
        yield from starts.designed()
        twinned = math.inf  # the cost of the minimum whose twins were tried last
        random = starts.random()
        while True:
            if leader().cost + SAME_COST * scout.variance(leader()) < twinned:
                twinned = leader().cost
                yield from starts.twins(leader().x)
            elif agreeing() < quorum():
                yield next(random)
            else:
                return

    for start in islice(candidates(), problem.config.fit.starts if scout.free else 1):
        start = start.copy()
        if kept:
            start[kept] = earlier[0][kept]
        ends.append(scout.descend(start))
    if not math.isfinite(leader().cost):
        return Search([leader()], len(ends), 0)

    margin = MISFIT_COMPETING if scout.misses(leader()) else COMPETING
    reach = leader().cost + margin * scout.variance(leader())
    chosen: list[Solution] = []
    for end in sorted(scout.found, key=lambda end: end.cost):
        if end.cost < reach and all(_differ(scout, end, other) for other in chosen):
            chosen.append(end)
    minima: list[Solution] = []
    finished = (minimise(problem, end.x, held) for end in chosen[:finish])
    for minimum in sorted(finished, key=lambda minimum: minimum.cost):
        if all(np.abs(minimum.x - other.x).max() > SAME_MINIMUM for other in minima):
            minima.append(minimum)
    return Search(minima, len(ends), agreeing())


def _differ(scout: Scout, one: Solution, other: Solution) -> bool:
    """Two ends on one flat valley give the same curve, however far apart they are."""
    gap = scout.found[one] - scout.found[other]
    return bool(gap @ gap > 0.3 * scout.variance(other) and np.abs(one.x - other.x).max() > SAME_MINIMUM)
