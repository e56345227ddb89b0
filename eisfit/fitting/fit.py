"""The steps of a fit, for one spectrum or for several together."""

from collections.abc import Sequence
from dataclasses import replace

from eisfit.base.errors import FitError
from eisfit.config.settings import Config
from eisfit.fitting.advice.joint import copy_of, joint_notices, spoiled_by_others, stored_joint_notices
from eisfit.fitting.intervals.region import Region
from eisfit.fitting.intervals.support import against_separate_fits
from eisfit.fitting.measurement import Measurement, prepare
from eisfit.fitting.search.descent import descend, distinct, refined
from eisfit.fitting.search.finish import finish
from eisfit.fitting.search.locate import locate, locate_jointly
from eisfit.fitting.search.multistart import SAME_COST, Search, bulk
from eisfit.fitting.summary import cell_results, summarise
from eisfit.results.content import FitContent
from eisfit.spectra.spectrum import Spectrum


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
    measurements, firsts = [one.posterior.spectra[0].measurement for one in separate], dict[bytes, int]()
    originals = [firsts.setdefault(one.fingerprint, i) for i, one in enumerate(measurements)]
    notices = stored_joint_notices([one.config for one in measurements])
    if len(members := [separate[i] for i in firsts.values()]) == 1:
        results = [fit_measurement(measurements[0])]
        results[0] = replace(
            results[0], warnings=(*notices, *(w for w in results[0].warnings if w.code != "joint-config"))
        )
    else:
        found = locate_jointly(members)
        verdict = against_separate_fits(found, members)
        region, converged = conclude(found)
        verdict["cell"] = cell_results(region)
        results = summarise(region, found, converged, [*notices, *joint_notices(region, verdict)])
        defaults = {"fit.shared": verdict.shared} if region.posterior.config.fit.shared is None else {}
        results = spoiled_by_others(
            [replace(one, joint=verdict, defaults=one.defaults | defaults) for one in results]
        )
    fitted = dict(zip(firsts.values(), results, strict=True))
    return [
        fitted[i]
        if i == first
        else copy_of(fitted[first], measurements[first], measurements[i], fit_measurement)
        for i, first in enumerate(originals)
    ]


def conclude(found: Search) -> tuple[Region, bool]:
    """The best minimum without the search's shortcuts, the region about it, and whether it converged."""
    posterior, minima = found.posterior, found.minima
    for _ in range(3):  # again if the intervals come upon a lower minimum than the search found
        posterior, minima = refined(posterior, [one.x for one in minima])
        # Priors make the descent's tail slow, and the last digits idle.
        x, converged = finish(posterior, minima[0].x, 1e-4 if posterior.is_plain else 0.1)
        region = Region(posterior, x, minima[1:])
        if region.lowest is x:
            break
        lower = descend(posterior, region.lowest)
        if lower.cost > region.best.cost - SAME_COST * bulk(posterior):
            break
        minima = distinct(posterior, [lower, *minima])
    return region, converged
