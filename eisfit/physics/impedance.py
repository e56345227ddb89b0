"""The impedance of a whole cell."""

import math

from eisfit.base.arrays import Complexes, Floats
from eisfit.physics.cell import Cell, Method
from eisfit.physics.matrix_model import cathode_impedance, find_steady_state
from eisfit.physics.series import values_of, with_series


def impedance(cell: Cell, method: Method, frequency_hz: Floats) -> Complexes:
    """Z in Ω·cm² per cell."""
    omega = 2.0 * math.pi * frequency_hz
    if method.solver == "bvp":
        from eisfit.physics import bvp  # scipy.integrate is slow to import

        cathode = bvp.cathode_impedance(cell, method, omega)
    else:
        cathode = cathode_impedance(find_steady_state(cell, method), method, omega)[0]
    return with_series(cathode, values_of(cell), 1j * omega)
