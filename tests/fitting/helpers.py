import numpy as np

import eisfit
from benchmarks.synthetic import FREQUENCIES, noisy, reference_tree, without_starts
from eisfit.fitting.measurement import prepare
from eisfit.fitting.posterior.likelihood import Noise
from eisfit.fitting.posterior.posterior import Posterior
from eisfit.fitting.posterior.spectrum import FittedSpectrum

PAPER = {"fit.model": "paper"}
TREE = reference_tree("paper-fitted") | {"fit": {"model": "paper"}}
TRUTH = TREE["parameters"]


def spectrum_of(truth=None, noise=0.005, seed=0):
    """Synthetic, from paper-fitted with the overrides `truth`."""
    clean = eisfit.simulate(eisfit.load_config(TREE, truth), FREQUENCIES)
    return eisfit.Spectrum(FREQUENCIES, noisy(clean, noise, np.random.default_rng(seed)))


def fitted(spectrum, settings=None):
    return eisfit.fit(spectrum, without_starts(TREE, settings))


def posterior_of(spectrum, config, values):
    """On the exact model and with unit noise, and the coordinates of `values`."""
    measurement = prepare(spectrum, config)
    posterior = Posterior.of([FittedSpectrum(measurement, measurement.in_window).changed(noise=Noise(1.0))])
    x = posterior.place([config.values | values])
    return posterior.modelled(x, 0.0), x


def messages(result):
    return {notice.code: notice.message for notice in result.warnings + result.notes}
