"""Warnings and notes about the search and the values that it found."""

from typing import Any

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.multistart import Search
from eisfit.fitting.problem import Problem
from eisfit.fitting.start_values import users_start
from eisfit.notice import Notice, first_few, hertz
from eisfit.physics.cell import GRADED
from eisfit.results.result import ParameterResult

LISTED_OUTLIERS = 8


def parameter_notices(problem: Problem, parameters: dict[str, ParameterResult]) -> list[Notice]:
    notices = []
    if {"ccl_thickness", *GRADED} <= set(problem.names):
        message = (
            "ccl_thickness is determined only in combination with the layer's conductivity, capacitance and "
            "diffusivity, but for the oxygen stored in it, which the model takes to fill the whole layer. "
            "Fix it at a measured value."
        )
        notices.append(Notice("thickness-free", message))
    for name, setting in zip(problem.names, problem.settings, strict=True):
        result, (low, high) = parameters[name], setting.quantity.plausible
        value, text = result.value or 0.0, setting.quantity.text
        if result.status == "undetermined":
            mend = "Do not quote it; fix it, or share it between more currents in a joint fit."
            notices.append(Notice("undetermined", f"{name} {result.reason}. {mend}"))
            continue
        # No cable, no HFR and an ideal double layer are proper values, not a fit held back.
        natural = value in (0.0, setting.quantity.largest)
        if result.status == "at-bound":
            message = f"{name} {result.reason}." + ("" if natural else " Check the bound and the config.")
            notices.append(Notice("at-bound", message, "note" if natural else "warning"))
        if not low <= value <= high:
            message = (
                f"{name} = {text(value)} is outside what PEM cathodes show, {text(low)} to {text(high)}. "
                "Check the area, the current, the thicknesses and the unit of the data."
            )
            notices.append(Notice("implausible-value", message))
    return notices


def search_notices(problem: Problem, search: Search, x: Floats) -> list[Notice]:
    notices = []
    if not search.best.converged:
        message = (
            "The descent ran out of steps, so the values are not final. Fix some parameters or give starts."
        )
        notices.append(Notice("not-converged", message))
    elif search.agreeing == 1 and search.starts > 2:
        message = f"Only 1 of {search.starts} starts reached this fit; a better may exist. Raise fit.starts."
        notices.append(Notice("starts-disagree", message))
    if "gdl_oxygen_diffusivity" in (own := users_start(problem)):
        cell = problem.config.build_cell(problem.values(x) | own)
        if cell.current_density >= cell.limiting_current_density:
            message = (
                f"The start of gdl_oxygen_diffusivity was raised: its limiting current, "
                f"{cell.limiting_current_density:.3g} A/cm2, is below the cell's."
            )
            notices.append(Notice("start-moved", message, "note"))
    return notices


def outlier_notices(frequencies: Floats) -> list[Notice]:
    if not len(frequencies):
        return []
    places = first_few([hertz(frequency) for frequency in np.sort(frequencies)], LISTED_OUTLIERS)
    count = "1 wild point" if len(frequencies) == 1 else f"{len(frequencies)} wild points"
    return [Notice("outliers", f"Left out {count}, at {places}. fit.outliers = false keeps all points.")]


def alternative_notice(problem: Problem, alternative: dict[str, Any]) -> Notice:
    values = ", ".join(
        f"{name} = {problem.config.settings[name].quantity.text(alternative['parameters'][name])}"
        for name in alternative["differs_in"]
    )
    misfit = f"{100 * alternative['rms_relative_residual']:.3g} % rms"
    if alternative["within_intervals"]:
        message = f"Another set of values fits about as well ({misfit}): {values}. The intervals include it."
    else:
        message = (
            f"Another set of values fits less well ({misfit}), but the misfit is systematic and cannot "
            f"rule it out: {values}. The intervals do not include it."
        )
    message += " More currents in a joint fit can tell them apart."
    return Notice("alternative-solution", message)


def profile_notice(graded: str, verdict: dict[str, Any]) -> Notice:
    evidence = f"p = {verdict['p_value']:.2g}, BIC {verdict['delta_bic']:+.1f}"
    if verdict["supported"]:
        message = f"The data support the {graded} profile over a uniform layer ({evidence})."
        return Notice("profile-supported", message, "note")
    message = f"The data do not support the {graded} profile over a uniform layer ({evidence})."
    return Notice("profile-not-supported", message)
