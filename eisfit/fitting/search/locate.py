"""The minima of one spectrum, with its wild points left out; and those of several spectra together."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Mask
from eisfit.base.errors import FitError, NoSteadyStateError
from eisfit.fitting.measurement import Measurement
from eisfit.fitting.posterior.posterior import Posterior
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.fitting.search.descent import noise_change, refined
from eisfit.fitting.search.multistart import Search, search
from eisfit.fitting.search.starts import Starts, feasible, users_start
from eisfit.physics.cell import require_steady_state
from eisfit.spectra.check.outliers import find_outliers, suspects

MOST_ROUNDS = 4  # of judging the points and fitting again; the second nearly always changes nothing
FIRST_JOINT_STARTS = 4
MILD_CHANGE = 0.35  # of ln(noise): the points in question held less than half of χ²


def wild_points(measurement: Measurement, model: Complexes | None = None) -> Mask:
    """Among the points in the window. Without a model for those, the suspects to hold back at first."""
    window, options = measurement.in_window, measurement.config.fit
    if not options.outliers:
        return np.zeros(window.sum(), bool)
    if model is None:
        return suspects(measurement.impedance[window])
    stated = None if options.weighting == "modulus" else 1.0 / measurement.weights[:, window].min(axis=0)
    return find_outliers(measurement.impedance[window], model, stated)


def locate(measurement: Measurement, *, for_joint_fit: bool = False) -> Search:
    """The search of a joint fit goes on from here, so with priors to guide it this one may be brief."""
    window, options = measurement.in_window, measurement.config.fit
    is_brief, wild = for_joint_fit and options.model == "extended", wild_points(measurement)
    found, verdicts = _search_points(measurement, measurement.without(wild), None, is_brief), []
    for remaining in reversed(range(MOST_ROUNDS if options.outliers else 0)):
        (spectrum,), values = found.posterior.spectra, found.posterior.values(found.minima[0].x, 0)
        model = spectrum.impedance(values)[window] if wild.any() else spectrum.predicted(values)
        verdicts.append(wild_points(measurement, model))
        if np.array_equal(verdicts[-1], wild):
            break
        # A verdict that never settles depends on which points the fit was given, and is trusted only where
        # it has stood throughout.
        wild = verdicts[-1] if remaining else np.all(verdicts, axis=0)
        found = _search_points(measurement, measurement.without(wild), found, is_brief)
    if options.model == "extended":
        found = _with_noise_shape(found)
    if measurement.config.method.solver == "bvp":
        # The two solvers differ by 0.1 % at most, and that hardly depends on the values.
        (spectrum,), values = found.posterior.spectra, found.posterior.values(found.minima[0].x, 0)
        gap = spectrum.impedance(values, measurement.config.method) - spectrum.impedance(values)
        found = found._replace(posterior=replace(found.posterior, spectra=[spectrum.changed(solver_gap=gap)]))
    if for_joint_fit and not is_brief:  # its noise sets its weight, and so moves the joint minimum
        posterior, minima = refined(found.posterior, [one.x for one in found.minima])
        found = found._replace(posterior=posterior, minima=minima)
    return found


def _with_noise_shape(found: Search) -> Search:
    posterior, (spectrum,) = found.posterior, found.posterior.spectra
    model = spectrum.predicted(posterior.values(found.minima[0].x, 0))
    if (shaped := spectrum.with_noise_shape(model, posterior.noises[0].smooth)) is spectrum:
        return found
    posterior, minima = refined(replace(posterior, spectra=[shaped]), [one.x for one in found.minima])
    return found._replace(posterior=posterior, minima=minima) if minima else found


def _search_points(measurement: Measurement, used: Mask, earlier: Search | None, is_brief: bool) -> Search:
    posterior = Posterior.of([spectrum := FittedSpectrum(measurement, used)])
    if len(spectrum.weights) <= len(spectrum.free) - len(posterior.frame.prior_on):
        raise FitError(f"{measurement.label}: too few points are left without the wild ones. Fix parameters.")
    known = []
    if earlier:  # unless the noise changes much, the minima have only shifted
        known = [posterior.place([earlier.posterior.values(one.x, 0)]) for one in earlier.minima]
        near = replace(posterior, noises=earlier.posterior.noises)
        shifted, minima = refined(near, known)
        if minima and noise_change(near, shifted) < MILD_CHANGE:
            return earlier._replace(posterior=shifted, minima=minima)
    starts = Starts(posterior)
    # Without priors, each way to share the oxygen loss has to be tried.
    first = len(known[:1]) + bool(users_start(spectrum)) + (3 if posterior.is_plain else 2)
    most = min(first, posterior.config.fit.starts) if is_brief else posterior.config.fit.starts
    found = search(starts, chain(known[:1], starts.designed()), first, most)
    if found.minima:
        return found
    try:
        require_steady_state(spectrum.cell(posterior.values(next(starts.designed()), 0)))
    except NoSteadyStateError as error:
        raise NoSteadyStateError(f"{measurement.config.source}: {error}") from None
    raise FitError(f"{measurement.label}: no start has a steady state. Check the config's values and bounds.")


def locate_jointly(separate: Sequence[Search], *, is_brief: bool = False) -> Search:
    """Each spectrum keeps the noise that it showed alone."""
    spectra = [one.posterior.spectra[0].changed(noise=one.posterior.noises[0]) for one in separate]
    posterior = Posterior.of(spectra)
    own = [one.posterior.values(one.minima[0].x, 0) for one in separate]
    most = min(FIRST_JOINT_STARTS, posterior.config.fit.starts) if is_brief else posterior.config.fit.starts
    if not (found := search_from(posterior, own, most)).minima:
        raise FitError(
            "No shared values give every spectrum a steady state. Check the currents, or take "
            "gdl_oxygen_diffusivity out of fit.shared."
        )
    return found


def search_from(posterior: Posterior, own: Sequence[Mapping[str, float]], most: int) -> Search:
    """With its noise as it is, from these values for each spectrum and from others, up to `most` starts."""
    starts, layout, spectra = Starts(posterior, own), posterior.frame.layout, posterior.spectra

    def all_like(spectrum: int) -> Floats:
        return starts.moved(
            starts.base, {k: v for k, v in own[spectrum].items() if k in layout.cell}, spectrum
        )

    by_current = sorted(range(len(spectra)), key=lambda i: spectra[i].config.conditions["current_density"])
    designed = islice(starts.designed(), 1, None)  # the spectra have been read off already
    fresh = chain(
        (
            feasible(posterior, starts.base),
            all_like(by_current[-1]),
            next(designed),
            all_like(layout.reference),
        ),
        islice(designed, 2),
        map(all_like, by_current[:1]),
        designed,
    )
    return search(starts, fresh, FIRST_JOINT_STARTS, most, estimates_noise=False)
