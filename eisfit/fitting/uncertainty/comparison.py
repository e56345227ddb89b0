"""Whether the data support a model over a simpler one."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from eisfit.fitting.objective.blocks import Objective, Part, Point
from eisfit.fitting.objective.spectrum import SpectrumBlock
from eisfit.fitting.search.descent import FAR, descend
from eisfit.fitting.uncertainty.covariance import Uncertainty

SIGNIFICANCE = 0.05
TOLERANCE = 0.01  # of χ²


class Support(NamedTuple):
    supported: bool
    p_value: float
    delta_aic: float
    delta_bic: float


def information_criteria(cost: float, count: int, parameters: int) -> tuple[float, float]:
    """AIC and BIC for Gaussian errors of unknown size, as lmfit defines them."""
    misfit = count * math.log(max(cost, 1e-250) / count)
    return misfit + 2.0 * parameters, misfit + parameters * math.log(count)


def chance_of(rise: float, variance: float, constraints: float, degrees: float) -> float:
    """The F-test's p-value for the rise of χ² that `constraints` fewer parameters bring."""
    return float(fdtrc(constraints, degrees, max(rise, 0.0) / (constraints * variance)))


def _without_profile(part: Part, graded: str) -> Part:
    """The profile's coordinates stay, and have no effect."""
    if not isinstance(block := part.block, SpectrumBlock):
        return part
    profiles = {name: profile for name, profile in block.config.profiles.items() if name != graded}
    return part._replace(block=block.with_config(replace(block.config, profiles=profiles)))


def against_uniform(
    objective: Objective, best: Point, uncertainty: Uncertainty, graded: str, own: list[int], count: int
) -> Support:
    """Refit without the profile of `graded`, whose coordinates are `own`. `count` is that of the residuals.

    Support takes both a lower BIC and an F-test that allows for correlated residuals.
    """
    simpler = replace(objective, parts=[_without_profile(part, graded) for part in objective.parts])
    uniform = descend(simpler, best.x, TOLERANCE, own, damping=FAR)
    aic, bic = np.subtract(
        information_criteria(best.cost, count, len(own)), information_criteria(uniform.cost, count, 0)
    ).tolist()
    variance = float(np.mean(uncertainty.variances[own]))
    chance = chance_of(uniform.cost - best.cost, variance, len(own), uncertainty.degrees)
    return Support(chance < SIGNIFICANCE and bic < 0.0, chance, aic, bic)
