"""The losses of a fit's spectra, and what else follows from the voltages, with intervals.

This step comes after the fit and changes nothing in it, so a wrong voltage cannot move the spectra's values.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.notice import Notice
from eisfit.fitting.intervals.derived import Results, judged
from eisfit.fitting.intervals.parameters import with_doubts
from eisfit.fitting.intervals.region import Limits
from eisfit.fitting.intervals.view import View
from eisfit.fitting.voltage.calibration import SLOPE_SPREAD
from eisfit.fitting.voltage.doubt import Doubt
from eisfit.fitting.voltage.line import ACTIVITY, SLOPE, Line, fit_line, leverage
from eisfit.fitting.voltage.loaded import Loaded
from eisfit.physics.derived import ACTIVITIES, TRANSPORT_PARTS, UNITS
from eisfit.physics.kinetics import ACTIVITY_VOLTAGE, METER_ERROR, MODEL_ERROR, reversible_voltage
from eisfit.physics.series import SERIES_PARTS
from eisfit.physics.trend import Trend, trends
from eisfit.physics.voltage_losses import beside_kinetics
from eisfit.results.content import ParameterResult
from eisfit.results.posterior import LOSS

_DERIVED = UNITS | ACTIVITIES
_LOGARITHMS = (SLOPE, ACTIVITY, *ACTIVITIES)  # these are tabulated as such
_EXTRAPOLATED = Notice(
    "activity-extrapolated",
    "The activities are extrapolated to 0.9 V along one Tafel line, in the spectrum's own gas and without "
    "crossover. Compare them between your own cells, and not with those measured in oxygen at 0.9 V.",
    "note",
)
NO_LOSS = 1e-7  # V: what the solver leaves of a process that is off
SLOPE_DRIFT = 0.03  # of b_dc over what the spectra suggest, from one state of a cell to the next


class Sensitivity(NamedTuple):
    """How a budget moves with the spectrum's values, and with ln b_dc, the level and the model's error."""

    tables: dict[str, Floats]  # at the view's points
    slopes: dict[str, Floats]  # by those three
    loadings: Floats  # of those three, on the fit's errors
    further: Floats  # and on two errors that all states have alike, and on two of this state's voltages


class Budget(NamedTuple):
    losses: Results
    derived: Results
    notices: list[Notice]
    trend: Trend
    sensitivity: Sensitivity


class _Function(NamedTuple):
    table: Floats  # at the view's points, with the line held
    by_theta: Floats
    error: float = 0.0  # of the model


def voltage_budgets(views: Sequence[View]) -> list[Budget]:
    """One for each view of a fit. It is empty at zero current."""
    idle = Sensitivity({}, {}, np.zeros((3, views[0].region.root.shape[1])), np.zeros((3, 4)))
    budgets = [Budget({}, {}, [], {}, idle) for _ in views]
    loaded = {i: Loaded(view) for i, view in enumerate(views) if not view.config.is_blocking}
    if not (spectra := list(loaded.values())):
        return budgets
    line = fit_line(spectra)
    found = line.calibration
    functions = [_functions(one, line, member) for member, one in enumerate(spectra)]
    by_spectra = found.by_prior * (line.known is None) / len(spectra)
    pulls = [np.outer(one.expected - one.expected[0], by_spectra) for one in spectra]
    bias = np.zeros(len(found.theta))  # of θ, if the model errs alike at all currents: no average removes it
    for member, gain in zip(line.measured, found.by_target, strict=True):
        bias += functions[member]["transport"].error * gain
        voltage = functions[member]["cell_voltage"].table
        pulls[member] += np.outer(np.nan_to_num(voltage[0] - voltage), gain)
    doubt = Doubt([one.view for one in spectra], pulls, found.covariance + np.outer(bias, bias))
    each_trend = trends([one.cell._asdict() | dict(one.cell.series) for one in spectra])
    meters = [
        (one.measured and one.measured.doubt) or METER_ERROR for one in (spectra[i] for i in line.measured)
    ]
    by_state = np.vstack([found.by_target * np.reshape(meters, (-1, 1)), SLOPE_DRIFT * found.by_prior])
    alike = np.transpose([(line.known.spread if line.known else SLOPE_SPREAD) * found.by_prior, bias])[:2]
    for member, (index, own) in enumerate(zip(loaded, functions, strict=True)):
        if np.isfinite(own["transport"].table[0]):
            tables, by_theta, errors = map(np.array, zip(*own.values(), strict=True))
            limits = doubt.limits(member, tables.T, by_theta, errors)
            results = {name: _result(name, tables[i], limits, i) for i, name in enumerate(own)}
            derived = {name: results.pop(name) for name in _DERIVED if name in results}
            activities = derived.keys() & ACTIVITIES
            for name in derived:
                if reason := line.doubts.get(ACTIVITY if name in activities else name):
                    derived[name] = replace(derived[name], status="undetermined", reason=reason)
            budgets[index] = Budget(
                with_doubts(views[index], results, (*TRANSPORT_PARTS, "transport")),
                derived,
                line.notices + [_EXTRAPOLATED] * bool(activities),
                each_trend[member],
                _sensitivity(own, doubt, member, alike, by_state.T @ by_state),
            )
    return budgets


def _sensitivity(
    functions: dict[str, _Function], doubt: Doubt, member: int, alike: Floats, by_state: Floats
) -> Sensitivity:
    tables, slopes, extremes = {}, {}, np.s_[len(doubt.views[member].names) + 1 :]
    for name, (table, by_theta, error) in functions.items():
        table, error = table.copy(), -functions["transport"].error if name == "cell_voltage" else error
        table[extremes] += doubt.at_extremes @ by_theta
        table, factor = (np.exp(np.clip(table, -80.0, 80.0)),) * 2 if name in _LOGARITHMS else (table, [1.0])
        key = name if name in _DERIVED else LOSS + name
        tables[key], slopes[key] = table, factor[0] * np.append(by_theta[:2], error)
    further, loadings = np.zeros((3, 4)), (doubt.loadings[member] + doubt.from_others[member])[:2]
    further[:2, :2], further[2, 1] = alike, 1.0
    further[:2, 2:] = np.linalg.cholesky((by_state + doubt.of_others[member])[:2, :2] + 1e-12 * np.eye(2))
    return Sensitivity(tables, slopes, np.vstack([loadings, np.zeros(loadings.shape[1])]), further)


def _functions(one: Loaded, line: Line, member: int) -> dict[str, _Function]:
    kinetics, size = line.kinetics(member), len(line.calibration.theta)
    (tables, by_slope), of_slope = one.losses(kinetics.slope), np.eye(size)[0]
    found = {
        name: _Function(table, by_slope[name] * of_slope, MODEL_ERROR * table[0] * (name not in SERIES_PARTS))
        for name, table in tables.items()
    }
    per_decade = np.full(len(one.rows), math.log(kinetics.slope * math.log(10.0)))
    found[SLOPE] = _Function(per_decade, of_slope)
    if not line.measured:
        return found
    free = kinetics.voltage(one.cell, one.currents)
    by_theta = np.array([kinetics.slope * leverage(one.cell), 1.0, *line.gases[member]])
    rest = beside_kinetics(tables)
    e_folds = (free[0] - ACTIVITY_VOLTAGE) / kinetics.slope
    # Where it was measured, these errors are already those of the line.
    error = 0.0 if one.measured else math.hypot(METER_ERROR, MODEL_ERROR * rest[0])
    found |= {
        "kinetic": _Function(reversible_voltage(one.cell) - free, -by_theta),
        "cell_voltage": _Function(free - rest, by_theta - found["transport"].by_theta, error),
        ACTIVITY: _Function(
            np.full(len(free), math.log(one.currents[0]) + e_folds),
            by_theta / kinetics.slope - e_folds * of_slope,
        ),
    }
    # The ECSA is in m²/g, which is 10 cm²/mg.
    activity, catalyst = found[ACTIVITY], one.view.config.catalyst
    for name, (key, factor) in zip(ACTIVITIES, (("platinum_loading", 1.0), ("ecsa", 10.0)), strict=True):
        if not (stated := catalyst.get(key)):
            break
        activity = found[name] = activity._replace(
            table=activity.table - math.log(factor * stated.value),
            error=math.hypot(activity.error, stated.spread),
        )
    return found


def _result(name: str, table: Floats, limits: Limits, i: int) -> ParameterResult:
    value, error, lower, upper = (
        float(row) for row in (table[0], limits.errors[i], limits.lower[i], limits.upper[i])
    )
    if name in _LOGARITHMS:
        value, lower, upper = (math.exp(min(max(one, -300.0), 300.0)) for one in (value, lower, upper))
        return judged(value, _DERIVED[name], value * error, lower, upper)
    if upper < NO_LOSS:
        return ParameterResult(0.0, "V")
    if not error:
        return ParameterResult(value, "V")
    may_vanish = limits.is_open[0, i] and name in TRANSPORT_PARTS
    return judged(value, "V", error, min(0.0 if may_vanish else max(lower, 0.0), value), upper)
