"""Warnings and notes about the values that were found."""

from collections.abc import Mapping

from eisfit.config.settings import Config
from eisfit.fitting.uncertainty.assess import Assessment
from eisfit.notice import Notice
from eisfit.results.records import Alternative
from eisfit.results.result import ParameterResult

FIGHTS_PRIOR = 2.0  # the prior's residual: it puts one value in 20 further out


def parameter_notices(found: Assessment, parameters: Mapping[str, ParameterResult]) -> list[Notice]:
    coordinates, notices = found.block.coordinates, []
    undetermined: dict[str, list[str]] = {}  # by the advice for them
    for index, (name, setting) in enumerate(zip(coordinates.names, coordinates.settings, strict=True)):
        quantity, result, belief = setting.quantity, parameters[name], found.beliefs.get(index)
        if (caution := quantity.caution) and not belief and set(caution.others) <= set(coordinates.names):
            notices.append(Notice(caution.code, caution.message))
        # These are free to protect the parameters, and not for their own sake.
        protective = bool(belief) and (
            quantity.term or (setting.uncertainty is not None and not quantity.fitted)
        )
        value, text, (low, high) = result.value or 0.0, quantity.text, quantity.plausible
        if result.status == "undetermined" and not protective:
            undetermined.setdefault(quantity.advice, []).append(f"{name} {result.reason}")
        if result.status == "at-bound":
            # No cable, no HFR and an ideal double layer are proper values, not a fit held back.
            if value not in (0.0, quantity.largest):
                notices.append(Notice("at-bound", f"{name} {result.reason}. Check the bound and the config."))
            elif not protective:
                notices.append(Notice("at-bound", f"{name} {result.reason}.", "note"))
        if (
            belief
            and abs(belief.residual(found.x[index])) > FIGHTS_PRIOR
            and (setting.uncertainty or not quantity.term)
        ):
            expected = "the value that the config states" if setting.uncertainty else "what is typical"
            message = (
                f"The data put {name} at {text(value, 2)}, far from {expected}, "
                f"{text(coordinates.value(index, belief.centre), 2)}. That may be real, or make up for "
                "a wrong area, current or thickness. Check those."
            )
            notices.append(Notice("prior-conflict", message))
        if result.status != "undetermined" and not low <= value <= high:
            message = (
                f"{name} = {text(value)} is outside what PEM cathodes show, {text(low)} to {text(high)}. "
                "Check the area, the current, the thicknesses and the unit of the data."
            )
            notices.append(Notice("implausible-value", message))
    if undetermined:
        sentences = " ".join(f"{', and '.join(whats)}. {advice}." for advice, whats in undetermined.items())
        notices.append(Notice("undetermined", f"Quote these only with their intervals: {sentences}"))
    return notices


def alternative_notice(config: Config, alternative: Alternative) -> Notice:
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
    is_usual = alternative.within_intervals and config.fit.model == "extended"
    message += " More currents in a joint fit can tell them apart."
    return Notice("alternative-solution", message, "note" if is_usual else "warning")


def profile_notices(found: Assessment) -> list[Notice]:
    notices = []
    for graded, support in found.findings.support.items():
        evidence = f"over a uniform layer (p = {support.p_value:.2g}, BIC {support.delta_bic:+.1f})."
        if support.supported:
            notices.append(
                Notice("profile-supported", f"The data support the {graded} profile {evidence}", "note")
            )
        else:
            notices.append(
                Notice("profile-not-supported", f"The data do not support the {graded} profile {evidence}")
            )
    for graded in found.block.config.held_first_factors:
        message = f"The first factor of the {graded} profile stays fixed, as {graded} itself sets the level."
        notices.append(Notice("factor-fixed", message, "note"))
    return notices
