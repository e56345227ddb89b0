"""Starts for the descent, read off the spectrum and the operating point."""

import math
from collections.abc import Collection, Iterator

import numpy as np

from eisfit.arrays import Complexes, Floats, stack_parts
from eisfit.fitting.problem import Problem
from eisfit.physics.cell import Cell

# (current over the layer's oxygen conductance, current over the limiting current): both losses alike,
# mostly in the layer, and mostly in the GDL. The two can trade places, so both ways must be tried.
OXYGEN_SPLITS = ((1.0, 0.3), (4.0, 0.08), (0.25, 0.65))
# Which way each quantity raises the limiting current, in the order in which they are tried.
MORE_OXYGEN = {
    "gdl_oxygen_diffusivity": 1,
    "stoichiometry": 1,
    "gdl_thickness": -1,
    "oxygen_fraction": 1,
    "pressure": 1,
    "relative_humidity": -1,
    "temperature": -1,
    "current_density": -1,
    "current": -1,
    "area": 1,
}
TYPICAL_STOICHIOMETRY = 3.0
LEAST_CAPACITANCE = 8.0  # F/cm³
# Half-widths in x of the random starts; 1 for the rest.
SPREADS = {
    "tafel_slope": 0.0,
    "proton_conductivity": 0.3,
    "double_layer_capacitance": 0.3,
    "temperature": 0.05,
    "double_layer_exponent": 0.2,
}

# A layer that runs short of oxygen, or of protons, doubles its apparent Tafel slope, and so can pass for
# one that does not. A twin is (factors on the Tafel slope, capacitance and conductivity; the layer's load).
FLOODED, AERATED = (0.5, 1.0, 1.5, 8.0), (1.8, 1.0, 0.7, 0.7)
PROTON_TWINS = [(1.0, 3.0, 0.33, 0.4), (0.5, 2.0, 0.5, 3.0), (1.0, 0.33, 3.0, 2.0), (1.0, 1.0, 1.0, 25.0)]
FLOODED_LOAD = 3.0
# A small oxygen loss can be taken for a slightly larger Tafel slope, and drop out of the fit.
FAINT_TWINS = [(0.97, 1.0, 1.0, 0.1), (0.8, 1.0, 1.0, 0.7), (0.8, 1.0, 1.0, 3.0)]
FAINT_LAYER_LOAD, FAINT_GDL_LOAD = 0.05, 0.03
STEEP_DROP = 1.0  # ohmic drop through the layer, in Tafel slopes


def _high_frequency_line(problem: Problem) -> tuple[float, float, float]:
    """R, L and A of Z ≈ R + iωL + A/√(iω) over the top 1.3 decades. A = 1/√(σ C_dl)."""
    count = max(int(np.sum(problem.omega > problem.omega[-1] / 20.0)), 3)
    omega, impedance = problem.omega[-count:], problem.target[-count:]
    scaled: Complexes = 1j * omega / omega[-1]
    terms = np.stack([np.ones_like(scaled), scaled, scaled**-0.5], axis=1)
    terms, wanted = terms / np.abs(impedance)[:, None], impedance / np.abs(impedance)
    resistance, reactance, line = np.linalg.lstsq(stack_parts(terms), stack_parts(wanted), rcond=None)[0]
    resistance = min(max(resistance, 0.0), max(float(np.median(impedance.real)), 0.0))
    return resistance, max(reactance, 0.0) / omega[-1], line * math.sqrt(omega[-1])


def _read_off(problem: Problem, cell: Cell) -> dict[str, float]:
    hfr, inductance, line = _high_frequency_line(problem)
    omega = problem.omega
    cathode = problem.target - hfr - 1j * omega * inductance
    floor = 1e-3 * float(np.median(np.abs(problem.target)))
    width = max(float(np.quantile(cathode.real, 0.9)), floor)
    values = {"hfr": hfr, "cable_inductance": inductance * cell.cell_count / cell.area}
    if cell.current_density == 0.0:
        capacitance = 1.0 / (omega[0] * abs(cathode[0]) + 1e-30)
        typical_line = 3.0 * max(float(np.median(cathode.real)), floor)
    else:
        slope = min(max(0.5 * width * cell.current_density, 0.025), 0.06)
        values["tafel_slope"] = slope
        # The fastest arc is the charge transfer; it has begun where |Z| has half its resistance.
        resistance = min(slope / cell.current_density, width)
        corner = omega[np.argmin(np.abs(np.abs(cathode) - 0.5 * resistance))]
        # Where protons limit the layer that corner lies on their line, and gives far too little.
        capacitance = max(2.0 / (corner * resistance), LEAST_CAPACITANCE * cell.ccl_thickness)
        typical_line = width
    # R_p / C_dl l_t = A²; a noisy top of the spectrum can make it anything.
    line_resistance = min(max(line * abs(line) * capacitance, 0.03 * typical_line), 5.0 * typical_line)
    values["double_layer_capacitance"] = capacitance / cell.ccl_thickness
    values["proton_conductivity"] = cell.ccl_thickness / line_resistance
    return values


def _oxygen(cell: Cell, layer_load: float, gdl_load: float) -> dict[str, float]:
    charge = cell.oxygen_charge
    if cell.current_density == 0.0 or charge <= 0.0:
        return {}
    flux = cell.current_density * cell.inlet_excess / charge
    return {
        "ccl_oxygen_diffusivity": flux * cell.ccl_thickness / (layer_load * (1.0 - gdl_load)),
        "gdl_oxygen_diffusivity": flux * cell.gdl_thickness / gdl_load,
    }


def _is_feasible(cell: Cell) -> bool:
    return cell.current_density == 0.0 or cell.current_density < 0.98 * cell.limiting_current_density


def make_feasible(problem: Problem, x: Floats, held: Collection[int] = ()) -> Floats:
    """Move x inside its bounds, and towards more oxygen until the cell can carry its current."""
    x = np.clip(x, problem.lower, problem.upper)
    for name, direction in MORE_OXYGEN.items():
        if name not in problem.names or problem.names.index(name) in held:
            continue
        index = problem.names.index(name)
        end = problem.upper[index] if direction > 0 else problem.lower[index]
        while x[index] != end and not _is_feasible(problem.cell(x)):
            x[index] = end if abs(end - x[index]) < 0.3 else x[index] + 0.3 * direction
    return x


def _stated_values(problem: Problem) -> dict[str, float]:
    values = problem.config.values.copy()
    if problem.config.settings["stoichiometry"].given is None:
        values["stoichiometry"] = TYPICAL_STOICHIOMETRY
    return values


def users_start(problem: Problem) -> dict[str, float]:
    """The starts in the config, for the parameters that would otherwise be read off."""
    given = {setting.quantity.name: setting.given for setting in problem.settings if setting.quantity.fitted}
    return {name: value for name, value in given.items() if value is not None}


class Starts:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        stated = _stated_values(problem)
        self.cell = problem.config.build_cell(stated)
        self.base = stated | _read_off(problem, self.cell)

    def _place(self, values: dict[str, float]) -> Floats:
        return make_feasible(self.problem, self.problem.coordinates(values))

    def designed(self) -> Iterator[Floats]:
        """The user's start if there is one, then those read off the spectrum."""
        if own := users_start(self.problem):
            yield self._place(self.base | _oxygen(self.cell, *OXYGEN_SPLITS[0]) | own)
        for split in OXYGEN_SPLITS if self.cell.current_density else OXYGEN_SPLITS[:1]:
            yield self._place(self.base | _oxygen(self.cell, *split))

    def is_rugged(self, x: Floats) -> bool:
        """Where protons limit the layer there are many minima, and starts that agree prove little."""
        cell = self.problem.cell(x)
        return (
            cell.current_density * cell.ccl_thickness
            > STEEP_DROP * cell.proton_conductivity * cell.tafel_slope
        )

    def twins(self, x: Floats) -> Iterator[Floats]:
        """Other ways to nearly the same spectrum as at x."""
        if not self.cell.current_density:
            return
        values, cell = self.problem.values(x), self.problem.cell(x)
        supplied = cell.current_density / cell.limiting_current_density
        gdl_load = min(max(supplied, FAINT_GDL_LOAD), 0.95)
        load = _oxygen(cell, 1.0, gdl_load)["ccl_oxygen_diffusivity"] / cell.ccl_oxygen_diffusivity
        changes = [FLOODED if load < FLOODED_LOAD else AERATED]
        if load < FAINT_LAYER_LOAD or supplied < FAINT_GDL_LOAD:
            changes += FAINT_TWINS
        if self.is_rugged(x):
            changes += PROTON_TWINS
        for slope, capacitance, conductivity, layer_load in changes:
            twin = _oxygen(cell, layer_load, gdl_load) | {
                "tafel_slope": slope * cell.tafel_slope,
                "double_layer_capacitance": capacitance * cell.double_layer_capacitance,
                "proton_conductivity": conductivity * cell.proton_conductivity,
            }
            yield self._place(values | twin)

    def random(self) -> Iterator[Floats]:
        """Seeded, and without end."""
        problem, random = self.problem, np.random.default_rng(self.problem.config.fit.seed)
        spread = np.array([SPREADS.get(name, 1.0) for name in problem.names]) * problem.logarithmic
        while True:
            values = self.base | _oxygen(
                self.cell, 10.0 ** random.uniform(-1.3, 1.5), random.uniform(0.03, 0.9)
            )
            # The high-frequency line fixes the product σ · C_dl far better than either.
            trade = 10.0 ** random.uniform(-0.8, 0.5)
            values["proton_conductivity"] *= trade
            values["double_layer_capacitance"] /= trade
            values["tafel_slope"] = 10.0 ** random.uniform(-1.7, -1.0)
            x = problem.coordinates(values)
            yield make_feasible(problem, x + spread * random.uniform(-1.0, 1.0, len(x)))
