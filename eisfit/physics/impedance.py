"""The impedance of a whole cell."""

import math

from eisfit.arrays import Complexes, Floats
from eisfit.physics import matrix_model
from eisfit.physics.cell import Cell, Method


def series_impedance(cell: Cell, omega: Floats) -> Complexes:
    """HFR and the cable, in Ω·cm² per cell. The inductance belongs to the whole device."""
    return cell.hfr + (1j * cell.cable_inductance * cell.area / cell.cell_count) * omega


def impedance(cell: Cell, method: Method, frequency_hz: Floats) -> Complexes:
    """Z in Ω·cm² per cell."""
    omega = 2.0 * math.pi * frequency_hz
    if method.solver == "bvp":
        from eisfit.physics import bvp  # scipy.integrate is slow to import

        cathode = bvp.cathode_impedance(cell, method, omega)
    else:
        state = matrix_model.find_steady_state(cell, method)
        cathode = matrix_model.cathode_impedance(cell, method, state, omega)
    return cathode + series_impedance(cell, omega)
