"""How much of the posterior lies about a minimum, by Laplace's approximation."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from eisfit.fitting.objective.blocks import Tangent
from eisfit.fitting.objective.priors import Belief
from eisfit.fitting.search.descent import LEAST_DAMPING


def log_evidence(tangent: Tangent, beliefs: Mapping[int, Belief], held: Sequence[int] = ()) -> float:
    """ln ∫ likelihood · prior over the coordinates that are not `held`, up to a constant.

    That is −χ²/2 − ½ ln det H, plus the logarithm of each prior's density at its centre. A held coordinate
    is not a parameter of the model, so its prior does not count.
    """
    free, x = [i for i in range(len(tangent.gradient)) if i not in held], tangent.point.x
    curvature = tangent.hessian[np.ix_(free, free)] + LEAST_DAMPING * np.eye(len(free))
    total = -0.5 * (tangent.point.cost + float(np.linalg.slogdet(curvature)[1]))
    for index, belief in beliefs.items():
        total += 0.5 * belief.residual(x[index]) ** 2 if index in held else math.log(belief.slope(x[index]))
    return total
