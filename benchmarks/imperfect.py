"""Seeded synthetic cells with the imperfections of real ones, from a model that eisfit does not have.

The ranges are those of working automotive and laboratory cells. They are flat in the logarithm, and not the
fit's priors. Each imperfection that a real cell can lack is absent from one cell in five.
"""

import math

import numpy as np

import eisfit
from benchmarks.campaigns import Case
from benchmarks.richer_model import Extras, cathode_impedance
from benchmarks.synthetic import FREQUENCIES, Tree, geometry_of, log_uniform, noisy, without_starts

ABSENT = 0.2
FULLEST = 0.6  # of the limiting current
DEEPEST_DROP = 4.0  # through the layer, in Tafel slopes


def random_tree(random: np.random.Generator, tafel_slope: float | None) -> Tree:
    def unless_absent(value: float, off: float) -> float:
        return off if random.random() < ABSENT else value

    return {
        "cell": {
            "area": log_uniform(random, 5.0, 200.0),
            "ccl_thickness": log_uniform(random, 5e-4, 15e-4),
            "gdl_thickness": random.uniform(0.018, 0.03),
            "channel_depth": log_uniform(random, 0.04, 0.12),
            "gdl_porosity": random.uniform(0.55, 0.9),
            "ccl_porosity": random.uniform(0.3, 0.7),
        },
        "operation": {
            "current_density": log_uniform(random, 0.1, 1.5),
            "temperature": random.uniform(328.0, 360.0),
            "pressure": random.uniform(1.1, 2.5),
            "relative_humidity": random.uniform(0.4, 1.0),
            "stoichiometry": log_uniform(random, 2.0, 8.0),
        },
        "parameters": {
            "tafel_slope": tafel_slope or log_uniform(random, 0.028, 0.06),
            "double_layer_capacitance": log_uniform(random, 10.0, 60.0),
            "proton_conductivity": log_uniform(random, 0.005, 0.04),
            "ccl_oxygen_diffusivity": log_uniform(random, 7e-5, 1e-3),
            "gdl_oxygen_diffusivity": log_uniform(random, 0.012, 0.05),
            "hfr": log_uniform(random, 0.03, 0.1),
            "cable_inductance": log_uniform(random, 3e-9, 4e-8),
            "double_layer_exponent": unless_absent(random.uniform(0.86, 1.0), 1.0),
            "cable_exponent": unless_absent(random.uniform(0.9, 1.0), 1.0),
            "anode_resistance": unless_absent(log_uniform(random, 1e-3, 12e-3), 0.0),
            "anode_time_constant": log_uniform(random, 5e-5, 1e-3),
        },
    }


def imperfect_cell(
    random: np.random.Generator, noise: float = 0.003, tafel_slope: float | None = None
) -> Case:
    """Its config holds the conditions and the geometry. Its labels are the answers, each as `true_NAME`."""
    while True:
        tree = random_tree(random, tafel_slope)
        cell = eisfit.load_config(tree).cell
        if cell.current_density < FULLEST * cell.limiting_current_density and cell.proton_drop < DEEPEST_DROP:
            break
    gain = 0.0 if random.random() < ABSENT else random.uniform(0.05, 0.4)
    extras = Extras(gain, log_uniform(random, 0.1, 5.0), log_uniform(random, 0.01, 0.1))
    true, s = tree["parameters"], 2j * math.pi * FREQUENCIES
    cable = (
        true["cable_inductance"] * cell.area * 2e3 * math.pi * (s / (2e3 * math.pi)) ** true["cable_exponent"]
    )
    anode = true["anode_resistance"] / (1.0 + s * true["anode_time_constant"])
    clean = cathode_impedance(cell, extras, FREQUENCIES) + true["hfr"] + cable + anode
    known = geometry_of(tree)
    config = without_starts(tree | {"cell": known}, model="extended")
    labels: dict[str, str | float] = {f"true_{name}": value for name, value in true.items()}
    return Case(eisfit.Spectrum(FREQUENCIES, noisy(clean, noise, random)), config, labels)


def imperfect_cells(
    count: int, seed: int = 11, noise: float = 0.003, tafel_slope: float | None = None
) -> list[Case]:
    random = np.random.default_rng(seed)
    return [imperfect_cell(random, noise, tafel_slope) for _ in range(count)]
