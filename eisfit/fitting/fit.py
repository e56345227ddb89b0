"""The order of a fit, for one spectrum or for several together."""

from collections.abc import Sequence
from dataclasses import replace

from eisfit.arrays import Floats
from eisfit.config.settings import Config
from eisfit.errors import ConfigError, FitError
from eisfit.fitting.advice.conditions import stored_joint_notices
from eisfit.fitting.advice.misfit import spoiled_by_others
from eisfit.fitting.joint.layout import lay_out, shared_names
from eisfit.fitting.joint.search import find_joint_minima, separate_minima
from eisfit.fitting.joint.sharing import against_separate_fits, sharing_notices
from eisfit.fitting.measurement import Measurement, prepare
from eisfit.fitting.objective.ensemble import Ensemble
from eisfit.fitting.search.descent import Solution, descend
from eisfit.fitting.search.finish import minimise
from eisfit.fitting.search.locate import TOLERANCE, Located, locate, reweighted
from eisfit.fitting.search.multistart import SAME_COST, distinct
from eisfit.fitting.summary import summarise
from eisfit.fitting.uncertainty.assess import Assessment, assess
from eisfit.results.result import FitResult
from eisfit.spectra.spectrum import Spectrum

# The gain of χ² at which the final descent ends. Priors make its tail slow, and the last digits idle.
WITH_PRIORS, WITHOUT_PRIORS = 0.1, 1e-4
MOST_DENSE = 60  # coordinates; lmfit's Jacobian is dense, so beyond it lmfit moves the shared ones only
MOST_RETRIES = 2  # when the intervals come upon a lower minimum than the search found


def fit(spectrum: Spectrum, config: Config) -> FitResult:
    """Fit the model to a spectrum. Needs no start values. Raises ConfigError or FitError."""
    return fit_measurement(prepare(spectrum, config))


def fit_joint(spectra: Sequence[Spectrum], configs: Config | Sequence[Config]) -> list[FitResult]:
    """One result per spectrum; the quantities in `fit.shared` have the same value in all.

    Give one config per spectrum where their conditions differ. Raises ConfigError or FitError.
    """
    each = [configs] * len(spectra) if isinstance(configs, Config) else configs
    if len(each) != len(spectra):
        raise ConfigError(
            f"There are {len(spectra)} spectra but {len(each)} configs. Give one, or one for each."
        )
    return join([locate(prepare(spectrum, config)) for spectrum, config in zip(spectra, each, strict=True)])


def fit_measurement(measurement: Measurement) -> FitResult:
    located = locate(measurement)
    (found,), converged = _conclude(located.search.ensemble, located.search.minima)
    return summarise(located, found, converged, stored_joint_notices([measurement.config]))


def join(separate: Sequence[Located]) -> list[FitResult]:
    """The joint fit of spectra that have each been fitted alone, which found their wild points and noise."""
    if not separate:
        raise FitError("A joint fit needs spectra. Give two or more.")
    names = shared_names([one.block for one in separate])
    ensemble = lay_out([one.search.ensemble.members[0] for one in separate], names)
    alone = separate_minima(ensemble, separate)
    minima, config = find_joint_minima(ensemble, separate, alone), ensemble.config
    assert minima[0].tangent is not None
    verdict, discord = against_separate_fits(ensemble, minima[0].tangent, separate)
    if ensemble.beliefs:
        # Sharing adds to the misfit, which has to count against the priors and in the intervals.
        ensemble, minima = reweighted(replace(ensemble, discord=discord), minima)
    assessments, converged = _conclude(ensemble, minima, alone)
    notices = [
        *stored_joint_notices([one.block.config for one in separate]),
        *sharing_notices(config, verdict),
    ]
    defaults = {"fit.shared": names} if config.fit.shared is None else {}
    results = (
        summarise(*pair, converged, notices, is_alone=False)
        for pair in zip(separate, assessments, strict=True)
    )
    return spoiled_by_others(
        [replace(one, joint=verdict, defaults=one.defaults | defaults) for one in results]
    )


def _conclude(
    ensemble: Ensemble, minima: list[Solution], own_starts: Sequence[Sequence[Floats]] = ()
) -> tuple[list[Assessment], bool]:
    """The final descent and the intervals. Also whether that descent converged."""
    objective, tolerance = ensemble.objective, WITH_PRIORS if ensemble.beliefs else WITHOUT_PRIORS
    free = None if len(ensemble.coordinates) <= MOST_DENSE else range(ensemble.shared)
    for _ in range(1 + MOST_RETRIES):
        best = minimise(objective, minima[0].x, tolerance, free)
        assessments, lowest = assess(ensemble, [best, *minima[1:]], own_starts)
        if lowest.cost > best.cost - SAME_COST:
            break
        if (lower := descend(objective, lowest.x, TOLERANCE)).cost > best.cost - SAME_COST:
            break
        minima = distinct([lower, best, *minima[1:]])
    return assessments, best.converged
