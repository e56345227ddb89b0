"""Whether the data support a model over a simpler one."""

import math
from typing import Any

import numpy as np
from scipy.special import fdtrc

from eisfit.fitting.covariance import Uncertainty
from eisfit.fitting.least_squares import Objective, Solution, minimise

SIGNIFICANCE = 0.05


def information_criteria(cost: float, count: int, parameters: int) -> dict[str, float]:
    """AIC and BIC for Gaussian errors of unknown size, as lmfit defines them."""
    misfit = count * math.log(max(cost, 1e-250) / count)
    return {"aic": misfit + 2.0 * parameters, "bic": misfit + parameters * math.log(count)}


def chance_of(rise: float, variance: float, constraints: int, degrees: float) -> float:
    """The F-test's p-value for the rise of χ² that `constraints` fewer parameters bring."""
    return float(fdtrc(constraints, degrees, max(rise, 0.0) / (constraints * variance)))


def against_uniform(
    objective: Objective, best: Solution, uncertainty: Uncertainty, graded: str, own: list[int], count: int
) -> dict[str, Any]:
    """Refit without the profile of `graded`, whose coordinates are `own`. `count` is that of the residuals.

    Support takes both a lower BIC and an F-test that allows for correlated residuals.
    """
    uniform = minimise(objective.uniform(graded), best.x, own)
    with_profile = information_criteria(best.cost, count, len(own))
    without = information_criteria(uniform.cost, count, 0)
    gains = {f"delta_{name}": with_profile[name] - without[name] for name in with_profile}
    variance = float(np.mean(uncertainty.variances[own]))
    chance = chance_of(uniform.cost - best.cost, variance, len(own), uncertainty.degrees)
    return {"supported": chance < SIGNIFICANCE and gains["delta_bic"] < 0.0, "p_value": chance, **gains}
