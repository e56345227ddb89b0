"""Where a fit misses systematically, and what the likely cause is."""

import math
from dataclasses import replace

import numpy as np

from eisfit.base.arrays import Complexes, Floats, rms
from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice, hertz, percent
from eisfit.fitting.intervals.view import View
from eisfit.fitting.kernel.descent import FAR
from eisfit.fitting.posterior.posterior import Posterior
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.fitting.search.descent import MODEL_ERROR, ROUGH_TOLERANCE, explore
from eisfit.spectra.check.kramers_kronig import check_spectrum
from eisfit.spectra.spectrum import Spectrum

POOR_FIT = 0.05  # rms
USUAL_RMS = (
    0.015  # good measurements leave up to this much, and the extended model's likelihood allows for it
)
WORTHWHILE = 0.6  # share of χ² that may be left once one more quantity is free
MOSTLY_ACAUSAL = 0.4  # share of the squared misfit that no causal curve removes
LOOP_PHASE = 0.005  # Im Z / |Z| from which a point counts as inductive


def _smoothed(values: Complexes) -> Complexes:
    """Averaged over a twelfth of the spectrum."""
    kernel = np.ones(min(max(3, len(values) // 12) | 1, len(values)))
    return np.convolve(values, kernel, "same") / np.convolve(np.ones(len(values)), kernel, "same")


def misfit_notices(view: View, model: Complexes) -> list[Notice]:
    region, spectrum = view.region, view.spectrum
    residual, frequency = model / spectrum.data - 1.0, spectrum.omega / (2.0 * math.pi)
    misfit, notices = rms(residual), _inductive_loop(spectrum, model, frequency)
    if misfit > POOR_FIT:
        message = (
            f"The fit misses the data by {percent(misfit)} rms. Look at the plot before you "
            "use its values, and check the units, the current and the frequency window."
        )
        notices.append(Notice("poor-fit", message))
    if not region.correlations[view.block]:
        return notices
    notices += _quantity_to_free(view) if not region.frame.shared else []
    usual = not region.posterior.is_plain and misfit <= USUAL_RMS
    trend = np.abs(_smoothed(residual))
    peak, small = int(trend.argmax()), np.flatnonzero(trend < 0.5 * trend.max())
    first, last = small[small < peak].max(initial=-1) + 1, small[small > peak].min(initial=len(trend)) - 1
    message = (
        f"The model misses the data in a pattern, not at random: most from {hertz(frequency[first])} to "
        f"{hertz(frequency[last])}, by {percent(trend.max())} of |Z|."
    )
    if (widening := region.widening[view.indices][region.known[view.indices]].max(initial=1.0)) > 1.0:
        message += f" The intervals are widened up to {widening:.1f} times for this."
    notices.insert(0, Notice("systematic-residuals", message, "note" if usual else "warning"))
    return notices if usual else notices + _blame(spectrum.data, frequency, misfit)


def _inductive_loop(spectrum: FittedSpectrum, model: Complexes, frequency: Floats) -> list[Notice]:
    """Below the top of the arcs, Im Z turns positive where the model's is not."""
    measured, is_paper = spectrum.data, spectrum.config.fit.model == "paper"
    if spectrum.config.is_blocking or len(measured) < 8:  # too few to tell a loop from noise
        return []
    # The median |second difference| of complex noise is 2.9 standard deviations.
    scatter = np.median(np.abs(np.diff(measured / model, 2))) / 2.9
    smooth = _smoothed(measured)
    phase, apex = smooth.imag / np.abs(smooth), int(smooth.imag.argmin())
    missed = (smooth - _smoothed(model)).imag / np.abs(smooth)
    least = LOOP_PHASE if is_paper else USUAL_RMS
    inductive = (np.minimum(phase, missed) > max(least, 2.5 * scatter)) & (missed > 0.5 * phase)
    if np.count_nonzero(inductive[:apex]) < 2:
        return []
    # The loop starts to bend the arc well before Im Z crosses zero.
    crossing = frequency[np.flatnonzero(phase[:apex] > 0.0).max()]
    limit = float(f"{min(3.0 * crossing, math.sqrt(crossing * frequency[apex])):.2g}")
    other_mend = ", or use the extended model to fit it" if is_paper else ""
    message = (
        f"Im Z is positive below {hertz(crossing)}: an inductive loop, which this fit does not follow. "
        f'Set data.min_frequency = "{limit:g} Hz" to leave it out{other_mend}.'
    )
    return [Notice("inductive-loop", message)]


def _blame(measured: Complexes, frequency: Floats, misfit: float) -> list[Notice]:
    """A causal curve is the best that any model can do."""
    try:
        check = check_spectrum(Spectrum(frequency, measured))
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


def _quantity_to_free(view: View) -> list[Notice]:
    """Try each fixed quantity that is a usual suspect, with weights that make no excuse for the misfit."""
    values, settings = view.config.values | view.values, view.config.relevant
    freed = {
        name: replace(one, vary=True)
        for name, one in settings.items()
        if (one.quantity.suspect or one.quantity.fitted)
        and not one.vary
        and one.min <= values[name] <= one.max
    }
    if not freed:
        return []
    wider = FittedSpectrum(
        replace(view.spectrum.measurement, config=view.config.with_settings(freed)), view.spectrum.used
    )
    posterior = Posterior.of([wider.changed(noise=view.region.posterior.noises[0]._replace(smooth=0.0))])
    start, index = posterior.place([values]), posterior.frame.layout.indices[0]
    posterior = posterior.modelled(start, MODEL_ERROR)
    held = [index[name] for name in freed]
    ceiling = WORTHWHILE * explore(posterior, start, ROUGH_TOLERANCE, held=held, steps=3)[0].cost
    trials = {
        name: explore(
            posterior,
            start,
            ROUGH_TOLERANCE,
            held=list(set(held) - {index[name]}),
            damping=FAR,
            ceiling=ceiling,
        )[0]
        for name in freed
    }
    name = min(trials, key=lambda name: trials[name].cost)
    if trials[name].cost > ceiling:
        return []
    values, quantity = posterior.values(trials[name].x, 0), freed[name].quantity
    misfit = percent(rms(wider.impedance(values)[wider.used] / wider.data - 1.0))
    message = (
        f"With {name} free (about {quantity.text(values[name], 2)}) the rms falls to {misfit}. "
        f"Check its value, or set {quantity.key}.vary = true."
    )
    return [Notice("free-parameter", message)]
