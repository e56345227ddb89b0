"""The Tafel line that measured voltages and the prior on its slope give, with the spectra's values held.

The unknowns are θ = (ln b_dc, level, and a coefficient for each way in which the spectra's gases differ).
The voltages' errors and the slope's prior follow Student's t, so that one wrong voltage is set aside. The
mode is found by iteratively reweighted least squares (Lange, Little and Taylor, JASA 84, 1989).
"""

import math
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats

SLOPE_SPREAD = 0.17  # of ln b_dc: 95 % of the prior then spans from measured cells' 0.6 to well over 1
DEGREES = 4.0  # of Student's t, as those authors advise
FURTHEST = math.log(4.0)  # of b_dc from its prior; voltages that hardly fall would else drive it to 0
SETTLED = 2e-3  # step in ln b_dc, and in the voltages over their errors
MOST_STEPS = 100


class Voltages(NamedTuple):
    """For each measured voltage: targets = level + b_dc · leverages + gases @ coefficients ± errors."""

    targets: Floats
    leverages: Floats
    gases: Floats  # (voltages, coefficients), scaled so that each coefficient's prior is a unit Gaussian
    errors: Floats


class Calibration(NamedTuple):
    theta: Floats
    covariance: Floats
    by_target: Floats  # (voltages, θ): how θ follows each target
    by_prior: Floats  # and the centre of the prior
    misses: Floats  # of each voltage, over its error
    surprise: float  # of the slope, in spreads of its prior

    @property
    def slope(self) -> float:
        return math.exp(self.theta[0])

    @property
    def cost(self) -> float:
        """−2 ln of the posterior, less a constant."""
        heavy = np.append(self.misses, self.surprise)
        return float((DEGREES + 1.0) * np.log1p(heavy**2 / DEGREES).sum() + self.theta[2:] @ self.theta[2:])


def calibrate(voltages: Voltages, centre: float, spread: float = SLOPE_SPREAD) -> Calibration:
    """`centre` and `spread` are those of the prior on ln b_dc. Without a voltage, the level means nothing."""
    trusting = _descend(voltages, centre, spread, is_wary=False)
    if trusting.cost < DEGREES:  # too low for any other mode, which sets a voltage aside
        return trusting
    return min(trusting, _descend(voltages, centre, spread, is_wary=True), key=lambda one: one.cost)


def _weights(misses: Floats) -> Floats:
    return np.minimum((DEGREES + 1.0) / (DEGREES + misses**2), 1.0)


def _descend(voltages: Voltages, centre: float, spread: float, *, is_wary: bool) -> Calibration:
    """From the prior's slope. A wary start doubts at once the voltages that are far from that line."""
    targets, leverages, gases, errors = voltages
    mean, theta = np.zeros((2, 2 + gases.shape[1]))
    mean[0] = theta[0] = centre
    theta[1] = np.median(targets - math.exp(centre) * leverages) if len(targets) else 0.0
    precision, design = np.ones(len(theta)), np.column_stack([leverages, np.ones(len(targets)), gases])
    precision[1] = not len(targets)
    for step in range(MOST_STEPS):
        design[:, 0] = math.exp(theta[0]) * leverages
        residuals, surprise = (
            targets - design[:, 0] - design[:, 1:] @ theta[1:],
            (theta[0] - centre) / spread,
        )
        weights = (_weights(residuals / errors) if step or is_wary else 1.0) / errors**2
        precision[0] = _weights(surprise) / spread**2
        covariance = np.linalg.inv(design.T * weights @ design + np.diag(precision))
        by_target = weights[:, None] * design @ covariance
        change = residuals @ by_target + covariance @ (precision * (mean - theta))
        if max(abs(change[0]), np.abs(design @ change / errors).max(initial=0.0)) < SETTLED:
            break
        # The voltages are linear in b_dc, so the step is taken in that.
        wanted = theta[0] + math.log(max(1.0 + change[0], 0.5))
        reached = min(max(wanted, centre - FURTHEST), centre + FURTHEST)
        shortfall = change[0] - math.expm1(reached - theta[0])
        theta = np.append(reached, theta[1:] + change[1:] - shortfall * covariance[0, 1:] / covariance[0, 0])
    return Calibration(
        theta, covariance, by_target, covariance[0] * precision[0], residuals / errors, surprise
    )
