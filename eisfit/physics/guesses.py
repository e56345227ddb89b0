"""Cells that might explain a spectrum: read off it, rivals of one that does, and random ones.

Each guess is a few values by name. `fitting.search.starts` makes starts of them.
"""

import math
from collections.abc import Container, Iterator

import numpy as np

from eisfit.base.arrays import Complexes, Floats, stack_parts
from eisfit.physics.cell import Cell
from eisfit.physics.series import Glance

Guess = dict[str, float]

# (current over the layer's oxygen conductance, current over the limiting current): both losses alike,
# mostly in the layer, and mostly in the GDL. The two can trade places, so both ways must be tried.
OXYGEN_SPLITS = ((1.0, 0.3), (4.0, 0.08), (0.25, 0.65))
LEAST_CAPACITANCE = 8.0  # F/cm³
TOP_BAND = 20.0  # ratio of frequencies at the top of a spectrum over which the protons' line is straight
# What looks like a small capacitance may be a wet zone's, with the rest behind a large resistance. In thick,
# ionomer-poor layers that resistance lies just behind the zone. Each row is a kind of layer that measured
# cells show: (conductivity, wet zone, grading, capacitance, anode resistance, the layer's diffusivity).
LAYERS = (
    (2e-3, 0.07, 1.0, 40.0, 0.004, 5e-4),
    (1e-2, 0.02, 1.0, 40.0, 0.004, 5e-4),
    (1.6e-3, 0.04, 20.0, 50.0, 0.02, 3e-3),
    (4e-3, 0.06, 30.0, 50.0, 0.02, 3e-3),
    (1.6e-3, 0.06, 100.0, 50.0, 0.02, 3e-3),
    (6e-4, 0.03, 1.0, 40.0, 0.004, 5e-4),
)
_LAYER = (
    *("proton_conductivity", "wet_zone_thickness", "conductivity_grading"),
    *("double_layer_capacitance", "anode_resistance", "ccl_oxygen_diffusivity"),
)
_USUAL = {
    "tafel_slope": 0.043,
    "gdl_oxygen_diffusivity": 0.03,
    "film_resistance": 0.2,
    "anode_time_constant": 4e-4,
}
USUAL_SLOPES = (0.025, 0.06)  # V

# A layer that runs short of oxygen, or of protons, doubles its apparent Tafel slope, and so can pass for
# one that does not. A rival is (factors on the Tafel slope, capacitance and conductivity; the layer's load).
FLOODED, AERATED = (0.5, 1.0, 1.5, 8.0), (1.8, 1.0, 0.7, 0.7)
PROTON_RIVALS = [(1.0, 3.0, 0.33, 0.4), (0.5, 2.0, 0.5, 3.0), (1.0, 0.33, 3.0, 2.0), (1.0, 1.0, 1.0, 25.0)]
FLOODED_LOAD = 3.0
# A small oxygen loss can be taken for a slightly larger Tafel slope, and drop out of the fit.
FAINT_RIVALS = [(0.97, 1.0, 1.0, 0.1), (0.8, 1.0, 1.0, 0.7), (0.8, 1.0, 1.0, 3.0)]
FAINT_LAYER_LOAD, FAINT_GDL_LOAD = 0.05, 0.03
STEEP_DROP = 1.0  # ohmic drop through the layer, in Tafel slopes
STEEPEST_START = 1.0  # V, the same drop: a spectrum that suggests more is in the wrong unit


def glance_at(omega: Floats, impedance: Complexes) -> Glance:
    """For rising frequencies. Fits Z ≈ R + iωL + A/√(iω) to the top of the spectrum."""
    count, modulus = max(int(np.sum(omega > omega[-1] / TOP_BAND)), 3), np.abs(impedance)
    scaled: Complexes = 1j * omega[-count:] / omega[-1]
    terms = np.stack([np.ones_like(scaled), scaled, scaled**-0.5], axis=1) / modulus[-count:, None]
    wanted = impedance[-count:] / modulus[-count:]
    resistance, reactance, line = np.linalg.lstsq(stack_parts(terms), stack_parts(wanted), rcond=None)[
        0
    ].tolist()
    ordered = np.sort(impedance.real)
    return Glance(
        omega,
        modulus,
        intercept=max(min(resistance, float(ordered[len(ordered) // 2])), 0.0),
        reactance=max(reactance, 0.0) / omega[-1],
        line=line * math.sqrt(omega[-1]),
        loop=float(ordered[-1] - impedance[0].real),
    )


def read_off(glance: Glance, impedance: Complexes, cell: Cell) -> Guess:
    """The Tafel slope from the arcs' width, the capacitance from their frequency, and σ from the line."""
    omega = glance.omega
    cathode = impedance - glance.intercept - 1j * omega * glance.reactance
    floor = 1e-3 * float(np.median(glance.modulus))
    width = max(float(np.quantile(cathode.real, 0.9)), floor)
    values = {}
    if cell.current_density == 0.0:
        capacitance = 1.0 / (omega[0] * abs(cathode[0]) + 1e-30)
        typical_line = 3.0 * max(float(np.median(cathode.real)), floor)
    else:
        slope = min(max(0.5 * width * cell.current_density, USUAL_SLOPES[0]), USUAL_SLOPES[1])
        values["tafel_slope"] = slope
        # The fastest arc is the charge transfer; it has begun where |Z| has half its resistance.
        resistance = min(slope / cell.current_density, width)
        corner = omega[np.argmin(np.abs(np.abs(cathode) - 0.5 * resistance))]
        # Where protons limit the layer that corner lies on their line, and gives far too little.
        capacitance = max(2.0 / (corner * resistance), LEAST_CAPACITANCE * cell.ccl_thickness)
        typical_line = width
    # R_p / C_dl l_t = A²; a noisy top of the spectrum can make it anything.
    line_resistance = glance.line * abs(glance.line) * capacitance
    line_resistance = min(max(line_resistance, 0.03 * typical_line), 5.0 * typical_line)
    if cell.current_density:
        line_resistance = min(line_resistance, STEEPEST_START / cell.current_density)
    values["double_layer_capacitance"] = capacitance / cell.ccl_thickness
    values["proton_conductivity"] = cell.ccl_thickness / line_resistance
    return values


def _oxygen(cell: Cell, layer_load: float, gdl_load: float) -> Guess:
    if cell.current_density == 0.0 or (charge := cell.oxygen_charge) <= 0.0:
        return {}
    flux = cell.current_density * cell.inlet_excess / charge
    return {
        "ccl_oxygen_diffusivity": flux * cell.ccl_thickness / (layer_load * (1.0 - gdl_load)),
        "gdl_oxygen_diffusivity": flux * cell.gdl_thickness / gdl_load,
    }


def first_cells(cell: Cell, free: Container[str]) -> list[Guess]:
    """Changes to the `cell` that was read off a spectrum, to start from, the likeliest first."""
    splits = [_oxygen(cell, *split) for split in OXYGEN_SPLITS] if cell.current_density else [{}]
    if "wet_zone_thickness" not in free:
        return splits
    return [splits[0], *(_USUAL | dict(zip(_LAYER, layer, strict=True)) for layer in LAYERS)]


def rivals(cell: Cell, free: Container[str]) -> Iterator[Guess]:
    """Other ways to nearly the same spectrum, the likeliest first."""
    resistance, anode = cell.ccl_thickness / cell.proton_conductivity, cell.series["anode_resistance"]
    if "anode_resistance" in free:  # its arc counts in full, and the protons' line with a third
        share = -0.8 * anode if anode > 0.1 * resistance else 0.2 * resistance
        arc = {"anode_resistance": anode + share, "anode_time_constant": 4e-4}
        yield arc | {"proton_conductivity": cell.ccl_thickness / (resistance - 3.0 * share)}
    if "film_resistance" in free:
        yield _oxygen(cell, 0.3, 0.2) | {"film_resistance": 1.0 if cell.film_resistance < 0.4 else 0.05}
    if "wet_zone_thickness" in free:
        yield {"wet_zone_thickness": 0.005 if cell.wet_zone_thickness > 0.025 else 0.07}
    if cell.current_density:
        yield from _other_limits(cell)


def _other_limits(cell: Cell) -> Iterator[Guess]:
    supplied = cell.current_density / cell.limiting_current_density
    gdl_load = min(max(supplied, FAINT_GDL_LOAD), 0.95)
    load = _oxygen(cell, 1.0, gdl_load)["ccl_oxygen_diffusivity"] / cell.ccl_oxygen_diffusivity
    changes = [FLOODED if load < FLOODED_LOAD else AERATED]
    if load < FAINT_LAYER_LOAD or supplied < FAINT_GDL_LOAD:
        changes += FAINT_RIVALS
    if cell.proton_drop > STEEP_DROP:
        changes += PROTON_RIVALS
    for slope, capacitance, conductivity, layer_load in changes:
        yield _oxygen(cell, layer_load, gdl_load) | {
            "tafel_slope": slope * cell.tafel_slope,
            "double_layer_capacitance": capacitance * cell.double_layer_capacitance,
            "proton_conductivity": conductivity * cell.proton_conductivity,
        }


def at_random(cell: Cell, random: np.random.Generator) -> Guess:
    """From aerated to flooded, with a Tafel slope of 20 to 100 mV, about the `cell` that was read off."""
    oxygen = _oxygen(cell, 10.0 ** random.uniform(-1.3, 1.5), random.uniform(0.03, 0.9))
    # The high-frequency line fixes the product σ · C_dl far better than either.
    trade = 10.0 ** random.uniform(-0.8, 0.5)
    return oxygen | {
        "proton_conductivity": cell.proton_conductivity * trade,
        "double_layer_capacitance": cell.double_layer_capacitance / trade,
        "tafel_slope": 10.0 ** random.uniform(-1.7, -1.0),
    }
