"""Warnings and notes about the values that were found."""

from collections.abc import Mapping, Sequence

from eisfit.base.notice import Notice
from eisfit.config.settings import Config
from eisfit.fitting.intervals.parameters import is_out_of_place
from eisfit.fitting.intervals.view import View
from eisfit.results.content import ParameterResult
from eisfit.results.records import Alternative, ProfileResult

# The prior's residual that one value in 20 exceeds, and one in 370. Only the second calls for a check.
UNUSUAL, SUSPECT = 2.0, 3.0
_SUGGEST = "`eisfit suggest` on its result ranks what to measure next."


def is_protective(view: View, name: str) -> bool:
    """Free to protect the parameters, and not for its own sake."""
    setting = view.config.settings[name]
    is_incidental = setting.quantity.term or (setting.uncertainty is not None and not setting.quantity.fitted)
    return is_incidental and view.prior(name) is not None


def parameter_notices(view: View, parameters: Mapping[str, ParameterResult]) -> list[Notice]:
    notices, large, undetermined = list[Notice](), [], []
    for name, index in view.index.items():
        coordinate, result, prior = view.region.coordinates[index], parameters[name], view.prior(name)
        quantity, protective = coordinate.setting.quantity, is_protective(view, name)
        if (caution := quantity.caution) and not prior and set(caution.others) <= set(view.names):
            notices.append(Notice(caution.code, caution.message))
        value, text, (low, high) = result.value or 0.0, quantity.text, quantity.plausible
        if result.status == "undetermined" and not protective:
            is_extrapolated = name == "double_layer_capacitance" and "double_layer_exponent" in view.index
            undetermined.append(f"{name}{', which is that at 1 rad/s,' * is_extrapolated} {result.reason}.")
        if prior and is_out_of_place(view, name):
            large.append(
                f"{name} is {text(value, 2)}, where {text(coordinate.value(prior.centre), 2)} is usual"
            )
        if result.status == "at-bound":
            # No cable, no HFR and an ideal double layer are proper values, not a fit held back.
            if value not in (0.0, quantity.largest):
                notices.append(Notice("at-bound", f"{name} {result.reason}. Check the bound and the config."))
            elif not protective:
                notices.append(Notice("at-bound", f"{name} {result.reason}.", "note"))
        distance = abs(prior.residual(view.region.x[index])) if prior else 0.0
        # A prior on two quantities is narrow to choose between minima, and many sound cells lie far out in
        # it.
        distance /= 2.0 if prior and not prior.is_stated and quantity.prior and quantity.prior.along else 1.0
        if prior and distance > UNUSUAL and (prior.is_stated or not quantity.term):
            expected = "the value that the config states" if prior.is_stated else "what is typical"
            message = (
                f"The data put {name} at {text(value, 2)}, far from {expected}, "
                f"{text(coordinate.value(prior.centre), 2)}. That may be real, or make up for "
                "a wrong area, current or thickness. Check those."
            )
            is_suspect = not quantity.of_the_rig and (prior.is_stated or distance > SUSPECT)
            notices.append(Notice("prior-conflict", message, "warning" if is_suspect else "note"))
        if result.status != "undetermined" and not low <= value <= high:
            message = (
                f"{name} = {text(value)} is outside what PEM cathodes show, {text(low)} to {text(high)}. "
                "Check the area, the current, the thicknesses and the unit of the data."
            )
            notices.append(Notice("implausible-value", message))
    if large:
        message = (
            f"{'; '.join(large)}. Such a term stands in for something that the model lacks, as in a dry or "
            "ionomer-poor layer. Do not read it by its name."
        )
        notices.append(Notice("large-term", message, "warning" if view.far_out else "note"))
    if "cable_inductance" in view.index and view.config.settings["area"].given is None:
        message = "Without cell.area the inductance is per area, in nH cm2. Give the area to have it in nH."
        notices.append(Notice("inductance-per-area", message, "note"))
    if undetermined:
        message = f"Quote these only with their intervals: {' '.join(undetermined)} {_SUGGEST}"
        notices.append(Notice("undetermined", message, "note"))
    return notices


def alternative_notices(config: Config, alternatives: Sequence[Alternative]) -> list[Notice]:
    return [_alternative_notice(config, one) for one in alternatives]


def _alternative_notice(config: Config, alternative: Alternative) -> Notice:
    values = ", ".join(
        f"{name} = {config.settings[name].quantity.text(alternative.parameters[name])}"
        for name in alternative.differs_in
    )
    misfit = f"{100 * alternative.rms_relative_residual:.3g} % rms"
    if alternative.within_intervals:
        message = f"Another set of values fits about as well ({misfit}): {values}. The intervals include it."
    else:
        message = (
            f"Another set of values fits less well ({misfit}), but the misfit is systematic and cannot "
            f"rule it out: {values}. The intervals do not include it."
        )
    # In the extended model most spectra have such neighbours, and the intervals say what needs saying.
    is_usual = config.fit.model == "extended"
    return Notice("alternative-solution", message, "note" if is_usual else "warning")


def profile_notices(config: Config, profiles: Mapping[str, ProfileResult]) -> list[Notice]:
    notices = []
    for graded, support in profiles.items():
        evidence = f"over a uniform layer (p = {support.p_value:.2g}, BIC {support.delta_bic:+.1f})."
        if support.supported:
            notices.append(
                Notice("profile-supported", f"The data support the {graded} profile {evidence}", "note")
            )
        else:
            notices.append(
                Notice("profile-not-supported", f"The data do not support the {graded} profile {evidence}")
            )
    for graded in config.held_first_factors:
        message = f"The first factor of the {graded} profile stays fixed, as {graded} itself sets the level."
        notices.append(Notice("factor-fixed", message, "note"))
    return notices
