"""Seeded synthetic campaigns: the cells of `series`, on a test bench that bends every spectrum alike.

The bend is a few bumps, a step at a change of range, and a delay, so it is not the fit's own kind of misfit.
Labels are as in the campaigns beside the checkout: `hours`, `mea`, `recipe`, and the answers as `true_NAME`.
"""

import math
from collections.abc import Mapping

import numpy as np

import eisfit
from benchmarks.campaigns import Case
from benchmarks.richer_model import Extras
from benchmarks.series import FREQUENCIES, LOWEST, drifting_spectrum, random_cell
from benchmarks.synthetic import geometry_of, log_uniform, without_starts

AGES = (0, 100, 300, 500, 750, 1000)  # h
# By the name that a comparison gives it: the parameter, its power in that quantity, the sign of ageing's
# change, and its scatter from day to day and from cell to cell.
VARIED = {
    "hfr": ("hfr", 1, 1, 0.01, 0.06),
    "capacitance": ("double_layer_capacitance", 1, -1, 0.01, 0.05),
    "proton_resistance": ("proton_conductivity", -1, 1, 0.03, 0.15),
    "gdl_oxygen_resistance": ("gdl_oxygen_diffusivity", -1, 1, 0.02, 0.06),
}
CHANGING = (
    *((), *((name,) for name in VARIED), ("hfr", "capacitance")),
    *(("proton_resistance", "gdl_oxygen_resistance"), ("hfr", "proton_resistance")),
)


class Bench:
    """One design of cell, with the bench that it is measured on."""

    def __init__(self, random: np.random.Generator) -> None:
        self.random, (self.tree, highest) = random, random_cell(random)
        self.currents = (LOWEST, 0.25 * highest, 0.7 * highest)  # a worn cell carries less
        oxide = (random.uniform(0.05, 0.4), log_uniform(random, 0.1, 5.0))
        film = self.tree["parameters"]["film_resistance"]
        self.extras = Extras(*oxide, film, random.uniform(0.7, 1.0), random.uniform(1.0, 1.8))
        self.water = {
            "proton_conductivity": random.uniform(1.0, 1.25),
            "gdl_oxygen_diffusivity": random.uniform(0.8, 1.0),
        }
        decades = np.log10(FREQUENCIES)
        shapes = [
            *(
                np.exp(-(((decades - random.uniform(-1, 4)) / random.uniform(0.3, 1.2)) ** 2))
                for _ in range(5)
            ),
            0.3 * np.sign(decades - random.uniform(1.0, 3.0)),
            FREQUENCIES / FREQUENCIES.max(),
        ]
        bend = (random.normal(size=(len(shapes), 2)) @ [1.0, 1j]) @ shapes
        self.bend = 1.0 + bend * random.uniform(0.006, 0.015) / np.sqrt(np.mean(np.abs(bend) ** 2))
        self.noise = np.hypot(0.002, random.uniform(0.003, 0.012) / np.sqrt(1.0 + FREQUENCIES))

    def state(
        self, factors: Mapping[str, float], labels: Mapping[str, str | float], air: float = 1.0
    ) -> list[Case]:
        """`factors` are on the quantities of VARIED. `air` is the flow over its set point."""
        tree, geometry, cases = self.tree, geometry_of(self.tree), []
        for current in self.currents:
            true = {
                name: value * self.water.get(name, 1.0) ** (current / self.currents[-1])
                for name, value in tree["parameters"].items()
            }
            for name, factor in factors.items():
                true[VARIED[name][0]] *= factor ** VARIED[name][1]
            stated = tree["operation"] | {"current_density": current}
            actual = stated | {"stoichiometry": air * stated["stoichiometry"]}
            clean = drifting_spectrum(
                tree | {"parameters": true, "operation": actual}, self.extras, 0.0, self.random
            )
            scatter = self.noise * (self.random.normal(size=(len(FREQUENCIES), 2)) @ [1.0, 1j])
            spectrum = eisfit.Spectrum(FREQUENCIES, clean.impedance * (self.bend + scatter))
            true["proton_resistance"] = geometry["ccl_thickness"] / true["proton_conductivity"]
            true["gdl_oxygen_resistance"] = geometry["gdl_thickness"] / true["gdl_oxygen_diffusivity"]
            config = without_starts(tree | {"cell": geometry, "operation": stated}, model="extended")
            cases.append(Case(spectrum, config, {**labels, **{f"true_{k}": v for k, v in true.items()}}))
        return cases

    def scattered(self, column: int) -> dict[str, float]:
        return {name: math.exp(row[column] * self.random.normal()) for name, row in VARIED.items()}


def fresh_cells(count: int, seed: int = 51) -> list[Case]:
    return [
        case
        for number in range(count)
        for case in Bench(np.random.default_rng([seed, number])).state({}, {"state": str(number)})
    ]


def ageing(number: int, seed: int = 52) -> list[Case]:
    """One cell at six ages. What `true_trends` names changes linearly, by 15 to 40 % in all."""
    bench, changing = Bench(np.random.default_rng([seed, number])), CHANGING[number % len(CHANGING)]
    totals, cases = {name: VARIED[name][2] * bench.random.uniform(0.15, 0.4) for name in changing}, []
    for hours in AGES:
        day = bench.scattered(3)
        factors = {name: day[name] * (1.0 + totals.get(name, 0.0) * hours / AGES[-1]) for name in VARIED}
        cases += bench.state(
            factors, {"hours": hours, "state": str(hours), "true_trends": " ".join(changing)}
        )
    return cases


def repeats(number: int, seed: int = 53) -> list[Case]:
    """Three cells each of two recipes. What `true_differences` names differs by 3.5 to 6 times the
    scatter."""
    bench, changing = Bench(np.random.default_rng([seed, number])), CHANGING[number % len(CHANGING)]
    gaps = {name: VARIED[name][2] * VARIED[name][4] * bench.random.uniform(3.5, 6.0) for name in changing}
    return [
        case
        for mea in range(6)
        for case in bench.state(
            {
                name: own * math.exp(gaps.get(name, 0.0) * (mea > 2))
                for name, own in bench.scattered(4).items()
            },
            {"mea": mea, "state": str(mea), "recipe": "ab"[mea > 2], "true_differences": " ".join(changing)},
        )
    ]


def starved(number: int, seed: int = 54) -> list[Case]:
    """A cell before and after its air fell by 15 %, under one config."""
    bench = Bench(np.random.default_rng([seed, number]))
    return [
        *bench.state({}, {"state": "normal", "hours": 0}),
        *bench.state({}, {"state": "starved", "hours": 1}, air=0.85),
    ]
