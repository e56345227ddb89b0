"""The steps of a fit, for one spectrum, for several together, and for a campaign."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from itertools import combinations
from typing import TypeVar

from eisfit.base.errors import EisfitError, FitError
from eisfit.config.settings import Config
from eisfit.fitting.advice.joint import copy_of, joint_notices, spoiled_by_others, stored_joint_notices
from eisfit.fitting.campaign.design import with_air_supply
from eisfit.fitting.campaign.fit import Mapper, Outcome, fit_states
from eisfit.fitting.intervals.profiles import ProfiledRegion
from eisfit.fitting.intervals.support import against_separate_fits
from eisfit.fitting.measurement import Measurement, prepare
from eisfit.fitting.search.descent import descend, distinct, refined
from eisfit.fitting.search.locate import locate, locate_jointly
from eisfit.fitting.search.multistart import SAME_COST, Search, tolerance_factor
from eisfit.fitting.summary import cell_results, summarise
from eisfit.physics.trend import same_gas
from eisfit.results.content import FitContent
from eisfit.results.operating import same_current
from eisfit.spectra.spectrum import Spectrum

Fitted = TypeVar("Fitted", FitContent, Outcome)


def fit(spectrum: Spectrum, config: Config) -> FitContent:
    return fit_measurement(prepare(spectrum, config))


def fit_joint(spectra: Sequence[Spectrum], configs: Sequence[Config]) -> list[FitContent]:
    return join([locate(prepare(*pair), for_joint_fit=True) for pair in zip(spectra, configs, strict=True)])


def fit_measurement(measurement: Measurement) -> FitContent:
    found = locate(measurement)
    region, converged = conclude(found)
    return summarise(region, found, converged, stored_joint_notices([measurement.config]))[0]


def join(separate: Sequence[Search]) -> list[FitContent]:
    """The joint fit of spectra that have each been located alone, which found their wild points and noise."""
    if not separate:
        raise FitError("A joint fit needs spectra. Give two or more.")
    measurements = [one.posterior.spectra[0].measurement for one in separate]
    notices = stored_joint_notices([one.config for one in measurements])

    def fit_distinct(rows: list[int]) -> list[FitContent]:
        results = _join([separate[i] for i in rows]) if len(rows) > 1 else [fit_measurement(measurements[0])]
        return [
            replace(one, warnings=(*notices, *(w for w in one.warnings if w.code != "joint-config")))
            for one in results
        ]

    return _each_once(measurements, [None] * len(measurements), fit_distinct)


def _join(members: Sequence[Search]) -> list[FitContent]:
    measurements = [one.posterior.spectra[0].measurement for one in members]
    options = measurements[0].config.fit
    if options.model == "extended" and _has_repeats(measurements):
        # Repeats have their misfit in common, which takes a campaign's solver.
        results, alike = list[FitContent](), [None] * len(members)
        for outcome in fit_states(measurements, alike, alike):
            if isinstance(outcome, EisfitError):
                raise outcome
            results.append(outcome)
        return spoiled_by_others(results)
    found = locate_jointly(members)
    verdict = against_separate_fits(found, members)
    region, converged = conclude(found)
    verdict["cell"] = cell_results(region, region.frame.layout.cell)
    results = summarise(region, found, converged, joint_notices(region, verdict))
    defaults = {"fit.shared": verdict.shared} if options.shared is None else {}
    return spoiled_by_others(
        [replace(one, joint=verdict, defaults=one.defaults | defaults) for one in results]
    )


def _has_repeats(measurements: Sequence[Measurement]) -> bool:
    return any(
        same_current(one["current_density"], other["current_density"]) and same_gas(one, other)
        for one, other in combinations([one.config.conditions for one in measurements], 2)
    )


def fit_campaign(
    spectra: Sequence[Spectrum],
    configs: Sequence[Config],
    states: Sequence[Hashable],
    specimens: Sequence[Hashable],
    *,
    mapper: Mapper = map,
    progress: Callable[[float], None] | None = None,
) -> list[Outcome]:
    """Spectra that agree in `states` and `specimens` are one state. One that fails gets its error.

    `mapper` makes each state's results, and `progress` hears the share that is done. Raises ConfigError.
    """
    outcomes, ready = dict[int, Outcome](), dict[int, Measurement]()
    for i, pair in enumerate(zip(spectra, configs, strict=True)):
        try:
            ready[i] = prepare(*pair)
        except EisfitError as error:
            outcomes[i] = error
    measurements, keys = list(ready.values()), [(specimens[i], states[i]) for i in ready]

    def fit_distinct(rows: list[int]) -> list[Outcome]:
        if len(rows) == 1:
            try:
                return [fit_measurement(measurements[rows[0]])]
            except EisfitError as error:
                return [error]
        given = [measurements[i] for i in rows]
        found = fit_states(
            [replace(one, config=with_air_supply(one.config)) for one in given],
            [keys[i] for i in rows],
            [keys[i][0] for i in rows],
            mapper,
            progress or (lambda share: None),
        )
        return [
            result if isinstance(result, EisfitError) else replace(result, config=one.config.resolved())
            for result, one in zip(found, given, strict=True)
        ]

    outcomes |= zip(ready, _each_once(measurements, keys, fit_distinct), strict=True)
    return [outcomes[i] for i in range(len(spectra))]


def _each_once(
    measurements: Sequence[Measurement],
    states: Sequence[Hashable],
    fit_distinct: Callable[[list[int]], list[Fitted]],
) -> list[Fitted | FitContent]:
    """A copy of another spectrum of its state is no new evidence, and gets that one's result."""
    firsts = dict[Hashable, int]()
    originals = [firsts.setdefault((states[i], one.fingerprint), i) for i, one in enumerate(measurements)]
    fitted = dict(zip(firsts.values(), fit_distinct(list(firsts.values())), strict=True))
    return [
        copy_of(result, measurements[first], measurements[i], fit_measurement)
        if isinstance(result := fitted[first], FitContent) and i != first
        else result
        for i, first in enumerate(originals)
    ]


def conclude(found: Search) -> tuple[ProfiledRegion, bool]:
    """The best minimum without the search's shortcuts, the region about it, and whether it converged."""
    from eisfit.fitting.search.finish import finish  # lmfit is slow to import, and a campaign needs none

    posterior, minima = found.posterior, found.minima
    for _ in range(3):  # again if the intervals come upon a lower minimum than the search found
        posterior, minima = refined(posterior, [one.x for one in minima])
        # Priors make the descent's tail slow, and the last digits idle.
        x, converged = finish(posterior, minima[0].x, 1e-4 if posterior.is_plain else 0.1)
        region = ProfiledRegion(posterior, x, minima[1:])
        if region.lowest is x:
            break
        lower = descend(posterior, region.lowest)
        if lower.cost > region.best.cost - SAME_COST * tolerance_factor(posterior):
            break
        minima = distinct(posterior, [lower, *minima])
    return region, converged
