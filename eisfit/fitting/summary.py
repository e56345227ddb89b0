"""Put together the result of one spectrum, whether it was fitted alone or jointly."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from eisfit.arrays import Floats, rms
from eisfit.fitting import diagnostics
from eisfit.fitting.analysis import Findings, Linearisation
from eisfit.fitting.comparison import information_criteria
from eisfit.fitting.covariance import Uncertainty
from eisfit.fitting.derived import profile_band, resistances
from eisfit.fitting.estimate import Estimate
from eisfit.fitting.intervals import as_result
from eisfit.fitting.misfit import misfit_notices, quantity_to_free, relative_residual
from eisfit.fitting.problem import Problem
from eisfit.notice import Notice
from eisfit.results.records import Alternative, InputRecord, ProfileResult, Statistics
from eisfit.results.result import FitResult, FittedPoints, ParameterResult, result_name

TRADE_OFF = 0.9  # correlation from which a reason names the other quantity


def summarise(
    estimate: Estimate,
    linear: Linearisation,
    uncertainty: Uncertainty,
    findings: Findings,
    more_notices: Iterable[Notice] = (),
    *,
    suggest: bool = True,
) -> FitResult:
    """`suggest` tries whether one more free quantity would mend a systematic misfit."""
    problem, x, measurement = estimate.problem, estimate.x, estimate.problem.measurement
    config, spectrum, correlations = problem.config, measurement.spectrum, uncertainty.correlations()
    parameters = _parameters(problem, findings, correlations)
    wild = measurement.in_window & ~problem.used
    alternatives = tuple(
        Alternative(
            rms_relative_residual=rms(relative_residual(problem, rival.x)),
            differs_in=rival.differs_in,
            within_intervals=rival.within_intervals,
            parameters={name: problem.value(i, float(rival.x[i])) for i, name in enumerate(problem.names)},
        )
        for rival in findings.rivals
    )
    widening = uncertainty.widening[uncertainty.geometry.effective]
    notices = [
        *measurement.notices,
        *more_notices,
        *diagnostics.outlier_notices(measurement.frequency_hz[wild]),
        *misfit_notices(problem, x, linear.noise, widening),
        *(quantity_to_free(problem, x) if suggest and linear.noise.correlation else ()),
        *diagnostics.search_notices(problem, estimate.search, x),
        *(diagnostics.alternative_notice(problem, alternative) for alternative in alternatives),
        *diagnostics.parameter_notices(problem, parameters),
        *(diagnostics.profile_notice(graded, verdict) for graded, verdict in findings.verdicts.items()),
        *_decisions(problem, findings),
    ]
    file_order = np.argsort(measurement.order)
    model = problem.model(x, measurement.frequency_hz) + estimate.correction
    columns: tuple[Any, ...] = (measurement.frequency_hz, measurement.impedance, model, problem.used, wild)
    return FitResult(
        name=result_name(spectrum.source, spectrum.sweep, spectrum.sweep_count),
        source=spectrum.source,
        parameters=parameters,
        statistics=_statistics(estimate, linear, uncertainty, findings),
        warnings=tuple(notice for notice in notices if notice.level == "warning"),
        notes=tuple(notice for notice in notices if notice.level == "note"),
        resistances=_resistances(problem, x, uncertainty, findings, parameters),
        correlations={
            name: {other: None if np.isnan(r) else r for other, r in zip(problem.names, row, strict=True)}
            for name, row in zip(problem.names, correlations.round(6).tolist(), strict=True)
        },
        outliers=tuple(measurement.frequency_hz[wild].tolist()),
        alternatives=alternatives,
        profiles={
            graded: ProfileResult(**verdict, **profile_band(problem, x, uncertainty, graded, findings.edges))
            for graded, verdict in findings.verdicts.items()
        },
        input=InputRecord(sha256=spectrum.sha256, sweep=spectrum.sweep, sweeps=spectrum.sweep_count),
        defaults=config.defaults(fitting=True),
        config=config.resolved(),
        points=FittedPoints(*(column[file_order] for column in columns)),
    )


def _parameters(problem: Problem, findings: Findings, correlations: Floats) -> dict[str, ParameterResult]:
    strength = np.nan_to_num(np.abs(correlations)) - np.eye(len(correlations))
    results = {}
    for name, setting in problem.config.reported.items():
        if name in problem.names:
            index = problem.names.index(name)
            partner = problem.names[strength[index].argmax()] if strength[index].max() > TRADE_OFF else None
            results[name] = as_result(problem, index, findings.intervals[name], partner)
        else:
            results[name] = ParameterResult(setting.value, setting.quantity.unit)
        if name not in problem.config.relevant:
            results[name] = replace(results[name], value=None, reason="has no effect at zero current")
    return results


def _resistances(
    problem: Problem,
    x: Floats,
    uncertainty: Uncertainty,
    findings: Findings,
    parameters: dict[str, ParameterResult],
) -> dict[str, ParameterResult]:
    parts = resistances(problem, x, uncertainty, findings.edges)
    return parts and parts | {"hfr": parameters["hfr"]}


def _statistics(
    estimate: Estimate, linear: Linearisation, uncertainty: Uncertainty, findings: Findings
) -> Statistics:
    problem, cost = estimate.problem, float(linear.residual @ linear.residual)
    criteria = information_criteria(cost, len(linear.residual), len(problem.names))
    return Statistics(
        points=len(problem.omega),
        rms_relative_residual=rms(relative_residual(problem, estimate.x)),
        free_parameters=len(problem.names),
        chi_square=cost,
        aic=criteria["aic"],
        bic=criteria["bic"],
        confidence=problem.config.fit.confidence,
        intervals=findings.method,
        residual_correlation=linear.noise.correlation,
        interval_widening=dict(zip(problem.names, uncertainty.widening.round(4).tolist(), strict=True)),
        starts=estimate.search.starts,
        starts_agreeing=estimate.search.agreeing,
    )


def _decisions(problem: Problem, findings: Findings) -> list[Notice]:
    notices = []
    if findings.method != problem.config.fit.intervals:
        message = (
            "These are profile-likelihood intervals: a parameter is too poorly known for the covariance."
        )
        notices.append(Notice("profile-intervals", message, "note"))
    for graded in problem.config.held_first_factors:
        message = f"The first factor of the {graded} profile stays fixed, as {graded} itself sets the level."
        notices.append(Notice("factor-fixed", message, "note"))
    return notices
