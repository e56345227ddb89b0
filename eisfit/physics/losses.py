"""The low-frequency resistance, split by switching the processes on one after another."""

import math

import numpy as np

from eisfit.physics.cell import Cell, Method
from eisfit.physics.matrix_model import SteadyState, cathode_impedance, find_steady_state, restate

PARTS = ("hfr", "charge_transfer", "proton_transport", "ccl_oxygen_transport", "gdl", "channel")
FREE_DIFFUSION = 1e6  # cm²/s: as good as no resistance
_DC = np.zeros(1)


def _stages(cell: Cell) -> list[Cell]:
    no_channel = cell._replace(stoichiometry=math.inf)
    no_gdl = no_channel._replace(gdl_oxygen_diffusivity=FREE_DIFFUSION)
    return [no_gdl._replace(ccl_oxygen_diffusivity=FREE_DIFFUSION), no_gdl, no_channel, cell]


def split_resistance(
    cell: Cell, method: Method, near: list[SteadyState] | None = None
) -> tuple[dict[str, float], list[SteadyState]]:
    """The parts of Z(0) in Ω·cm². Pass the returned states back as `near` to take a derivative."""
    if cell.current_density == 0.0:
        return _split_blocking(cell, method, near)
    states, totals = [], [0.0, cell.tafel_slope / cell.current_density]
    for index, stage in enumerate(_stages(cell)):
        states.append(restate(stage, method, near[index]) if near else find_steady_state(stage, method))
        totals.append(cathode_impedance(stage, method, states[-1], _DC)[0].real)
    return dict(zip(PARTS, (cell.hfr, *np.diff(totals).tolist()), strict=True)), states


def _split_blocking(
    cell: Cell, method: Method, near: list[SteadyState] | None
) -> tuple[dict[str, float], list[SteadyState]]:
    """Z(0) is infinite, but Re Z of an ideal double layer levels off, at l_t / 3σ if uniform."""
    ideal = cell._replace(double_layer_exponent=1.0)
    state = restate(ideal, method, near[0]) if near else find_steady_state(ideal, method)
    slow = 1e-5 * cell.proton_conductivity / (cell.double_layer_capacitance * cell.ccl_thickness**2)
    proton = cathode_impedance(ideal, method, state, np.array([slow]))[0].real
    return {"hfr": cell.hfr, "proton_transport": float(proton)}, [state]
