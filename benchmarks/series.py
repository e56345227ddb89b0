"""Seeded synthetic cells at three currents, fresh and aged, from a model that eisfit does not have.

Beyond those of `imperfect` they have a wet zone, a graded conductivity, an eddy loss, ribs, a reaction order,
a drift during the sweep, and transport that moves with the current. Ageing changes one quantity, or none.
"""

import math

import numpy as np

import eisfit
from benchmarks.campaigns import Case
from benchmarks.imperfect import DEEPEST_DROP, FULLEST, random_tree
from benchmarks.richer_model import Extras, cathode_impedance
from benchmarks.synthetic import Tree, geometry_of, log_uniform, noisy, without_starts
from eisfit.physics.series import values_of, with_series

FREQUENCIES = np.logspace(4, -1, 51)
LOWEST, HIGHEST = 0.1, 1.5  # A/cm²
NOISE, DRIFT = 0.003, 0.01  # of |Z|
AGEING = (
    *(("nothing", 1.0), ("hfr", 1.1), ("double_layer_capacitance", 0.85)),
    *(("proton_conductivity", 0.75), ("gdl_oxygen_diffusivity", 0.85)),
)


def random_cell(random: np.random.Generator) -> tuple[Tree, float]:
    """And its highest current."""
    while True:
        tree = random_tree(random, None)
        tree["parameters"] |= {
            "wet_zone_thickness": log_uniform(random, 0.005, 0.08),
            "conductivity_grading": log_uniform(random, 0.3, 3.0),
            "cable_time_constant": log_uniform(random, 1e-7, 2e-6),
            "film_resistance": log_uniform(random, 0.02, 0.25),
        }
        cell = eisfit.load_config(tree, {"operation.current_density": 1.0}).cell
        highest = min(HIGHEST, 0.8 * FULLEST * cell.limiting_current_density, DEEPEST_DROP / cell.proton_drop)
        if highest > 0.8:
            return tree, highest


def drifting_spectrum(
    tree: Tree, extras: Extras, noise: float, random: np.random.Generator
) -> eisfit.Spectrum:
    cell = eisfit.load_config(tree).cell
    clean = with_series(
        cathode_impedance(cell, extras, FREQUENCIES), values_of(cell), 2j * math.pi * FREQUENCIES
    )
    time = np.cumsum(np.maximum(1.0 / FREQUENCIES, 1.0))  # a point takes a period, and at least a second
    drift = 1.0 + random.uniform(-DRIFT, DRIFT) * (time / time[-1] - 0.5)
    return eisfit.Spectrum(FREQUENCIES, noisy(clean * drift, noise, random))


def _one_cell(number: int, random: np.random.Generator, ages: tuple[str, ...], noise: float) -> list[Case]:
    (tree, highest), (changed, ratio), cases = random_cell(random), AGEING[number % len(AGEING)], []
    oxide = (random.uniform(0.05, 0.4), log_uniform(random, 0.1, 5.0))
    extras = Extras(
        *oxide, tree["parameters"]["film_resistance"], random.uniform(0.7, 1.0), random.uniform(1.0, 1.8)
    )
    # Product water wets the ionomer and fills the pores, by these factors at the highest current.
    water = {
        "proton_conductivity": random.uniform(1.0, 1.25),
        "gdl_oxygen_diffusivity": random.uniform(0.8, 1.0),
    }
    geometry = geometry_of(tree)
    for age in ages:
        for current in (LOWEST, 0.35 * highest, highest):
            true = {
                name: value * water.get(name, 1.0) ** (current / highest)
                for name, value in tree["parameters"].items()
            }
            true |= {changed: ratio * true[changed]} if age == "aged" and changed in true else {}
            own = tree | {"parameters": true, "operation": tree["operation"] | {"current_density": current}}
            true = true | {
                "proton_resistance": geometry["ccl_thickness"] / true["proton_conductivity"],
                "gdl_oxygen_resistance": geometry["gdl_thickness"] / true["gdl_oxygen_diffusivity"],
                "ccl_oxygen_resistance": geometry["ccl_thickness"] / (3.0 * true["ccl_oxygen_diffusivity"]),
            }
            labels = {
                "mea": number,
                "age": age,
                "state": f"{number}-{age}",
                "changed": changed,
                "true_ratio": ratio,
            }
            labels |= {f"true_{name}": value for name, value in true.items()}
            config = without_starts(own | {"cell": geometry}, model="extended")
            cases.append(Case(drifting_spectrum(own, extras, noise, random), config, labels))
    return cases


def imperfect_series(
    count: int, seed: int = 21, ages: tuple[str, ...] = ("fresh", "aged"), noise: float = NOISE
) -> list[Case]:
    """Labelled as the series beside the checkout are: by `mea`, `age`, `state`, `changed` and `true_NAME`."""
    return [
        case
        for number in range(count)
        for case in _one_cell(number, np.random.default_rng([seed, number]), ages, noise)
    ]
