"""The free quantities with their intervals and their status, in their own units."""

import math
from collections.abc import Container
from dataclasses import replace

from scipy.special import ndtri

from eisfit.fitting.intervals.view import View
from eisfit.fitting.posterior.coordinates import Coordinate
from eisfit.fitting.posterior.priors import Prior
from eisfit.results.content import ParameterResult

WIDEST = 3.0  # ends this factor apart say no more than the literature does
LEAST_FROM_DATA = 0.5  # below it, the prior has more say than the spectrum
TRADE_OFF = 0.9  # correlation from which a reason names the other quantity
OUT_OF_PLACE = 2.0  # spreads of its prior, beyond which a term is not what its name says
_IN_DOUBT = "is in doubt while {} is so far from what is typical"


def parameter_results(view: View) -> dict[str, ParameterResult]:
    """Of every quantity that a result lists, the fixed ones too."""
    limits, config, results = view.limits(view.points), view.config, {}
    for name, setting in config.reported.items():
        if name in view.index:
            i = view.names.index(name)
            results[name] = _free_result(
                view, i, float(limits.lower[i]), float(limits.upper[i]), *limits.is_open[:, i]
            )
        elif reason := config.why_unused(name):
            results[name] = ParameterResult(None, setting.quantity.unit, reason=reason)
        else:
            results[name] = ParameterResult(setting.value, setting.quantity.unit)
    return results


def is_too_wide(lower: float, upper: float) -> bool:
    small, large = sorted((abs(lower), abs(upper)))
    return lower * upper <= 0.0 or large >= WIDEST * small


def is_out_of_place(view: View, name: str) -> bool:
    """A term far beyond its prior, on the side away from where it is off."""
    k, prior = view.index[name], view.prior(name)
    coordinate, x = view.region.coordinates[k], view.region.x[k]
    quantity = coordinate.setting.quantity
    if not (prior and quantity.term) or prior.is_stated or quantity.default is None or quantity.belongs_to:
        return False
    away = (x - prior.centre) * (prior.centre - coordinate.place(quantity.default)) >= 0.0
    return bool(away and abs(x - prior.centre) > OUT_OF_PLACE * prior.spread)


def _cause_of_doubt(view: View, doubted: str) -> str | None:
    """A value far out, or a term that shapes the `doubted` parameter and is out of place."""
    for name in view.names:
        shapes_it = view.config.settings[name].quantity.yields_to == doubted
        if name in view.far_out or (shapes_it and is_out_of_place(view, name)):
            return name
    return None


def with_doubts(
    view: View, results: dict[str, ParameterResult], names: Container[str]
) -> dict[str, ParameterResult]:
    """The `names` follow from the cathode's parameters, and are in doubt when all of those are."""
    if not view.far_out:
        return results
    return {
        name: replace(one, status="undetermined", reason=_IN_DOUBT.format(view.far_out[0]))
        if name in names and one.status == "determined"
        else one
        for name, one in results.items()
    }


def _free_result(view: View, i: int, low: float, high: float, no_low: bool, no_high: bool) -> ParameterResult:
    region, name, k = view.region, view.names[i], view.indices[i]
    coordinate, x, error = region.coordinates[k], float(region.x[k]), float(region.errors[k])
    setting, value = coordinate.setting, coordinate.value(x)
    quantity, unit = setting.quantity, setting.quantity.unit
    if not region.known[k]:
        hidden = ", ".join(
            n for n, j in view.index.items() if n != name and region.effective[j] and not region.known[j]
        )
        reason = f"is determined only in combination with {hidden or 'others'}"
        reason = reason if region.effective[k] else "has no effect on the spectrum"
        return ParameterResult(value, unit, status="undetermined", reason=reason, from_data=0.0)
    floor, ceiling = region.coordinates.lower[k], region.coordinates.upper[k]
    # A descent ends about a hundredth of a standard error short of a bound that it presses against.
    touches = min(x - floor, ceiling - x) < min(max(0.01 * error, 2e-6), 0.01, 0.1 * (ceiling - floor))
    no_low, no_high = no_low or low <= floor, no_high or high >= ceiling
    lower, upper = (
        setting.min if no_low else coordinate.value(low),
        setting.max if no_high else coordinate.value(high),
    )
    share = _from_data(
        coordinate,
        view.prior(name),
        x,
        (None if no_low else low, None if no_high else high),
        view.config.fit.confidence,
    )
    found = ParameterResult(
        value, unit, error * coordinate.stride(value), lower, upper, "determined", None, share
    )
    if touches and not (no_low and no_high):
        side, bound = ("lower", setting.min) if x - floor < ceiling - x else ("upper", setting.max)
        reason = f"is at its {side} bound, so its interval is one-sided"
        return replace(found, value=bound, stderr=None, status="at-bound", reason=reason)
    # A default bound is only a fence, unless the quantity itself ends there.
    fences = set(quantity.bounds) - {0.0, quantity.largest}
    no_low, no_high = no_low and (no_high or lower in fences), no_high and (no_low or upper in fences)
    if no_low and no_high:
        reason = "fits about as well anywhere within its bounds"
    elif no_low or no_high:
        reason = f"has only {'an upper' if no_low else 'a lower'} limit"
    elif is_too_wide(lower, upper):
        reason = f"could be anywhere from {quantity.text(lower, 2)} to {quantity.text(upper, 2)}"
    elif share < LEAST_FROM_DATA and not (
        setting.uncertainty and quantity.fitted
    ):  # unless the user knows it
        known = "its stated uncertainty" if setting.uncertainty else "what is typical of fuel cells"
        reason = f"rests more on {known} than on the data"
    elif is_out_of_place(view, name):
        reason = "is far beyond what that process usually makes, and may stand for something else"
    elif quantity.fitted and quantity.shared_in_paper and (cause := _cause_of_doubt(view, name)):
        reason = _IN_DOUBT.format(cause)
    elif region.currents[-1] < quantity.least_current and not region.posterior.is_plain:
        reason = f"cannot be told from other processes below {quantity.least_current:g} A/cm2"
    elif name == "cable_inductance" and view.config.settings["area"].given is None:
        reason = "is in nH cm2 and not in nH, as cell.area is not given"
    else:
        return found
    strength, partner = max(
        (abs(r) * (n != name), n) for r, n in zip(view.correlations[i].tolist(), view.names, strict=True)
    )
    reason += f"; it trades off against {partner}" if strength > TRADE_OFF else ""
    stderr = None if no_low or no_high else found.stderr
    return replace(
        found,
        stderr=stderr,
        lower=None if no_low else lower,
        upper=None if no_high else upper,
        status="undetermined",
        reason=reason,
    )


def _from_data(
    coordinate: Coordinate,
    prior: Prior | None,
    x: float,
    ends: tuple[float | None, float | None],
    confidence: float,
) -> float:
    """1 − (the interval's width) / (the width that the prior alone gives), both in x."""
    if prior is None or ends == (None, None):
        return float(ends != (None, None))
    reach, quantity = float(ndtri(0.5 + 0.5 * confidence)), coordinate.setting.quantity
    smallest, largest = (-math.inf if quantity.logarithmic else 0.0), coordinate.place(quantity.largest)
    low, high = max(prior.at_residual(-reach), smallest), min(prior.at_residual(reach), largest)
    width = (max(high, x) if ends[1] is None else ends[1]) - (min(low, x) if ends[0] is None else ends[0])
    return round(max(1.0 - width / (high - low), 0.0), 3) if high > low else 0.0
