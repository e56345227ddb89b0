"""Scout from several starts, on a rough model, until enough agree on the best minimum."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.objective.blocks import Tangent
from eisfit.fitting.objective.ensemble import Ensemble
from eisfit.fitting.search.descent import FAR, Solution, descend
from eisfit.fitting.search.starts import Starts, users_start
from eisfit.physics.guesses import is_rugged

COARSENESS = 1.7  # of the mesh, at least: about eight times the usual error
TOLERANCE = 0.5  # of χ², whose unit is the residuals' variance
SAME_COST = 1.0  # likewise
SAME_PLACE = 0.35  # of x: a descent that aims this near a known minimum would end there
HOPELESS = 4.0  # a descent is given up once this many times its predicted gain would not let it compete
MOST_REWEIGHTINGS = 4  # the third seldom changes anything


class Effort(NamedTuple):
    """How long to search. docs/validation.md says how often a much longer search finds other values."""

    designed: int | None  # of the starts that are read off the spectrum; None for all
    # Descents that must reach the best minimum: usually, if it misses the data, and among many minima.
    quorum: int
    misfit_quorum: int
    rugged_quorum: int
    # The χ² above the best within which a minimum is followed up: usually, and if the best misses the data.
    margin: float
    misfit_margin: float
    coarseness: float  # of the scouts' mesh, at least


WITHOUT_PRIORS = Effort(None, 2, 6, 12, 25.0, 200.0, COARSENESS)
# Priors remove the far minima, and against them the weights already discount a systematic misfit.
WITH_PRIORS = Effort(2, 1, 1, 2, 15.0, 15.0, 1.0)


@dataclass(frozen=True, eq=False)
class Search:
    ensemble: Ensemble  # weighted by the noise at the best minimum
    minima: list[Solution]  # the best first
    starts: int
    agreeing: int
    quorum: int = 0  # how many should have agreed
    is_accurate: bool = False  # the model on which the minima were found is off by much less than the noise

    @property
    def best(self) -> Solution:
        return self.minima[0]


def distinct(solutions: Sequence[Solution]) -> list[Solution]:
    """By rising cost, and of those in one place only the lowest."""
    kept: list[Solution] = []
    for solution in sorted(solutions, key=lambda one: one.cost):
        if all(np.abs(solution.x - other.x).max(initial=0.0) > SAME_PLACE for other in kept):
            kept.append(solution)
    return kept


def settle(
    ensemble: Ensemble, found: Solution, refit: Callable[[Ensemble, Floats], Solution]
) -> tuple[Ensemble, Solution, bool]:
    """Estimate the noise and descend in turn, until the weights stand. Also, whether the fit misses."""
    for _ in range(MOST_REWEIGHTINGS):
        assert found.tangent is not None
        noises = ensemble.noises(found.tangent)
        if (reweighted := ensemble.weighted_by(noises)) is ensemble:
            break
        ensemble, found = reweighted, refit(reweighted, found.x)
    return ensemble, found, any(noise.correlation for noise in noises)


def _refit(ensemble: Ensemble, x: Floats) -> Solution:
    return descend(ensemble.objective, x, TOLERANCE)


class _Scouts:
    def __init__(self, ensemble: Ensemble) -> None:
        self.effort = WITH_PRIORS if ensemble.config.fit.model == "extended" else WITHOUT_PRIORS
        self.ensemble = ensemble.rough(self.effort.coarseness)
        self.minima: list[Solution] = []  # the best first
        self.arrivals: list[int] = []  # how many descents ended in each
        self.misses = False  # whether the best has systematic residuals, as a false minimum does

    def _known(self, tangent: Tangent, aim: Floats) -> int | None:
        for index, minimum in enumerate(self.minima):
            if tangent.point.cost > minimum.cost - TOLERANCE and np.abs(aim - minimum.x).max() < SAME_PLACE:
                return index
        return None

    def scout(self, start: Floats) -> None:
        known = None

        def has_arrived(tangent: Tangent, aim: Floats, gain: float) -> bool:
            nonlocal known
            known = self._known(tangent, aim)
            cost = tangent.point.cost
            if not self.minima:  # the noise is not known yet
                return gain < TOLERANCE * cost / len(tangent.point.residuals[0])
            return known is not None or cost - HOPELESS * gain > self.minima[0].cost + self.margin

        objective = self.ensemble.objective
        if (point := objective.at(start)) is None:
            return
        end = descend(objective, point, TOLERANCE, damping=FAR, is_done=has_arrived)
        if known is not None:
            self.arrivals[known] += 1
        elif self.minima and end.cost > self.minima[0].cost - SAME_COST:
            self._keep([*self.minima, end], [*self.arrivals, 1])
        else:
            self._lead_with(end)

    def _lead_with(self, end: Solution) -> None:
        before, (self.ensemble, end, self.misses) = self.ensemble, settle(self.ensemble, end, _refit)
        others = self.minima
        if self.ensemble is not before:
            self.ensemble = self.ensemble.rough(self.effort.coarseness)  # as rough as the new weights allow
            end = _refit(self.ensemble, end.x)
            others = [_refit(self.ensemble, other.x) for other in others]
        self._keep([end, *others], [1, *self.arrivals])

    def _keep(self, minima: list[Solution], arrivals: list[int]) -> None:
        ranked = sorted(zip(minima, arrivals, strict=True), key=lambda pair: pair[0].cost)
        self.minima, self.arrivals = [pair[0] for pair in ranked], [pair[1] for pair in ranked]

    @property
    def margin(self) -> float:
        return self.effort.misfit_margin if self.misses else self.effort.margin

    @property
    def agreeing(self) -> int:
        pairs = zip(self.minima, self.arrivals, strict=True)
        return sum(count for minimum, count in pairs if minimum.cost < self.minima[0].cost + SAME_COST)


def search(ensemble: Ensemble, earlier: Sequence[Floats] = (), *, only: bool = False) -> Search:
    """For an ensemble of one. `earlier` are starts to try first, or the `only` ones.

    The minima are those of the rough model.
    """
    ((block, _, _),) = ensemble.members
    scouts, starts = _Scouts(ensemble), Starts(block)

    effort = scouts.effort

    def quorum() -> int:
        if is_rugged(block.cell(scouts.minima[0].x)):
            return effort.rugged_quorum
        return effort.misfit_quorum if scouts.misses else effort.quorum

    def candidates() -> Iterator[Floats]:
        yield from earlier
        if only and scouts.minima:
            return
        yield from islice(starts.designed(), effort.designed and effort.designed + bool(users_start(block)))
        twinned, random = None, starts.random()  # the minimum whose twins were tried last
        while True:
            if not scouts.minima:
                yield next(random)
            elif twinned is None or (twinned is not scouts.minima[0] and _is_beaten(twinned, scouts)):
                twinned = scouts.minima[0]
                yield from starts.twins(twinned.x)
            elif scouts.agreeing < quorum():
                yield next(random)
            else:
                return

    tried = []
    for start in islice(candidates(), ensemble.config.fit.starts if len(ensemble.coordinates) else 1):
        tried.append(start)
        scouts.scout(start)
    weighted = scouts.ensemble.with_blocks(lambda _: block)
    if not scouts.minima:
        return Search(weighted, [Solution(tried[0], math.inf)], len(tried), 0)
    accurate = bool(ensemble.beliefs) and scouts.ensemble.members[0].is_accurate
    competing = [end for end in distinct(scouts.minima) if end.cost < scouts.minima[0].cost + scouts.margin]
    return Search(weighted, competing, len(tried), scouts.agreeing, quorum(), accurate)


def _is_beaten(earlier_leader: Solution, scouts: _Scouts) -> bool:
    return earlier_leader not in scouts.minima or scouts.minima[0].cost < earlier_leader.cost - SAME_COST
