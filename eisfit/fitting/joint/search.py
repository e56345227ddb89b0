"""The minima of a joint fit, starting from those of the separate fits."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from eisfit.arrays import Floats
from eisfit.errors import FitError
from eisfit.fitting.objective.blocks import Objective, Part
from eisfit.fitting.objective.ensemble import Ensemble, Member
from eisfit.fitting.objective.geometry import Geometry
from eisfit.fitting.search import multistart
from eisfit.fitting.search.descent import FAR, Solution, descend
from eisfit.fitting.search.locate import MOST_MINIMA, Located, polished
from eisfit.fitting.search.multistart import COARSENESS, SAME_COST, WITHOUT_PRIORS, distinct
from eisfit.fitting.search.starts import Starts, make_feasible

UNKNOWN = 1e12  # the variance of a coordinate that a spectrum says nothing about


def separate_minima(ensemble: Ensemble, separate: Sequence[Located]) -> list[list[Floats]]:
    """For each member, in its coordinates within the ensemble."""
    return [
        [member.block.coordinates.places(one.block.values(minimum.x)) for minimum in one.search.minima]
        for member, one in zip(ensemble.members, separate, strict=True)
    ]


def _shared_starts(
    ensemble: Ensemble, separate: Sequence[Located], alone: list[list[Floats]]
) -> Iterator[Floats]:
    """The separate fits' mean weighted by precision, and then the minima at the highest and lowest current.

    Those at the highest have a steady state for every spectrum even where the mean has none.
    """
    total, weights = np.zeros(len(ensemble.coordinates)), np.zeros(len(ensemble.coordinates))
    for member, one, minima in zip(ensemble.members, separate, alone, strict=True):
        assert one.search.best.tangent is not None
        variance = np.diag(Geometry.of(one.search.best.tangent.hessian).inverse)
        weight = 1.0 / np.where(variance > 0.0, variance, UNKNOWN)
        total[member.columns] += weight * minima[0]
        weights[member.columns] += weight
    mean = total / weights
    yield mean
    pairs = sorted(
        zip(ensemble.members, alone, strict=True),
        key=lambda pair: pair[0].block.cell(pair[1][0]).current_density,
    )
    for member, minima in (pairs[-1], (pairs[0][0], pairs[0][1][:1])):
        for minimum in minima:
            start = mean.copy()
            start[member.columns] = minimum
            yield start


def feasible(ensemble: Ensemble, x: Floats) -> Floats:
    """With each spectrum's own coordinates moved until it has a steady state, if they can do that."""
    x = x.copy()
    for block, columns, _ in ensemble.members:
        x[columns] = make_feasible(block, x[columns], np.flatnonzero(columns < ensemble.shared).tolist())
    return x


def _best_own(ensemble: Ensemble, member: Member, x: Floats, alone: list[Floats]) -> Floats:
    """With the shared values known, a spectrum's own coordinates may have a better minimum elsewhere."""
    block, columns, weight = member
    here, held = x[columns], np.flatnonzero(columns < ensemble.shared).tolist()
    priors = [
        part._replace(columns=np.flatnonzero(np.isin(columns, part.columns)))
        for part in ensemble.prior_parts(ensemble.own(member))
    ]
    objective = Objective(block.coordinates, [Part(block, np.arange(len(columns)), weight), *priors])
    starts = [here]
    for start in (*alone, *Starts(block).twins(here)):
        start = make_feasible(block, np.where(columns < ensemble.shared, here, start), held)
        if all(np.abs(start - other).max() > multistart.SAME_PLACE for other in starts):
            starts.append(start)
    ends = [descend(objective, start, multistart.TOLERANCE, held, damping=FAR) for start in starts]
    best = min(ends, key=lambda end: end.cost)
    return best.x if best.cost < ends[0].cost - SAME_COST else here


def find_joint_minima(
    ensemble: Ensemble, separate: Sequence[Located], alone: list[list[Floats]]
) -> list[Solution]:
    """With the best first. `alone` are the `separate_minima`."""
    rough = ensemble.rough(COARSENESS)
    ends = distinct(
        [
            descend(rough.objective, feasible(rough, start), multistart.TOLERANCE, damping=FAR)
            for start in _shared_starts(ensemble, separate, alone)
        ]
    )
    if math.isfinite(ends[0].cost):
        x = ends[0].x.copy()
        for member, own in zip(rough.members, alone, strict=True):
            x[member.columns] = _best_own(rough, member, x, own)
        ends = distinct([descend(rough.objective, x, multistart.TOLERANCE), *ends])
        competing = [
            end for end in ends[:MOST_MINIMA] if end.cost < ends[0].cost + WITHOUT_PRIORS.misfit_margin
        ]
        ends = distinct([polished(ensemble, end.x) for end in competing])
    if not math.isfinite(ends[0].cost):
        raise FitError(
            "No shared values give every spectrum a steady state. Check the currents, or take "
            "gdl_oxygen_diffusivity out of fit.shared."
        )
    return [end for end in ends if math.isfinite(end.cost)]
