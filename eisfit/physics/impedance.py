"""The impedance of a whole cell, and the resolution that it takes."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.base.errors import NoSteadyStateError
from eisfit.physics.cell import Cell, Method
from eisfit.physics.matrix_model import cathode_impedance, find_steady_state
from eisfit.physics.series import values_of, with_series

# Up to these the solver's own rules hold 0.1 %: a share of the limiting current, and `Cell.proton_drop`.
EASY_LOAD, EASY_DROP = 0.8, 6.0
AGREEMENT = 2e-4  # of |Z|, between two resolutions
REFINEMENTS = 6  # each doubles the segments, and quarters the mesh's error
MOST_SEGMENTS = 800  # which take about a second
PROBES = np.append(0.0, np.geomspace(0.03, 3e4, 31))  # rad/s


def _is_easy(cell: Cell) -> bool:
    """A film before a graded diffusivity never is, as only a bound on its limiting current is known."""
    protons, _, oxygen = cell.profiles
    return not cell.current_density or (
        cell.current_density < EASY_LOAD * cell.limiting_current_density
        and not (cell.channel_span and cell.proton_drop * protons.mean(-1) > EASY_DROP)
        and not (cell.film_resistance and len(oxygen.factors) > 1)
    )


def refined(cell: Cell, method: Method) -> tuple[Method, bool]:
    """With what `method` leaves open set finely enough for 0.1 %, and whether that was reached.

    Near the limiting current the reaction forms a front that jumps through the layer somewhere along the
    channel. No rule foresees how sharp it is, so the resolution is raised until Z stops changing.
    """
    if method.coarseness != 1.0 or (method.cells and method.segments) or _is_easy(cell):
        return method, True
    best, count, z = method, method.segments, None
    with suppress(NoSteadyStateError):
        for step in range(REFINEMENTS + 1):
            finer = replace(method, segments=count, coarseness=0.7**step)
            before, z = z, cathode_impedance(state := find_steady_state(cell, finer), finer, PROBES)
            if before is not None and np.abs(before / z - 1.0).max() < AGREEMENT:
                return (finer if step > 1 else method), True
            best, count = finer, method.segments or 2 * len(state.segments.positions)
            if count > MOST_SEGMENTS and not method.segments:
                break
    return best, False


def impedance(cell: Cell, method: Method, frequency_hz: Floats, *, strict: bool = False) -> Complexes:
    """Z in Ω·cm² per cell. Short of 0.1 % it is the best there is, or if `strict` a NoSteadyStateError."""
    omega, (method, is_accurate) = 2.0 * math.pi * frequency_hz, refined(cell, method)
    if method.solver == "bvp":
        from eisfit.physics import bvp  # scipy.integrate is slow to import

        cathode = bvp.cathode_impedance(cell, method, omega)
    else:
        cathode = cathode_impedance(find_steady_state(cell, method), method, omega)[0]
    if strict and not is_accurate:
        raise NoSteadyStateError(
            f"operation.current_density = {cell.current_density:g} A/cm2 is so near to the most that this "
            "cell can carry that its spectrum cannot be computed to 0.1 %. Lower the current."
        )
    return with_series(cathode, values_of(cell), 1j * omega)
