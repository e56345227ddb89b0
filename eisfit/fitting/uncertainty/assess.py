"""The intervals of every spectrum of an ensemble.

Those of the shared coordinates come from the whole objective. For a spectrum's own, the other spectra enter
to first order, so that the cost stays linear in their number.
"""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.objective.blocks import LinearBlock, Objective, Part, Point, Tangent
from eisfit.fitting.objective.ensemble import Ensemble, Member
from eisfit.fitting.objective.geometry import Geometry
from eisfit.fitting.objective.marginal import Marginal, marginals
from eisfit.fitting.objective.noise import Noise, common_misfit
from eisfit.fitting.objective.priors import Belief
from eisfit.fitting.objective.spectrum import SpectrumBlock
from eisfit.fitting.search.descent import Solution, descend
from eisfit.fitting.search.locate import TOLERANCE
from eisfit.fitting.search.multistart import distinct
from eisfit.fitting.uncertainty.covariance import Uncertainty
from eisfit.fitting.uncertainty.findings import Findings, Rival, Subject, examine
from eisfit.fitting.uncertainty.simpler import recentred, without_terms


@dataclass(frozen=True, eq=False)
class Assessment:
    """One spectrum at the best minimum, in the coordinates of its block."""

    block: SpectrumBlock
    x: Floats
    noise: Noise
    uncertainty: Uncertainty
    beliefs: dict[int, Belief]
    findings: Findings
    needs_terms: bool  # False if x is the minimum of the paper's model, as the more probable


def assess(
    ensemble: Ensemble, minima: Sequence[Solution], own_starts: Sequence[Sequence[Floats]] = ()
) -> tuple[list[Assessment], Point]:
    """Also the lowest point that was seen on the way, which may show that the search missed a minimum.

    `own_starts` has, for each member, points in its coordinates near which its own may have other minima.
    """
    x, members = minima[0].x, ensemble.members
    tangent, noises, uncertainty = _linearised(ensemble, x)
    # What the extended model misses, the paper's cannot explain.
    simpler = None if all(noise.correlation for noise in noises) else without_terms(ensemble, tangent)
    quantile, reported = uncertainty.quantile, simpler.x if simpler else x
    if simpler:
        uncertainty = replace(uncertainty, confidence=simpler.confidence_of_the_rest(uncertainty.confidence))

    quick = ensemble.rough_about(x)
    count = sum(len(member.block.weights) for member in members)
    correlation = statistics.median(noise.correlation for noise in noises)
    whole = Subject(
        quick.objective,
        tangent,
        minima[1:],
        uncertainty,
        ensemble.beliefs,
        ensemble.config,
        count,
        correlation,
    )
    common = examine(whole, range(ensemble.shared))

    parts = marginals(ensemble, tangent) if len(x) > ensemble.shared else []
    total, allowances, assessments = Marginal.total(parts), _allowances(ensemble, reported), []
    for number, (member, noise) in enumerate(zip(members, noises, strict=True)):
        columns = member.columns.tolist()
        findings = _seen_from(common, columns, member.block)
        if ensemble.own(member):
            starts = own_starts[number] if own_starts else ()
            places, subject = _one_member(quick, number, total - parts[number + 1], whole, noise, starts)
            own = examine(subject, range(ensemble.shared, len(places)))
            findings = _merged(findings, _seen_from(own, list(map(places.index, columns)), member.block))
        if simpler:
            findings = recentred(findings, member, x, simpler, quantile)
        local, beliefs = uncertainty.part(member.columns, noise.degrees), ensemble.beliefs_at(columns)
        findings = _lowered(findings, member, allowances)
        assessments.append(
            Assessment(member.block, reported[member.columns], noise, local, beliefs, findings, not simpler)
        )
    return assessments, common.lowest


def _linearised(ensemble: Ensemble, x: Floats) -> tuple[Tangent, list[Noise], Uncertainty]:
    # Telling that a combination has no effect at all takes the more exact slopes. Priors leave no such one.
    unbounded = [one for i, one in enumerate(ensemble.coordinates.quantities) if i not in ensemble.beliefs]
    central = not ensemble.beliefs or any(not quantity.fitted for quantity in unbounded)
    tangent = _tangent_at(ensemble.objective, x, central=central)
    geometry, blocks = Geometry.of(tangent.hessian), [member.block for member in ensemble.members]
    noises = ensemble.noises(tangent, geometry)
    alike = common_misfit(blocks, tangent.point.residuals[: len(blocks)], noises)
    return tangent, noises, Uncertainty.of(ensemble, tangent, geometry, noises, alike)


def _allowances(ensemble: Ensemble, x: Floats) -> dict[int, float]:
    """By coordinate, what a process that no spectrum shows could have added to it: the members' mean."""
    found: dict[int, list[float]] = {}
    for block, columns, _ in ensemble.members if ensemble.config.fit.model == "extended" else ():
        for column, quantity in zip(columns.tolist(), block.coordinates.quantities, strict=True):
            if quantity.overstated:
                found.setdefault(column, []).append(quantity.overstated(block.cell(x[columns])))
    return {column: statistics.fmean(each) for column, each in found.items()}


def _lowered(findings: Findings, member: Member, allowances: dict[int, float]) -> Findings:
    intervals, bounds = dict(findings.intervals), member.block.coordinates.lower
    for index, column in enumerate(member.columns.tolist()):
        if column in allowances and (low := intervals[index].low) is not None:
            low -= allowances[column]
            intervals[index] = intervals[index].including(low if low > bounds[index] else None, -1.0)
    return replace(findings, intervals=intervals)


def _tangent_at(objective: Objective, x: Floats, *, central: bool = False) -> Tangent:
    point = objective.at(x)
    assert point is not None, "a minimum has a steady state"
    return objective.tangent(point, central=central)


def _one_member(
    ensemble: Ensemble, number: int, rest: Marginal, whole: Subject, noise: Noise, starts: Sequence[Floats]
) -> tuple[list[int], Subject]:
    """The shared coordinates and one member's own, and the objective in those. `rest` is all the others."""
    member, shared = ensemble.members[number], list(range(ensemble.shared))
    places = shared + ensemble.own(member)
    x = whole.best.point.x[places]

    def moved(part: Part) -> Part:
        return part._replace(
            columns=np.array([places.index(column) for column in part.columns.tolist()], np.int64)
        )

    parts = [moved(part) for part in (Part(*member), *ensemble.prior_parts(ensemble.own(member)))]
    parts.append(Part(LinearBlock(x[shared], *rest.as_residuals()), np.array(shared)))
    objective = Objective(ensemble.coordinates.part(places), parts)
    best, others = _tangent_at(objective, x), []
    for start in starts:
        other = x.copy()
        other[parts[0].columns] = start
        other[shared] = x[shared]
        others.append(descend(objective, other, TOLERANCE, shared))
    here = Solution(x, best.point.cost)
    return places, Subject(
        objective,
        best,
        [other for other in distinct([replace(here, cost=-np.inf), *others])[1:] if np.isfinite(other.cost)],
        whole.uncertainty.part(np.array(places), noise.degrees),
        ensemble.beliefs_at(places),
        member.block.config,
        len(member.block.weights),
        noise.correlation,
    )


def _seen_from(findings: Findings, columns: list[int], block: SpectrumBlock) -> Findings:
    """In the coordinates of a block, which are the `columns` of those that were examined."""
    rivals = [
        Rival(rival.x[columns], differing, rival.within_intervals)
        for rival in findings.rivals
        if (differing := [name for name in rival.differs_in if name in block.coordinates.names])
    ]
    return replace(
        findings,
        intervals={
            place: findings.intervals[c] for place, c in enumerate(columns) if c in findings.intervals
        },
        edges=[edge[columns] for edge in findings.edges],
        rivals=rivals,
        support={graded: one for graded, one in findings.support.items() if graded in block.config.relevant},
    )


def _merged(shared: Findings, own: Findings) -> Findings:
    intervals = own.intervals
    for rival in (rival for rival in shared.rivals if rival.within_intervals):
        intervals = {
            index: interval.including(float(rival.x[index])) for index, interval in intervals.items()
        }
    return replace(
        shared,
        method=own.method if shared.method == "covariance" else shared.method,
        intervals=shared.intervals | intervals,
        edges=shared.edges + own.edges,
        rivals=shared.rivals + own.rivals,
        support=shared.support | own.support,
    )
