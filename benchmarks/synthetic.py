"""Seeded synthetic cells and spectra, for the studies and the tests."""

import math
import tomllib
from pathlib import Path
from typing import Any

import numpy as np

import eisfit
from eisfit.base.arrays import Complexes, Floats
from eisfit.physics.cell import GRADED

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
FREQUENCIES = np.logspace(4, -1, 61)
Tree = dict[str, Any]


def reference_tree(name: str) -> Tree:
    return tomllib.loads((REFERENCE / f"{name}.toml").read_text())


def reference_spectrum(name: str) -> tuple[Floats, Complexes]:
    frequency, real, imag = np.loadtxt(REFERENCE / f"{name}.csv", delimiter=",", skiprows=1).T
    return frequency, real + 1j * imag


def geometry_of(tree: Tree) -> Tree:
    """What a user knows of the cell: not its porosities."""
    return {key: value for key, value in tree["cell"].items() if not key.endswith("porosity")}


def without_starts(
    tree: Tree, overrides: dict[str, object] | None = None, model: str = "paper"
) -> eisfit.Config:
    return eisfit.load_config({**tree, "parameters": {}, "fit": {"model": model}}, overrides)


def log_uniform(random: np.random.Generator, low: float, high: float) -> float:
    return math.exp(random.uniform(math.log(low), math.log(high)))


def noisy(
    impedance: Complexes, level: float, random: np.random.Generator, correlation: float = 0.0
) -> Complexes:
    """Gaussian noise of `level` · |Z| in each part, AR(1) along the spectrum."""
    noise = random.standard_normal(len(impedance)) + 1j * random.standard_normal(len(impedance))
    for i in range(1, len(noise)):
        noise[i] = correlation * noise[i - 1] + math.sqrt(1.0 - correlation**2) * noise[i]
    return impedance + level * np.abs(impedance) * noise


def synthetic_spectrum(tree: Tree, level: float, random: np.random.Generator) -> eisfit.Spectrum:
    clean = eisfit.simulate(eisfit.load_config(tree), FREQUENCIES)
    return eisfit.Spectrum(FREQUENCIES, noisy(clean, level, random))


def random_profile(random: np.random.Generator, contrast: float) -> Tree:
    shape = str(random.choice(["exponential", "linear", "layers", "table"]))
    if shape in ("exponential", "linear"):
        return {"shape": shape, "ratio": log_uniform(random, 1.0 / contrast, contrast)}
    inner = sorted(random.uniform(0.05, 0.95, random.integers(1, 3)).tolist())
    places = {"edges": inner} if shape == "layers" else {"x": [0.0, *inner, 1.0]}
    count = len(inner) + (1 if shape == "layers" else 2)
    return {"shape": shape, **places, "factor": [log_uniform(random, 1.0, contrast) for _ in range(count)]}


def plausible_cell(random: np.random.Generator, *, graded: bool = False) -> Tree:
    """From dry to flooded, and up to 90 % of the limiting current."""
    while True:
        no_channel = random.random() < 0.1
        tree: Tree = {
            "cell": {
                "area": log_uniform(random, 1.0, 100.0),
                "ccl_thickness": log_uniform(random, 4e-4, 25e-4),
                "gdl_thickness": random.uniform(0.015, 0.035),
                "channel_depth": log_uniform(random, 0.03, 0.15),
            },
            "operation": {
                "current_density": log_uniform(random, 0.02, 2.5),
                "temperature": random.uniform(310.0, 360.0),
                "pressure": random.uniform(1.0, 3.0),
                "relative_humidity": random.uniform(0.2, 1.0),
                "oxygen_fraction": 1.0 if random.random() < 0.1 else 0.21,
                "stoichiometry": math.inf if no_channel else 1.0 + log_uniform(random, 0.2, 15.0),
            },
            "parameters": {
                "tafel_slope": random.uniform(0.024, 0.08),
                "double_layer_capacitance": log_uniform(random, 5.0, 80.0),
                "proton_conductivity": log_uniform(random, 0.002, 0.08),
                "ccl_oxygen_diffusivity": log_uniform(random, 2e-5, 1e-3),
                "gdl_oxygen_diffusivity": log_uniform(random, 0.005, 0.1),
                "hfr": log_uniform(random, 0.02, 0.2),
                "cable_inductance": log_uniform(random, 1e-9, 5e-8),
            },
            "profiles": {
                name: random_profile(random, 10.0) for name in GRADED if graded and random.random() < 0.6
            },
        }
        cell = eisfit.load_config(tree).cell
        if cell.current_density < 0.9 * cell.limiting_current_density:
            return tree
