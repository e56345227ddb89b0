"""An interval in the optimiser's coordinates to a value with its status, in the quantity's own unit."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from eisfit.fitting.objective.coordinates import Coordinates
from eisfit.fitting.objective.priors import Belief
from eisfit.fitting.uncertainty.assess import Assessment
from eisfit.fitting.uncertainty.intervals import Interval
from eisfit.results.result import ParameterResult

WIDEST = math.log(3.0)  # in x: ends a factor of 3 apart say no more than the literature does
LEAST_FROM_DATA = 0.5  # below it, the prior has more say than the spectrum
TRADE_OFF = 0.9  # correlation from which a reason names the other quantity


def parameter_results(found: Assessment) -> dict[str, ParameterResult]:
    """Of every quantity that a result lists, the fixed ones too."""
    coordinates, config = found.block.coordinates, found.block.config
    strength = np.nan_to_num(np.abs(found.uncertainty.correlations())) - np.eye(len(coordinates))
    results = {}
    for name, setting in config.reported.items():
        if name in coordinates.names:
            index = coordinates.names.index(name)
            partner = (
                coordinates.names[strength[index].argmax()] if strength[index].max() > TRADE_OFF else None
            )
            interval = found.findings.intervals[index]
            share = _from_data(coordinates, index, interval, found.beliefs.get(index), config.fit.confidence)
            results[name] = replace(_judged(coordinates, index, interval, share, partner), from_data=share)
        elif reason := config.why_unused(name):
            results[name] = ParameterResult(None, setting.quantity.unit, reason=reason)
        else:
            results[name] = ParameterResult(setting.value, setting.quantity.unit)
    return results


def _from_data(
    coordinates: Coordinates, index: int, interval: Interval, belief: Belief | None, confidence: float
) -> float:
    """1 − (the interval's width) / (the width that the prior alone gives), both in x."""
    if interval.error is None or (interval.low is None and interval.high is None):
        return 0.0
    if belief is None:
        return 1.0
    reach, bounds = float(ndtri(0.5 + 0.5 * confidence)), (coordinates.lower[index], coordinates.upper[index])
    low, high = (float(np.clip(belief.at_residual(side * reach), *bounds)) for side in (-1.0, 1.0))
    width = (max(high, interval.centre) if interval.high is None else interval.high) - (
        min(low, interval.centre) if interval.low is None else interval.low
    )
    return round(max(1.0 - width / (high - low), 0.0), 3) if high > low else 0.0


def _judged(
    coordinates: Coordinates, index: int, interval: Interval, from_data: float, partner: str | None
) -> ParameterResult:
    """`partner` names the quantity that this one trades off against, if any."""
    setting, value = coordinates.settings[index], coordinates.value(index, interval.centre)
    quantity, unit = setting.quantity, setting.quantity.unit
    if interval.error is None:
        return ParameterResult(value, unit, status="undetermined", reason=interval.reason)
    stderr = interval.error * (
        coordinates.sizes[index] if coordinates.linear[index] else value + quantity.negligible
    )
    lower = setting.min if interval.low is None else coordinates.value(index, interval.low)
    upper = setting.max if interval.high is None else coordinates.value(index, interval.high)
    width = coordinates.place(index, upper) - coordinates.place(index, lower)
    unlimited = interval.low is None and interval.high is None
    if interval.bound and not unlimited:
        reason = f"is at its {interval.bound} bound, so its interval is one-sided"
        value = setting.min if interval.bound == "lower" else setting.max
        return ParameterResult(value, unit, None, lower, upper, "at-bound", reason)
    # A default bound is only a fence, unless the quantity itself ends there.
    fences = set(quantity.bounds) - {0.0, quantity.largest}
    low = None if interval.low is None and (unlimited or lower in fences) else lower
    high = None if interval.high is None and (unlimited or upper in fences) else upper
    if unlimited:
        reason = "fits about as well anywhere within its bounds"
    elif low is None or high is None:
        reason = f"has only {'an upper' if low is None else 'a lower'} limit"
    elif width >= WIDEST:
        reason = f"could be anywhere from {quantity.text(lower, 2)} to {quantity.text(upper, 2)}"
    elif from_data < LEAST_FROM_DATA:
        known = "its stated uncertainty" if setting.uncertainty else "what is typical of fuel cells"
        reason = f"rests more on {known} than on the data"
    else:
        return ParameterResult(value, unit, stderr, lower, upper, "determined")
    reason += f"; it trades off against {partner}" if partner else ""
    return ParameterResult(
        value, unit, None if low is None or high is None else stderr, low, high, "undetermined", reason
    )
