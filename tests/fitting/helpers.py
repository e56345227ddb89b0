import numpy as np

import eisfit
from benchmarks.synthetic import FREQUENCIES, noisy, reference_tree, without_starts
from eisfit.fitting.measurement import prepare
from eisfit.fitting.objective.spectrum import SpectrumBlock

PAPER = {"fit.model": "paper"}
TREE = reference_tree("paper-fitted") | {"fit": {"model": "paper"}}
TRUTH = TREE["parameters"]


def spectrum_of(truth=None, noise=0.005, seed=0):
    """Synthetic, from paper-fitted with the overrides `truth`."""
    clean = eisfit.simulate(eisfit.load_config(TREE, truth), FREQUENCIES)
    return eisfit.Spectrum(FREQUENCIES, noisy(clean, noise, np.random.default_rng(seed)))


def fitted(spectrum, settings=None):
    return eisfit.fit(spectrum, without_starts(TREE, settings))


def block_of(spectrum, config):
    measurement = prepare(spectrum, config)
    return SpectrumBlock(measurement, measurement.in_window)


def messages(result):
    return {notice.code: notice.message for notice in result.warnings + result.notes}
