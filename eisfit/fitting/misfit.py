"""Where a fit misses systematically, and what the likely cause is."""

import math
from dataclasses import replace

import numpy as np

from eisfit.arrays import Complexes, Floats, rms
from eisfit.errors import SpectrumError
from eisfit.fitting.multistart import search
from eisfit.fitting.noise import Noise
from eisfit.fitting.problem import Problem
from eisfit.notice import Notice, hertz, percent
from eisfit.spectra.check.kramers_kronig import check_spectrum
from eisfit.spectra.spectrum import Spectrum

WORTH_FREEING = ("channel_depth", "stoichiometry", "double_layer_exponent")  # besides those fitted by default
WORTHWHILE = 0.6  # share of χ² that may be left once one more quantity is free
TRIAL_STARTS = 3
POOR_FIT = 0.05  # rms
LOOP_PHASE = 0.005  # Im Z / |Z| from which a point counts as inductive


def relative_residual(problem: Problem, x: Floats) -> Complexes:
    return problem.model(x) / problem.target - 1.0


def _smoothed(values: Complexes) -> Complexes:
    kernel = np.ones(min(max(3, len(values) // 12) | 1, len(values)))
    return np.convolve(values, kernel, "same") / np.convolve(np.ones(len(values)), kernel, "same")


def misfit_notices(problem: Problem, x: Floats, noise: Noise, widening: Floats) -> list[Notice]:
    """`widening` is that of the intervals."""
    residual, frequency = relative_residual(problem, x), problem.omega / (2.0 * math.pi)
    notices = _inductive_loop(problem, x, frequency)
    if rms(residual) > POOR_FIT:
        message = (
            f"The fit misses the data by {percent(rms(residual))} rms. Look at the plot before you "
            "use its values, and check the units, the current and the frequency window."
        )
        notices.append(Notice("poor-fit", message))
    if not noise.correlation:
        return notices
    trend = np.abs(_smoothed(residual))
    peak, small = int(trend.argmax()), np.flatnonzero(trend < 0.5 * trend.max())
    first, last = small[small < peak].max(initial=-1) + 1, small[small > peak].min(initial=len(trend)) - 1
    message = (
        f"The residuals are not random (correlation {noise.correlation:.2f} between neighbours). "
        f"The misfit is largest from {hertz(frequency[first])} to {hertz(frequency[last])}, "
        f"at {percent(trend.max())} of |Z|."
    )
    if len(widening):
        factors = " to ".join(dict.fromkeys(f"{factor:.1f}" for factor in (widening.min(), widening.max())))
        message += f" The intervals are widened {factors} times for this."
    notices.insert(0, Notice("systematic-residuals", message))
    return notices + _blame(problem, frequency, rms(residual))


def _inductive_loop(problem: Problem, x: Floats, frequency: Floats) -> list[Notice]:
    """Below the top of the arcs, Im Z turns positive where the model's is not."""
    measured = problem.target
    if problem.config.is_blocking or len(measured) < 8:
        return []
    scatter = np.median(np.abs(np.diff(measured / problem.model(x), 2))) / 2.9
    smooth = _smoothed(measured)
    phase, apex = smooth.imag / np.abs(smooth), int(smooth.imag.argmin())
    inductive = (phase > max(LOOP_PHASE, 2.5 * scatter)) & (problem.model(x).imag < 0.5 * smooth.imag)
    if np.count_nonzero(inductive[:apex]) < 2:
        return []
    # The loop starts to bend the arc well before Im Z crosses zero.
    crossing = frequency[np.flatnonzero(phase[:apex] > 0.0).max()]
    limit = float(f"{min(3.0 * crossing, math.sqrt(crossing * frequency[apex])):.2g}")
    message = (
        f"Im Z is positive below {hertz(crossing)}: an inductive loop, which this model cannot make. "
        f'Set data.min_frequency = "{limit:g} Hz" to leave it out.'
    )
    return [Notice("inductive-loop", message)]


def _blame(problem: Problem, frequency: Floats, misfit: float) -> list[Notice]:
    """A causal curve is the best that any model can do."""
    try:
        check = check_spectrum(Spectrum(frequency, problem.target))
    except SpectrumError:
        return []
    if check.rms_relative_residual**2 > 0.4 * misfit**2:
        message = f"The measurement itself fails the Kramers-Kronig test by about as much. {check.summary}"
        return [] if check.passed else [Notice("suspect-measurement", message)]
    message = (
        f"A Kramers-Kronig curve fits these points to {percent(check.rms_relative_residual)} rms "
        f"against this fit's {percent(misfit)}, so the misfit lies mostly with the model or the config."
    )
    return [Notice("model-mismatch", message, "note")]


def quantity_to_free(problem: Problem, x: Floats) -> list[Notice]:
    config, values = problem.config, problem.values(x)
    trials = []
    for name, setting in config.relevant.items():
        worth_it = name in WORTH_FREEING or setting.quantity.fitted
        if setting.vary or not worth_it or not setting.min <= values[name] <= setting.max:
            continue
        settings = config.settings | {name: replace(setting, vary=True)}
        freed = replace(config, settings=settings, fit=config.fit.model_copy(update={"starts": TRIAL_STARTS}))
        wider = Problem(replace(problem.measurement, config=freed), problem.used)
        trials.append((search(wider, [wider.coordinates(values)], finish=1).best, wider, setting))
    if not trials:
        return []
    found, wider, setting = min(trials, key=lambda trial: trial[0].cost)
    before = problem.residual(x)
    if before is None or found.cost > WORTHWHILE * float(before @ before):
        return []
    quantity = setting.quantity
    value = quantity.text(wider.values(found.x)[quantity.name], 2)
    message = (
        f"With {quantity.name} free (about {value}) the rms falls to "
        f"{percent(rms(relative_residual(wider, found.x)))}. "
        f"Check its value, or set {quantity.key}.vary = true."
    )
    return [Notice("free-parameter", message)]
