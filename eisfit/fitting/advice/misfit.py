"""Where a fit misses systematically, and what the likely cause is."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eisfit.arrays import Complexes, Floats, rms
from eisfit.errors import SpectrumError
from eisfit.fitting.objective.ensemble import Ensemble
from eisfit.fitting.objective.spectrum import SpectrumBlock
from eisfit.fitting.search.descent import FAR, Solution, Stepper, descend
from eisfit.fitting.search.multistart import COARSENESS, TOLERANCE
from eisfit.fitting.uncertainty.assess import Assessment
from eisfit.notice import Notice, first_few, hertz, percent
from eisfit.results.result import FitResult
from eisfit.spectra.check.kramers_kronig import check_spectrum
from eisfit.spectra.spectrum import Spectrum

POOR_FIT = 0.05  # rms
USUAL_MISFIT = 0.015  # rms; good measurements leave up to this much, and weights against priors allow for it
WORTHWHILE = 0.6  # share of χ² that may be left once one more quantity is free
PROMISING = 0.1  # share of χ² that the linear model must promise before such a fit is tried
MOSTLY_ACAUSAL = 0.4  # share of the squared misfit that no causal curve removes
LOOP_PHASE = 0.005  # Im Z / |Z| from which a point counts as inductive
LOOP_SIGMAS = 2.5
BEND_PER_SIGMA = 2.9  # the median |second difference| of complex noise: 1.177 √6
SMOOTHING = 12  # parts of the spectrum, over one of which the residuals are averaged
FEWEST_POINTS = 8  # for telling a loop from noise


def _smoothed(values: Complexes) -> Complexes:
    kernel = np.ones(min(max(3, len(values) // SMOOTHING) | 1, len(values)))
    return np.convolve(values, kernel, "same") / np.convolve(np.ones(len(values)), kernel, "same")


def misfit_notices(found: Assessment, *, is_alone: bool) -> list[Notice]:
    block = found.block
    residual, frequency = block.relative_residual(found.x), block.omega / (2.0 * math.pi)
    misfit, notices = rms(residual), _inductive_loop(block, found.x, frequency)
    if misfit > POOR_FIT:
        message = (
            f"The fit misses the data by {percent(misfit)} rms. Look at the plot before you "
            "use its values, and check the units, the current and the frequency window."
        )
        notices.append(Notice("poor-fit", message))
    if not found.noise.correlation:
        return notices
    notices += _quantity_to_free(found) if is_alone else []
    usual = bool(found.beliefs) and misfit <= USUAL_MISFIT
    trend = np.abs(_smoothed(residual))
    peak, small = int(trend.argmax()), np.flatnonzero(trend < 0.5 * trend.max())
    first, last = small[small < peak].max(initial=-1) + 1, small[small > peak].min(initial=len(trend)) - 1
    message = (
        f"The model misses the data in a pattern, not at random: most from {hertz(frequency[first])} to "
        f"{hertz(frequency[last])}, by {percent(trend.max())} of |Z|."
    )
    if len(widening := found.uncertainty.widening[found.uncertainty.geometry.effective]):
        factors = " to ".join(dict.fromkeys(f"{factor:.1f}" for factor in (widening.min(), widening.max())))
        factors = f"up to {widening.max():.1f}" if found.beliefs else factors
        message += f" The intervals are widened {factors} times for this."
    notices.insert(0, Notice("systematic-residuals", message, "note" if usual else "warning"))
    return notices if usual else notices + _blame(block, frequency, misfit)


def _inductive_loop(block: SpectrumBlock, x: Floats, frequency: Floats) -> list[Notice]:
    """Below the top of the arcs, Im Z turns positive where the model's is not."""
    measured, model = block.data, block.impedance(x)
    if block.config.is_blocking or len(measured) < FEWEST_POINTS:
        return []
    scatter = np.median(np.abs(np.diff(measured / model, 2))) / BEND_PER_SIGMA
    smooth = _smoothed(measured)
    phase, apex = smooth.imag / np.abs(smooth), int(smooth.imag.argmin())
    missed = (smooth - _smoothed(model)).imag / np.abs(smooth)
    least = LOOP_PHASE if block.config.fit.model == "paper" else USUAL_MISFIT
    inductive = (np.minimum(phase, missed) > max(least, LOOP_SIGMAS * scatter)) & (missed > 0.5 * phase)
    if np.count_nonzero(inductive[:apex]) < 2:
        return []
    # The loop starts to bend the arc well before Im Z crosses zero.
    crossing = frequency[np.flatnonzero(phase[:apex] > 0.0).max()]
    limit = float(f"{min(3.0 * crossing, math.sqrt(crossing * frequency[apex])):.2g}")
    other_mend = ", or use the extended model to fit it" if block.config.fit.model == "paper" else ""
    message = (
        f"Im Z is positive below {hertz(crossing)}: an inductive loop, which this fit does not follow. "
        f'Set data.min_frequency = "{limit:g} Hz" to leave it out{other_mend}.'
    )
    return [Notice("inductive-loop", message)]


def _blame(block: SpectrumBlock, frequency: Floats, misfit: float) -> list[Notice]:
    """A causal curve is the best that any model can do."""
    try:
        check = check_spectrum(Spectrum(frequency, block.data))
    except SpectrumError:
        return []
    if check.rms_relative_residual**2 > MOSTLY_ACAUSAL * misfit**2:
        message = (
            f"The measurement itself is off in the Kramers-Kronig test by about as much. {check.summary}"
        )
        return [] if check.passed else [Notice("suspect-measurement", message)]
    message = (
        f"A Kramers-Kronig curve fits these points to {percent(check.rms_relative_residual)} rms "
        f"against this fit's {percent(misfit)}, so the misfit lies mostly with the model or the config."
    )
    return [Notice("model-mismatch", message, "note")]


def _quantity_to_free(found: Assessment) -> list[Notice]:
    """Try each fixed quantity that is a usual suspect, where the linear model promises that it helps."""
    block, values = found.block, found.block.values(found.x)
    freed = {
        name: replace(setting, vary=True)
        for name, setting in block.config.relevant.items()
        if (setting.quantity.suspect or setting.quantity.fitted)
        and not setting.vary
        and setting.min <= values[name] <= setting.max
    }
    if not freed:
        return []
    measurement = replace(block.measurement, config=block.config.with_settings(freed))
    ensemble = Ensemble.of_one(SpectrumBlock(measurement, block.used), found.noise.white_variance).rough(
        COARSENESS
    )
    wider = ensemble.members[0].block
    objective, names = ensemble.objective, wider.coordinates.names
    if (start := objective.at(wider.coordinates.places(values))) is None:
        return []
    tangent, all_held = objective.tangent(start), [names.index(name) for name in freed]
    holds = {name: [index for index in all_held if names[index] != name] for name in freed}

    def promised(held: list[int]) -> float:
        return Stepper(objective, held).step(start.x, tangent.gradient, tangent.hessian, 1.0)[1]

    def refit(held: list[int]) -> Solution:
        return descend(objective, start, TOLERANCE, held, damping=FAR)

    least = promised(all_held) + PROMISING * start.cost
    if not (trials := [(refit(held), name) for name, held in holds.items() if promised(held) > least]):
        return []
    if (best := min(trials, key=lambda trial: trial[0].cost))[0].cost > WORTHWHILE * refit(all_held).cost:
        return []
    x, quantity = best[0].x, freed[best[1]].quantity
    value = quantity.text(wider.values(x)[quantity.name], 2)
    message = (
        f"With {quantity.name} free (about {value}) the rms falls to "
        f"{percent(rms(wider.relative_residual(x)))}. Check its value, or set {quantity.key}.vary = true."
    )
    return [Notice("free-parameter", message)]


def spoiled_by_others(results: Sequence[FitResult]) -> list[FitResult]:
    """In a joint fit, a spectrum that the model misses badly casts doubt on what all of them share."""
    missed = [one for one in results if any(warning.code == "poor-fit" for warning in one.warnings)]
    message = (
        f"This spectrum shares its values with {first_few([one.label for one in missed], 2)}, which the "
        f"joint fit misses by over {percent(POOR_FIT)}. Fit them apart, or share less."
    )
    return [
        replace(one, warnings=(*one.warnings, Notice("poor-fit", message)))
        if missed and one not in missed
        else one
        for one in results
    ]
