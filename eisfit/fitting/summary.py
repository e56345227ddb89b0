"""Put together the result of one spectrum, whether it was fitted alone or jointly."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from eisfit.arrays import rms
from eisfit.fitting.advice import values
from eisfit.fitting.advice.misfit import misfit_notices
from eisfit.fitting.advice.search import search_notices
from eisfit.fitting.search.locate import Located, model_at_all_points
from eisfit.fitting.uncertainty.assess import Assessment
from eisfit.fitting.uncertainty.comparison import information_criteria
from eisfit.fitting.uncertainty.derived import Propagation
from eisfit.fitting.uncertainty.verdicts import parameter_results
from eisfit.notice import Notice
from eisfit.results.intercepts import intercept_results
from eisfit.results.records import Alternative, InputRecord, Statistics
from eisfit.results.result import FitResult, FittedPoints, result_name


def summarise(
    located: Located,
    found: Assessment,
    converged: bool,
    more_notices: Iterable[Notice],
    *,
    is_alone: bool = True,
) -> FitResult:
    block, findings, measurement = found.block, found.findings, found.block.measurement
    config, spectrum, names = block.config, measurement.spectrum, block.coordinates.names
    statistics, model = _statistics(located, found), model_at_all_points(block, found.x) + located.correction
    parameters = parameter_results(found)
    propagation = Propagation(found, parameters)
    wild = measurement.in_window & ~block.used
    alternatives = tuple(
        Alternative(
            rms_relative_residual=rms(block.relative_residual(rival.x)),
            differs_in=rival.differs_in,
            within_intervals=rival.within_intervals,
            parameters=dict(zip(names, block.coordinates.values(rival.x), strict=True)),
        )
        for rival in findings.rivals
    )
    notices = [
        *measurement.notices,
        *more_notices,
        *misfit_notices(found, is_alone=is_alone),
        *search_notices(found, located.search, converged, measurement.frequency_hz[wild]),
        *(values.alternative_notice(config, alternative) for alternative in alternatives),
        *values.parameter_notices(found, parameters),
        *values.profile_notices(found),
    ]
    file_order = np.argsort(measurement.order)
    columns: tuple[Any, ...] = (measurement.frequency_hz, measurement.impedance, model, block.used, wild)
    points = FittedPoints(*(column[file_order] for column in columns))
    readings = intercept_results(points, config.fit.confidence, under_load=not config.is_blocking)
    return FitResult(
        name=result_name(spectrum.source, spectrum.sweep, spectrum.sweep_count),
        source=spectrum.source,
        parameters=parameters,
        statistics=statistics,
        warnings=tuple(notice for notice in notices if notice.level == "warning"),
        notes=tuple(notice for notice in notices if notice.level == "note"),
        resistances=propagation.resistances(),
        correlations={
            name: {other: None if math.isnan(r) else r for other, r in zip(names, row, strict=True)}
            for name, row in zip(names, found.uncertainty.correlations().round(6).tolist(), strict=True)
        },
        outliers=tuple(measurement.frequency_hz[wild].tolist()),
        alternatives=alternatives,
        profiles={graded: propagation.profile(graded) for graded in findings.support},
        input=InputRecord(sha256=spectrum.sha256, sweep=spectrum.sweep, sweeps=spectrum.sweep_count),
        defaults=config.defaults(fitting=True),
        config=config.resolved(),
        points=points,
        derived=propagation.derived() | readings,
        operating_point=config.operating_point(block.values(found.x)),
    )


def _statistics(located: Located, found: Assessment) -> Statistics:
    block, names = found.block, found.block.coordinates.names
    residual, misfit = block.residual(found.x), rms(block.relative_residual(found.x))
    assert residual is not None, "a minimum has a steady state"
    cost = float(residual @ residual)
    aic, bic = information_criteria(cost, len(residual), len(names))
    return Statistics(
        points=len(block.omega),
        rms_relative_residual=misfit,
        free_parameters=len(names),
        chi_square=cost,
        aic=aic,
        bic=bic,
        confidence=block.config.fit.confidence,
        intervals=found.findings.method,
        residual_correlation=found.noise.correlation,
        interval_widening=dict(zip(names, found.uncertainty.widening.round(4).tolist(), strict=True)),
        starts=located.search.starts,
        starts_agreeing=located.search.agreeing,
        model=block.config.fit.model,
        noise=misfit * math.sqrt(len(block.omega) * found.noise.white_variance / cost) if cost else None,
    )
