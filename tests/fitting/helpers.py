import numpy as np

import eisfit
from benchmarks.synthetic import FREQUENCIES, noisy, reference_tree, without_starts
from eisfit.fitting.measurement import prepare
from eisfit.fitting.posterior.likelihood import Noise
from eisfit.fitting.posterior.posterior import Posterior
from eisfit.fitting.posterior.spectrum import FittedSpectrum

PAPER, EXTENDED = {"fit.model": "paper"}, {"fit.model": "extended"}
TREE = reference_tree("paper-fitted") | {"fit": {"model": "paper"}}
TRUTH = TREE["parameters"]
TERMS = {
    "parameters.relaxation_resistance": 0.03,
    "parameters.relaxation_time": 0.4,
    "parameters.anode_resistance": 0.006,
    "parameters.anode_time_constant": 1e-4,
    "parameters.double_layer_exponent": 0.92,
    "parameters.cable_exponent": 0.94,
    "cell.gdl_porosity": 0.7,
    "cell.ccl_porosity": 0.5,
}
REAL = TERMS | {
    "parameters.film_resistance": 0.07,
    "parameters.wet_zone_thickness": 0.03,
    "parameters.conductivity_grading": 0.7,
    "parameters.cable_time_constant": 1e-6,
}


def spectrum_of(truth=None, noise=0.005, seed=0):
    """Synthetic, from paper-fitted with the overrides `truth`."""
    clean = eisfit.simulate(eisfit.load_config(TREE, truth), FREQUENCIES)
    return eisfit.Spectrum(FREQUENCIES, noisy(clean, noise, np.random.default_rng(seed)))


def fitted(spectrum, settings=None):
    return eisfit.fit(spectrum, without_starts(TREE, settings))


def real_series(truths=({}, {}, {}), settings=None):
    """The spectra and the default model's configs of a cell with all terms, at three currents."""
    conditions = [{"operation.current_density": current} for current in (0.15, 0.5, 1.0)]
    spectra = [spectrum_of(REAL | one | truths[seed], 0.003, seed) for seed, one in enumerate(conditions)]
    return spectra, [without_starts(TREE, one | (settings or {}), "extended") for one in conditions]


def posterior_of(spectrum, config, values):
    """On the exact model and with unit noise, and the coordinates of `values`."""
    measurement = prepare(spectrum, config)
    posterior = Posterior.of([FittedSpectrum(measurement, measurement.in_window).changed(noise=Noise(1.0))])
    x = posterior.place([config.values | values])
    return posterior.modelled(x, 0.0), x


def messages(result):
    return {notice.code: notice.message for notice in result.warnings + result.notes}
