"""Quantities that follow from the parameters, with intervals by linear propagation."""

from typing import Any

import numpy as np

from eisfit.arrays import Floats
from eisfit.config.quantities import QUANTITIES
from eisfit.errors import NoSteadyStateError
from eisfit.fitting.covariance import Uncertainty
from eisfit.fitting.problem import STEP, Problem
from eisfit.fitting.result import ParameterResult
from eisfit.physics.cell import GRADED
from eisfit.physics.losses import split_resistance

NOT_IN_RESISTANCE = ("cable_inductance", "channel_depth", "exchange_current_density", "double_layer_exponent")
PROFILE_POINTS = 21


def _moved(x: Floats, index: int) -> Floats:
    moved = x.copy()
    moved[index] += STEP
    return moved


def resistances(problem: Problem, x: Floats, uncertainty: Uncertainty) -> dict[str, ParameterResult]:
    """The parts of the low-frequency resistance, and their total."""
    method = problem.config.method
    try:
        parts, states = split_resistance(problem.cell(x), method)
        values, gradients = np.array(list(parts.values())), np.zeros((len(parts), len(x)))
        for index, name in enumerate(problem.names):
            if name not in NOT_IN_RESISTANCE:
                moved = split_resistance(problem.cell(_moved(x, index)), method, states)[0]
                gradients[:, index] = (np.array(list(moved.values())) - values) / STEP
    except NoSteadyStateError:
        return {}
    total = float(values.sum())
    gradients[np.abs(gradients) < 1e-6 * total] = 0.0  # rounding, not a dependence
    rows = zip([*parts, "total"], [*values.tolist(), total], [*gradients, gradients.sum(axis=0)], strict=True)
    return {name: _resistance(value, gradient, total, uncertainty) for name, value, gradient in rows}


def _resistance(value: float, gradient: Floats, total: float, uncertainty: Uncertainty) -> ParameterResult:
    if not gradient.any():
        return ParameterResult(value, "ohm cm2")
    error = uncertainty.error_of(gradient)
    if error is None or uncertainty.quantile * error > total:
        return ParameterResult(
            value, "ohm cm2", status="undetermined", reason="is not set apart from the others"
        )
    reach = uncertainty.quantile * error
    lower = max(value - reach, 0.0) if value >= 0.0 else value - reach
    return ParameterResult(value, "ohm cm2", error, lower, value + reach, "determined")


def profile_band(problem: Problem, x: Floats, uncertainty: Uncertainty, graded: str) -> dict[str, Any]:
    """The graded property through the layer. A step of "layers" appears as two points at one x."""
    which = GRADED.index(graded)
    breaks = np.array(problem.cell(x).profiles[which].breaks[1:-1])
    places = np.sort(np.concatenate([np.linspace(0.0, 1.0, PROFILE_POINTS), breaks - 1e-12, breaks]))

    def logarithm(at: Floats) -> Floats:
        cell = problem.cell(at)
        return np.log(getattr(cell, graded) * cell.profiles[which](places))

    curve = logarithm(x)
    gradients = np.array([(logarithm(_moved(x, index)) - curve) / STEP for index in range(len(x))])
    errors = np.array([uncertainty.error_of(gradient) for gradient in gradients.T], float)
    reach = np.minimum(uncertainty.quantile * errors, 50.0)
    return {
        "unit": QUANTITIES[graded].unit,
        "x": places.round(9).tolist(),
        "value": np.exp(curve).tolist(),
        "lower": np.exp(curve - reach).tolist(),
        "upper": np.exp(curve + reach).tolist(),
    }
