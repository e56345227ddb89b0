"""From the minima of an objective to its intervals, its rivals and the verdicts on its profiles."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri, softmax

from eisfit.arrays import Floats
from eisfit.config.settings import Config
from eisfit.fitting.objective.blocks import Objective, Point, Tangent
from eisfit.fitting.objective.priors import Belief
from eisfit.fitting.search.descent import Solution
from eisfit.fitting.uncertainty.comparison import Support, against_uniform
from eisfit.fitting.uncertainty.covariance import Uncertainty
from eisfit.fitting.uncertainty.evidence import log_evidence
from eisfit.fitting.uncertainty.intervals import Interval, IntervalMethod, Region, choose_method, holding

CLEARLY_DIFFERENT = 0.1  # of x, beyond lying outside the interval
RUNNER_UP = 3.0  # rise of χ², in units of the best one, that a wholly systematic misfit cannot rule out


@dataclass(frozen=True, eq=False)
class Rival:
    """Another minimum that the data cannot rule out."""

    x: Floats
    differs_in: list[str]
    within_intervals: bool  # it fits about as well, and the intervals were widened to hold it


@dataclass(frozen=True, eq=False)
class Findings:
    method: IntervalMethod
    intervals: dict[int, Interval]  # by coordinate
    edges: list[Floats]  # the points, other than the minimum, that were found to fit about as well
    rivals: list[Rival]
    support: dict[str, Support]  # by graded parameter
    lowest: Point  # of all points that were seen


@dataclass(frozen=True, eq=False)
class Subject:
    """What is examined."""

    objective: Objective
    best: Tangent
    others: Sequence[Solution]  # minima, by rising cost
    uncertainty: Uncertainty
    beliefs: Mapping[int, Belief]
    config: Config
    count: int  # of the spectra's residuals
    correlation: float  # between neighbouring ones


def examine(subject: Subject, indices: Sequence[int]) -> Findings:
    """For the coordinates `indices`."""
    objective, uncertainty = subject.objective, subject.uncertainty
    method = choose_method(objective, uncertainty, subject.config.fit.intervals or "covariance")
    region = Region(objective, subject.best, uncertainty, method, subject.beliefs)
    intervals, rivals = _with_rivals(subject, region, {index: region.about_best(index) for index in indices})
    for index, interval in intervals.items():
        if region.has_no_upper_limit(index, interval):
            intervals[index] = interval.including(None, 1.0)
    support, names = {}, objective.coordinates.names
    for graded, profile in subject.config.profiles.items():
        if own := [index for index in indices if names[index] in profile.names]:
            support[graded] = against_uniform(
                objective, subject.best.point, uncertainty, graded, own, subject.count
            )
    return Findings(method, holding(intervals, region.edges), region.edges, rivals, support, region.lowest)


def _with_rivals(
    subject: Subject, region: Region, alone: dict[int, Interval]
) -> tuple[dict[int, Interval], list[Rival]]:
    """Widen the intervals `alone`, those about the best minimum, to hold others that fit about as well."""
    least, uncertainty, quantities = (
        subject.best.point.cost,
        subject.uncertainty,
        region.coordinates.quantities,
    )
    rise, runner_up = float(np.max(region.rises, initial=0.0)), least
    if not subject.beliefs:
        # The weights do not allow for a systematic misfit. It is a few independent errors, each large
        # enough to favour the wrong minimum.
        rise = max(rise, region.quantile**2 * least / uncertainty.degrees)
        runner_up = (1.0 + RUNNER_UP * subject.correlation**2) * least
    intervals, rivals = alone, list[Rival]()
    for other, own_rise in zip(subject.others, _rises_by_evidence(subject), strict=True):
        allowed = max(rise, other.cost - least + own_rise if own_rise else 0.0)
        within = bool(other.cost < least + allowed)
        if within and not subject.beliefs:
            intervals = region.beside_rival(intervals, alone, other, allowed)
        elif within and other.tangent is not None:
            intervals = region.with_rival(intervals, other.tangent, allowed)
        differing = [
            quantities[index].name
            for index, interval in alone.items()
            if interval.excludes(other.x[index])
            and abs(other.x[index] - interval.centre) > CLEARLY_DIFFERENT
            and not (quantities[index].term and index in subject.beliefs)
        ]
        if differing and (within or (other.cost < runner_up and not rivals)):
            rivals.append(Rival(other.x, differing, within))
    return intervals, rivals


def _rises_by_evidence(subject: Subject) -> list[float]:
    """For each other minimum, the rise of χ² above its own that leaves just the allowed tail outside.

    A broad minimum can hold much of the posterior though it is not deep. One with less than the tail's share
    gets 0. Without priors there is no posterior to share.
    """
    if not (subject.beliefs and subject.others):
        return [0.0] * len(subject.others)
    tangents = [subject.best, *(other.tangent for other in subject.others)]
    logs = [-np.inf if tangent is None else log_evidence(tangent, subject.beliefs) for tangent in tangents]
    tail = 0.5 * (1.0 - subject.uncertainty.confidence)
    return [
        max(float(ndtri(1.0 - tail / share)) ** 2 * (share > 2.0 * tail), 1e-3) if share > tail else 0.0
        for share in softmax(logs)[1:]
    ]
