"""Quantities that follow from the parameters, with intervals by linear propagation."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from eisfit.arrays import Floats
from eisfit.config.quantities import QUANTITIES
from eisfit.errors import NoSteadyStateError
from eisfit.fitting.covariance import Uncertainty
from eisfit.fitting.intervals import WIDEST
from eisfit.fitting.problem import STEP, Problem
from eisfit.physics.cell import GRADED
from eisfit.physics.losses import split_resistance
from eisfit.physics.matrix_model import SteadyState
from eisfit.results.result import ParameterResult

NOT_IN_RESISTANCE = ("cable_inductance", "channel_depth", "exchange_current_density", "double_layer_exponent")
PROFILE_POINTS = 21
SMALL_SHARE = 0.1  # of the total resistance


def _moved(x: Floats, index: int) -> Floats:
    moved = x.copy()
    moved[index] += STEP
    return moved


def resistances(
    problem: Problem, x: Floats, uncertainty: Uncertainty, edges: Iterable[Floats]
) -> dict[str, ParameterResult]:
    """The parts of the low-frequency resistance, and their total.

    `edges` are other points that fit about as well. The intervals are widened to hold the parts there.
    """
    method = problem.config.method

    def parts_at(place: Floats, near: list[SteadyState] | None = None) -> Floats:
        parts = list(split_resistance(problem.cell(place), method, near)[0].values())
        return np.array([*parts, sum(parts)])

    try:
        parts, states = split_resistance(problem.cell(x), method)
        values = np.array([*parts.values(), sum(parts.values())])
        gradients = np.zeros((len(values), len(x)))
        for index, name in enumerate(problem.names):
            if name not in NOT_IN_RESISTANCE:
                gradients[:, index] = (parts_at(_moved(x, index), states) - values) / STEP
    except NoSteadyStateError:
        return {}
    seen = [values]
    for edge in edges:
        with suppress(NoSteadyStateError):
            seen.append(parts_at(edge))
    gradients[np.abs(gradients) < 1e-6 * values[-1]] = 0.0  # rounding, not a dependence
    rows = zip([*parts, "total"], np.transpose(seen).tolist(), gradients, strict=True)
    return {name: _resistance(found, gradient, values[-1], uncertainty) for name, found, gradient in rows}


def _resistance(
    seen: list[float], gradient: Floats, total: float, uncertainty: Uncertainty
) -> ParameterResult:
    value, unit = seen[0], "ohm cm2"
    if not gradient.any() and len(seen) == 1:
        return ParameterResult(value, unit)
    error = uncertainty.error_of(gradient)
    if error is None or uncertainty.quantile * error > total:
        return ParameterResult(value, unit, status="undetermined", reason="is not set apart from the others")
    reach = uncertainty.quantile * error
    lower = max(value - reach, 0.0) if value >= 0.0 else value - reach
    lower, upper = min(lower, *seen), max(value + reach, *seen)
    # A part that is surely small is known well enough, however its ends compare.
    if upper > math.exp(WIDEST) * lower and upper - lower > SMALL_SHARE * total:
        return ParameterResult(value, unit, error, lower, upper, "undetermined", "has a wide interval")
    return ParameterResult(value, unit, error, lower, upper, "determined")


def profile_band(
    problem: Problem, x: Floats, uncertainty: Uncertainty, graded: str, edges: Iterable[Floats]
) -> dict[str, Any]:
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
    reach, seen = np.minimum(uncertainty.quantile * errors, 50.0), [logarithm(edge) for edge in edges]
    return {
        "unit": QUANTITIES[graded].unit,
        "x": places.round(9).tolist(),
        "value": np.exp(curve).tolist(),
        "lower": np.exp(np.min([curve - reach, *seen], axis=0)).tolist(),
        "upper": np.exp(np.max([curve + reach, *seen], axis=0)).tolist(),
    }
