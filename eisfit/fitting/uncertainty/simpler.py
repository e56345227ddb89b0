"""Whether the spectra need the terms at all: the paper's model against the extended one, by their evidence.

Terms can only move away from "off", so on a spectrum that has none they take up noise and bias the
parameters. Where the paper's model is the more probable, its values are reported, and the intervals are those
of the two models' mixture.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from eisfit.arrays import Floats
from eisfit.fitting.objective.blocks import Tangent
from eisfit.fitting.objective.ensemble import Ensemble, Member
from eisfit.fitting.objective.geometry import Geometry
from eisfit.fitting.search.descent import LEAST_DAMPING, Stepper, descend
from eisfit.fitting.search.locate import TOLERANCE
from eisfit.fitting.uncertainty.evidence import log_evidence
from eisfit.fitting.uncertainty.findings import Findings
from eisfit.fitting.uncertainty.intervals import Interval

ODDS = 20.0  # against a cell without any of the terms, before its spectrum is seen
# A cell may lack the terms that would show, and have those that hardly do. Neither evidence speaks for that
# case, so the extended model keeps this share however strong the evidence against it.
LEAST_SHARE = 0.2
OUT_OF_REACH = 60.0  # predicted rise of χ² at which no saving of parameters can make up for it


@dataclass(frozen=True, eq=False)
class Simpler:
    """The minimum with all those terms off that were left to the fit."""

    x: Floats
    errors: Floats  # standard errors there; 0 for the terms
    extended_share: float  # of the posterior

    def confidence_of_the_rest(self, confidence: float) -> float:
        """The level at which the extended model's interval leaves the mixture's tails outside."""
        return max(1.0 - (1.0 - confidence) / self.extended_share, 0.01)


def without_terms(ensemble: Ensemble, best: Tangent) -> Simpler | None:
    """None unless it is the more probable."""
    objective, coordinates, x = ensemble.objective, ensemble.coordinates, best.point.x.copy()
    held = [
        i for i, setting in enumerate(coordinates.settings) if setting.automatic and i in ensemble.beliefs
    ]
    for index in held:
        off = coordinates.quantities[index].default
        x[index] = x[index] if off is None else coordinates.place(index, off)
    stepper = Stepper(objective, held)
    if not held or (stepper.clip(x) != x).any():
        return None
    # The spectrum is nearly linear in a term's value, though not in its logarithm.
    move = np.subtract(coordinates.values(x), coordinates.values(best.point.x)) / coordinates.strides(
        best.point.x
    )
    gradient = best.gradient + best.hessian @ move
    start, gain, _ = stepper.step(x, gradient, best.hessian, LEAST_DAMPING)
    if move @ (best.gradient + gradient) - gain > OUT_OF_REACH:
        return None
    if (simple := descend(objective, start, TOLERANCE, held).tangent) is None:
        return None
    evidence = log_evidence(best, ensemble.beliefs) - log_evidence(simple, ensemble.beliefs, held)
    if (share := float(expit(evidence + math.log(ODDS)))) > 0.5:
        return None
    covariance = Geometry.of(simple.hessian * np.outer(stepper.movable, stepper.movable)).inverse
    return Simpler(simple.point.x, np.sqrt(np.diag(covariance)), max(share, LEAST_SHARE))


def recentred(
    findings: Findings, member: Member, best: Floats, simpler: Simpler, quantile: float
) -> Findings:
    """One member's, about the simpler minimum. They hold its intervals and the extended model's `best`."""
    coordinates = member.block.coordinates

    def moved(index: int, interval: Interval) -> Interval:
        column, lower, upper = member.columns[index], coordinates.lower[index], coordinates.upper[index]
        centre, reach = float(simpler.x[column]), quantile * float(simpler.errors[column])
        low = None if interval.low is None or centre - reach <= lower else min(interval.low, centre - reach)
        high = (
            None if interval.high is None or centre + reach >= upper else max(interval.high, centre + reach)
        )
        found = replace(interval, centre=centre, low=low, high=high, bound=None)
        return (
            replace(found, bound="lower" if centre == lower else "upper")
            if centre in (lower, upper)
            else found
        )

    intervals = {index: moved(index, interval) for index, interval in findings.intervals.items()}
    # Rivals of the extended model's minimum are none of this one, and the intervals hold them already.
    return replace(findings, intervals=intervals, rivals=[], edges=[*findings.edges, best[member.columns]])
