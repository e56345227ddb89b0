"""Synthetic states of the cell of configs/realistic.toml."""

from pathlib import Path

import numpy as np

import eisfit

ROOT = Path(__file__).parents[2]
TRUE, CELL = (ROOT / "configs" / name for name in ("realistic.toml", "cell.toml"))
TRUTH = eisfit.load_config(TRUE).values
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


def times(**ratios):
    return {f"parameters.{name}": ratio * TRUTH[name] for name, ratio in ratios.items()}


def campaign(states, currents=CURRENTS, seed=0, **labels):
    """Of states that each have (true overrides, stated overrides), with a label each in `labels`."""
    rows = [(k, {"operation.current_density": j}) for k in range(len(states)) for j in currents]
    spectra = [spectrum(100 * seed + i, states[k][0] | at) for i, (k, at) in enumerate(rows)]
    configs = [eisfit.load_config(CELL, states[k][1] | at) for k, at in rows]
    return eisfit.fit_campaign(
        spectra, configs, **{key: [own[k] for k, _ in rows] for key, own in labels.items()}
    )


def holds(change, ratio):
    return change.lower < ratio < change.upper


def real(comparison):
    return [cause.title for cause in comparison.causes if cause.significant]


def codes(comparison):
    """But for the note that results were fitted apart."""
    return [one.code for one in (*comparison.warnings, *comparison.notes) if one.code != "fitted-together"]
