"""Quantities that follow from the parameters. One that follows from a single one takes over its interval."""

import math
from collections.abc import Callable, Container, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.config.quantities import QUANTITIES
from eisfit.fitting.intervals.parameters import is_too_wide, with_doubts
from eisfit.fitting.intervals.view import View
from eisfit.fitting.search.descent import MODEL_ERROR
from eisfit.physics.cell import GRADED, Cell
from eisfit.physics.derived import UNITS, derived_values
from eisfit.physics.losses import CATHODE_PARTS, split_resistances
from eisfit.physics.series import ELEMENTS, Element
from eisfit.results.content import ParameterResult
from eisfit.results.records import ProfileResult

Results = dict[str, ParameterResult]


def _following(
    view: View, parameters: Results, gradient: Floats, unit: str, at: Callable[[Mapping[str, float]], float]
) -> ParameterResult | None:
    """The result of the one parameter that it depends on, converted; None if there are several."""
    if len(acting := np.flatnonzero(gradient[view.columns])) != 1:
        return None if len(acting) else ParameterResult(at(view.values), unit)
    name, slope = view.names[acting[0]], float(gradient[view.columns[acting[0]]])
    own = parameters[name]
    centre, *ends = (
        None if end is None else at(view.values | {name: end}) for end in (own.value, own.lower, own.upper)
    )
    lower, upper = ends if slope > 0.0 else ends[::-1]
    stderr = own.stderr and abs(slope) * float(view.region.errors[view.index[name]])
    reason = own.reason and f"follows from {name}, which {own.reason}"
    return replace(own, value=centre, unit=unit, stderr=stderr, lower=lower, upper=upper, reason=reason)


def judged(
    value: float, unit: str, error: float, lower: float | None, upper: float | None
) -> ParameterResult:
    if math.isnan(error + (lower or 0.0) + (upper or 0.0)):
        return ParameterResult(value, unit, status="undetermined", reason="is not set apart from the others")
    if lower is None or upper is None or is_too_wide(lower, upper):
        return ParameterResult(value, unit, error, lower, upper, "undetermined", "has a wide interval")
    return ParameterResult(value, unit, error, lower, upper, "determined")


def parts_of_a_whole(view: View, table: Mapping[str, Floats], unit: str) -> Results:
    """For positive parts that add up, given at the view's points. One that is 0 throughout is fixed."""
    values = np.transpose(list(table.values()))
    limits, whole, results = view.limits(values), float(np.abs(values[0]).max()), {}
    usual = min(whole, 1.0)  # Ω·cm². At the limiting current the channel's part dwarfs all others
    moves, sizes = np.fmax.reduce(np.abs([values - values[0], values]), axis=1)
    for i, name in enumerate(table):
        value, error = float(values[0, i]), float(limits.errors[i])
        if moves[i] <= 1e-12 * usual or sizes[i] < 1e-6 * usual:
            results[name] = ParameterResult(value, unit)
        else:
            lower = min(
                value,
                0.0
                if limits.is_open[0, i] and name in CATHODE_PARTS[1:]
                else max(float(limits.lower[i]), 0.0),
            )
            results[name] = judged(
                value, unit, error if error < whole else math.nan, lower, float(limits.upper[i])
            )
    return results


def resistances(view: View, parameters: Results) -> Results:
    """The parts of the low-frequency resistance, and their total."""
    rows, noise = view.spectrum.vectors(view.free_values), view.region.posterior.noises[view.block]
    table = split_resistances(view.cell, view.config.method, rows, len(view.names), MODEL_ERROR * noise.white)
    table["total"] = np.sum(list(table.values()), axis=0)
    if not np.isfinite(table["total"][0]):
        return {}
    results, fixed = parts_of_a_whole(view, table, "ohm cm2"), view.config.values
    gradients = dict(zip(table, view.gradients(np.transpose(list(table.values()))), strict=True))
    for element in (one for one in ELEMENTS if one.part):
        name = str(element.part)

        def at(values: Mapping[str, float], element: Element = element) -> float:
            return element.resistance({**fixed, **values})

        own = _following(view, parameters, gradients[name], "ohm cm2", at)
        results[name] = parameters.get(name) or own or results[name]
    return with_doubts(view, results, CATHODE_PARTS)


def derived(view: View, parameters: Results, only_from: Container[str] | None = None) -> Results:
    """These are products of powers, or nearly, so their logarithms are propagated.

    With `only_from`, one that depends on any other free quantity is left out.
    """
    logs = np.log(list(view.derived_table.values())).T
    limits, gradients, results = view.limits(logs), view.gradients(logs), {}
    ends = np.exp(np.clip([limits.lower, limits.upper], -300.0, 300.0))
    others = [
        column for n, column in zip(view.names, view.columns, strict=True) if only_from and n not in only_from
    ]
    for i, (name, table) in enumerate(view.derived_table.items()):
        value = float(table[0])
        if gradients[i, others].any():
            continue

        def at(values: Mapping[str, float], name: str = name) -> float:
            return derived_values(view.spectrum.cell(values))[name]

        lower, upper = (None if limits.is_open[side, i] else float(ends[side, i]) for side in (0, 1))
        own = _following(view, parameters, value * gradients[i], UNITS[name], at)
        results[name] = own or judged(value, UNITS[name], value * float(limits.errors[i]), lower, upper)
    return with_doubts(view, results, results)


def profile(view: View, graded: str, support: Mapping[str, Any]) -> ProfileResult:
    """The graded property through the layer. A step of "layers" appears as two points at one x."""
    which = GRADED.index(graded)
    breaks = np.array(view.cell.profiles[which].breaks[1:-1])
    places = np.sort(np.concatenate([np.linspace(0.0, 1.0, 21), breaks - 1e-12, breaks]))

    def logarithm(cell: Cell) -> Floats:
        return np.log(getattr(cell, graded) * cell.profiles[which](places))

    limits = view.limits(curves := np.array(view.tabulate(logarithm)))
    lower, upper = np.exp(np.clip([limits.lower, limits.upper], -300.0, 300.0) + 0.0 * limits.errors).tolist()
    unit, value = QUANTITIES[graded].unit, np.exp(curves[0]).tolist()
    return ProfileResult(
        **support, unit=unit, x=places.round(9).tolist(), value=value, lower=lower, upper=upper
    )
