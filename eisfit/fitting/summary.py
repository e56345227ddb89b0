"""Put together the result of each spectrum, whether it was fitted alone or jointly."""

from collections.abc import Container, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from eisfit.base.arrays import Complexes, rms
from eisfit.base.errors import NoSteadyStateError
from eisfit.base.notice import Notice
from eisfit.fitting.advice import values
from eisfit.fitting.advice.known import conflicts, known_notices
from eisfit.fitting.advice.misfit import misfit_notices
from eisfit.fitting.advice.search import search_notices
from eisfit.fitting.intervals import derived
from eisfit.fitting.intervals.parameters import parameter_results
from eisfit.fitting.intervals.region import Region
from eisfit.fitting.intervals.support import against_uniform, information_criteria
from eisfit.fitting.intervals.view import View
from eisfit.fitting.record import posterior_record
from eisfit.fitting.search.multistart import Search
from eisfit.fitting.voltage.budget import Budget, voltage_budgets
from eisfit.physics.cell import GRADED
from eisfit.results.content import FitContent, FittedPoints, result_name
from eisfit.results.intercepts import intercept_results
from eisfit.results.records import Alternative, Statistics


def summarise(region: Region, search: Search, converged: bool, notices: Sequence[Notice]) -> list[FitContent]:
    support = {graded: found for graded in GRADED if (found := against_uniform(region, graded))}
    notices = [*notices, *conflicts(region)]
    views = [View(region, block) for block in range(len(region.posterior.spectra))]
    return [
        _result(view, search, support, [*notices, *search_notices(view, search, converged)], budget)
        for view, budget in zip(views, voltage_budgets(views), strict=True)
    ]


def cell_results(region: Region, cell: Container[str]) -> dict[str, dict[str, Any]]:
    """The cell's values of what a joint fit shares or pools, and what follows from those."""
    view = View(region, region.frame.layout.reference, of_the_cell=True)
    parameters = parameter_results(view)
    common = {name: one for name, one in parameters.items() if name in cell}
    return {
        name: vars(one) for name, one in (common | derived.derived(view, parameters, only_from=cell)).items()
    }


def _result(
    view: View, search: Search, support: dict[str, Any], notices: list[Notice], budget: Budget
) -> FitContent:
    region, config, used, measurement = (
        view.region,
        view.config,
        view.spectrum.used,
        view.spectrum.measurement,
    )
    spectrum, model, wild = (
        measurement.spectrum,
        view.spectrum.impedance(view.values),
        measurement.in_window & ~used,
    )
    parameters, alternatives = parameter_results(view), _alternatives(view)
    profiles = {
        name: derived.profile(view, name, one)
        for name, one in support.items()
        if name in config.relevant and name in config.profiles
    }
    notices = [
        *measurement.notices,
        *notices,
        *misfit_notices(view, model[used]),
        *values.alternative_notices(config, alternatives),
        *values.parameter_notices(view, parameters),
        *values.profile_notices(config, profiles),
        *known_notices(config),
        *budget.notices,
    ]
    file_order, known = np.argsort(measurement.order), region.known[view.indices]
    columns: tuple[Any, ...] = (measurement.frequency_hz, measurement.impedance, model, used, wild)
    points = FittedPoints(*(column[file_order] for column in columns))
    intercepts = intercept_results(points, config.fit.confidence, under_load=not config.is_blocking)
    correlations = np.where(np.outer(known, known), view.correlations.round(6), np.array(None)).tolist()
    result = FitContent(
        name=result_name(spectrum.source, spectrum.sweep, spectrum.sweep_count),
        source=spectrum.source,
        parameters=parameters,
        statistics=_statistics(view, search, model[used]),
        warnings=tuple(notice for notice in notices if notice.level == "warning"),
        notes=tuple(notice for notice in notices if notice.level == "note"),
        resistances=derived.resistances(view, parameters),
        correlations={
            name: dict(zip(view.names, row, strict=True))
            for name, row in zip(view.names, correlations, strict=True)
        },
        outliers=tuple(measurement.frequency_hz[wild].tolist()),
        alternatives=alternatives,
        profiles=profiles,
        input=measurement.record,
        defaults=config.defaults(fitting=True),
        config=config.resolved(),
        points=points,
        derived=derived.derived(view, parameters) | intercepts | budget.derived,
        operating_point=config.operating_point(config.values | view.values)
        | ({"cell_voltage": measurement.voltage.value} if measurement.voltage else {}),
        losses=budget.losses,
        by_current=budget.trend,
        posterior=posterior_record(view, budget.sensitivity),
    )
    return result.with_statuses_doubted()


def _alternatives(view: View) -> tuple[Alternative, ...]:
    """The rival minima that differ in a quantity that is quoted: all in the region, or else the nearest."""
    found, spectrum = list[Alternative](), view.spectrum
    for rival in view.region.rivals:
        names = [n for n, k in view.index.items() if rival.outside[k] and not values.is_protective(view, n)]
        if names and (rival.is_within or not found):
            with suppress(NoSteadyStateError):
                own = view.values_at(rival.x)
                misfit = rms(spectrum.predicted(own) / spectrum.data - 1.0)
                found.append(
                    Alternative(
                        rms_relative_residual=misfit,
                        differs_in=names,
                        within_intervals=bool(rival.is_within),
                        parameters=own,
                    )
                )
    return tuple(found)


def _statistics(view: View, search: Search, model: Complexes) -> Statistics:
    region, spectrum, noise = view.region, view.spectrum, view.region.posterior.noises[view.block]
    residual = (model - spectrum.data).view(float) * spectrum.measurement.weights[:, spectrum.used].T.ravel()
    aic, bic = information_criteria(cost := float(residual @ residual), len(residual), len(view.names))
    return Statistics(
        points=len(model),
        rms_relative_residual=rms(model / spectrum.data - 1.0),
        free_parameters=len(view.names),
        chi_square=cost,
        aic=aic,
        bic=bic,
        confidence=view.config.fit.confidence,
        intervals=region.method,
        residual_correlation=region.correlations[view.block],
        interval_widening=dict(zip(view.names, region.widening[view.indices].round(4).tolist(), strict=True)),
        starts=search.starts,
        starts_agreeing=search.agreeing,
        model=view.config.fit.model,
        noise=noise.scatter or noise.white,
        smooth_misfit=None if region.posterior.is_plain else noise.smooth,
    )
