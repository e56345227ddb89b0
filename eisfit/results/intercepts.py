"""The entries of a result's `derived` that are read from the measured points, without the model."""

from eisfit.results.content import FittedPoints, ParameterResult
from eisfit.spectra.intercepts import Intercept, intercepts

INTERCEPTS = ("real_axis_intercept", "low_frequency_resistance")
WIDEST = 0.2  # of the value; a wider interval means that noise hides the crossing


def intercept_results(
    points: FittedPoints, confidence: float, *, under_load: bool
) -> dict[str, ParameterResult]:
    """Without a current there is no arc that could close, so no low-frequency resistance."""
    found = intercepts(points.frequency_hz[points.used], points.measured[points.used], confidence)
    return dict(zip(INTERCEPTS if under_load else INTERCEPTS[:1], map(_result, found), strict=False))


def _result(found: Intercept) -> ParameterResult:
    value, lower, upper, reason = found.value, found.lower, found.upper, found.remark
    if value is None or lower is None or upper is None:
        return ParameterResult(None, "ohm cm2", None, lower, upper, "undetermined", reason)
    if upper - lower > WIDEST * value:
        return ParameterResult(value, "ohm cm2", None, lower, upper, "undetermined", "is blurred by noise")
    return ParameterResult(value, "ohm cm2", None, lower, upper, "determined", reason)
