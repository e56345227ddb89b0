"""Synthetic states of the cell of configs/realistic.toml."""

from pathlib import Path

import numpy as np

import eisfit

ROOT = Path(__file__).parents[2]
TRUE, CELL = (ROOT / "configs" / name for name in ("realistic.toml", "cell.toml"))
FREQUENCIES = np.logspace(4, -1, 51)
CURRENTS = (0.1, 0.4, 1.0)
JUDGED = {"tafel_slope", "hfr", "double_layer_capacitance", "proton_conductivity", "gdl_oxygen_diffusivity"}


def spectrum(seed, true, frequencies=FREQUENCIES, distort=None):
    """With 0.3 % noise. `true` overrides the cell's config."""
    clean = eisfit.simulate(eisfit.load_config(TRUE, true), frequencies)
    clean = distort(frequencies, clean) if distort else clean
    noise = np.random.default_rng(seed).normal(0.0, 0.003, (len(clean), 2)) @ [1.0, 1j]
    return eisfit.Spectrum(frequencies, clean + np.abs(clean) * noise, source=f"synthetic-{seed}.csv")


def state(seed, true=None, stated=None, currents=CURRENTS, **options):
    """The results of one joint fit. `stated` overrides the fit's config."""
    at = [{"operation.current_density": current} for current in currents]
    spectra = [spectrum(10 * seed + i, (true or {}) | one, **options) for i, one in enumerate(at)]
    return eisfit.fit_joint(spectra, [eisfit.load_config(CELL, (stated or {}) | one) for one in at])


def holds(change, ratio):
    return change.lower < ratio < change.upper


def real(comparison):
    return [cause.title for cause in comparison.causes if cause.significant]


def codes(comparison):
    return [notice.code for notice in (*comparison.warnings, *comparison.notes)]
