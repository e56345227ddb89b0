"""Seeded studies of accuracy and of the fit's statistics, each of a size that the caller chooses."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

import eisfit
from benchmarks.synthetic import (
    FREQUENCIES,
    noisy,
    plausible_cell,
    reference_tree,
    synthetic_spectrum,
    without_starts,
)
from eisfit.base.arrays import Complexes, Floats

WIDE_BAND = np.logspace(6, -3, 46)
FINE_MESH = {"model.cells": 400, "model.segments": 48}


def largest_error(found: Complexes, expected: Complexes) -> float:
    return float(np.abs(found / expected - 1.0).max())


def errors_on_random_cells(count: int, against: dict[str, object], frequencies: Floats, seed: int) -> Floats:
    """Of the default settings, for the cathode alone: HFR and the cable would only dilute the error."""
    random, errors = np.random.default_rng(seed), []
    bare = {"parameters.hfr": 0.0, "parameters.cable_inductance": 0.0}
    for index in range(count):
        tree = plausible_cell(random, graded=index % 2 == 1)
        chosen = bare | {"model.channel": "local" if index % 5 == 4 else "coupled"}
        default, other = (eisfit.load_config(tree, settings) for settings in (chosen, chosen | against))
        errors.append(
            largest_error(eisfit.simulate(default, frequencies), eisfit.simulate(other, frequencies))
        )
    return np.array(errors)


@dataclass
class Tally:
    fits: int = 0
    worse_than_truth: int = 0
    with_outliers: int = 0
    warnings: Counter[str] = field(default_factory=Counter)
    determined: Counter[str] = field(default_factory=Counter)
    covered: Counter[str] = field(default_factory=Counter)  # of the determined

    def add(self, result: eisfit.FitResult, truth: dict[str, float]) -> None:
        self.fits += 1
        self.with_outliers += bool(result.outliers)
        self.warnings.update({warning.code for warning in result.warnings})
        for name, value in truth.items():
            found = result.parameters[name]
            self.determined[name] += found.status == "determined"
            self.covered[name] += found.status == "determined" and found.lower <= value <= found.upper

    def coverage(self) -> dict[str, float]:
        """Among the intervals that were reported as determined."""
        return {name: self.covered[name] / max(count, 1) for name, count in self.determined.items()}


def fit_random_cells(count: int, seed: int = 1) -> Tally:
    random, tally = np.random.default_rng(seed), Tally()
    for _ in range(count):
        tree = plausible_cell(random)
        spectrum = synthetic_spectrum(tree, 0.005, random)
        result = eisfit.fit(spectrum, without_starts(tree))
        tally.add(result, tree["parameters"])
        true_residual = eisfit.simulate(eisfit.load_config(tree), FREQUENCIES) / spectrum.impedance - 1.0
        true_rms = np.sqrt(np.mean(np.abs(true_residual[result.points.used]) ** 2))
        tally.worse_than_truth += result.statistics["rms_relative_residual"] > true_rms
    return tally


def fit_noisy_copies(count: int, intervals: str, correlation: float = 0.0, seed: int = 2) -> Tally:
    tree, random, tally = reference_tree("paper-fitted"), np.random.default_rng(seed), Tally()
    clean = eisfit.simulate(eisfit.load_config(tree, FINE_MESH), FREQUENCIES)
    config = without_starts(tree, {"fit.intervals": intervals})
    for _ in range(count):
        spectrum = eisfit.Spectrum(FREQUENCIES, noisy(clean, 0.005, random, correlation))
        tally.add(eisfit.fit(spectrum, config), tree["parameters"])
    return tally


def fit_with_wild_points(count: int, seed: int = 3) -> tuple[int, int]:
    """Three of 61 points are moved by 10 to 100 %.

    Returns in how many fits all values stay within the clean fit's intervals, and exactly those three go.
    """
    tree, random = reference_tree("paper-fitted"), np.random.default_rng(seed)
    config, within, exact = without_starts(tree), 0, 0
    for _ in range(count):
        spectrum = synthetic_spectrum(tree, 0.005, random)
        rows, spoiled = random.choice(len(FREQUENCIES), 3, replace=False), spectrum.impedance.copy()
        spoiled[rows] *= 1.0 + random.uniform(0.1, 1.0, 3) * np.exp(2j * np.pi * random.random(3))
        clean, wild = eisfit.fit(spectrum, config), eisfit.fit(eisfit.Spectrum(FREQUENCIES, spoiled), config)
        intervals = {name: clean.parameters[name] for name in tree["parameters"]}
        within += all(i.lower <= wild.parameters[name].value <= i.upper for name, i in intervals.items())
        exact += set(wild.outliers) == set(FREQUENCIES[rows])
    return within, exact


def fit_graded_copies(count: int, graded: str, ratio: float, seed: int = 4) -> list[eisfit.FitResult]:
    """An exponential profile on paper-fitted with 0.2 % noise, fitted from a uniform start."""
    random, tree = np.random.default_rng(seed), reference_tree("paper-fitted")
    true = tree | {"profiles": {graded: {"shape": "exponential", "ratio": ratio}}}
    config = without_starts(true, {f"profiles.{graded}.ratio": {"vary": True}})
    return [eisfit.fit(synthetic_spectrum(true, 0.002, random), config) for _ in range(count)]
