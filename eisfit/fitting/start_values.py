"""Starts for the descent, read off the spectrum and the operating point."""

import math
from collections.abc import Iterator

import numpy as np

from eisfit.arrays import Floats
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


def _high_frequency_line(problem: Problem) -> tuple[float, float, float]:
    """R, L and A of Z ≈ R + iωL + A/√(iω) over the top 1.3 decades. A = 1/√(σ C_dl)."""
    count = max(int(np.sum(problem.omega > problem.omega[-1] / 20.0)), 3)
    omega, impedance = problem.omega[-count:], problem.target[-count:]
    terms = np.stack([np.ones_like(omega), 1j * omega / omega[-1], (1j * omega / omega[-1]) ** -0.5], axis=1)
    terms, wanted = terms / np.abs(impedance)[:, None], impedance / np.abs(impedance)
    system, values = np.concatenate([terms.real, terms.imag]), np.concatenate([wanted.real, wanted.imag])
    resistance, reactance, line = np.linalg.lstsq(system, values, rcond=None)[0]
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
        capacitance, typical_line = 2.0 / (corner * resistance), width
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


def make_feasible(problem: Problem, x: Floats) -> Floats:
    """Move x inside its bounds, and towards more oxygen until the cell can carry its current."""
    x = np.clip(x, problem.lower, problem.upper)
    for name, direction in MORE_OXYGEN.items():
        if name not in problem.names:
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


def starts(problem: Problem) -> Iterator[Floats]:
    """The user's start if there is one, those read off the spectrum, then seeded random ones without end."""
    stated = _stated_values(problem)
    cell = problem.config.build_cell(stated)
    base = stated | _read_off(problem, cell)
    if own := users_start(problem):
        yield make_feasible(problem, problem.coordinates(base | _oxygen(cell, *OXYGEN_SPLITS[0]) | own))
    for split in OXYGEN_SPLITS:
        yield make_feasible(problem, problem.coordinates(base | _oxygen(cell, *split)))
    random = np.random.default_rng(problem.config.fit.seed)
    narrow = ("tafel_slope", "temperature", "double_layer_exponent")
    spread = np.array([0.3 if name in narrow else 1.0 for name in problem.names]) * problem.logarithmic
    while True:
        split = math.exp(random.uniform(math.log(0.05), math.log(20.0))), random.uniform(0.03, 0.9)
        x = problem.coordinates(base | _oxygen(cell, *split))
        yield make_feasible(problem, x + spread * random.uniform(-1.0, 1.0, len(x)))
