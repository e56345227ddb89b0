"""The Python side of the matrix model: pack a cell, choose the resolution, call the kernel."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from eisfit.arrays import Complexes, Floats, Integers
from eisfit.errors import NoSteadyStateError
from eisfit.physics.cell import Cell, Method, require_steady_state
from eisfit.physics.kernel.entry import solve_steady_state, sweep_frequencies
from eisfit.physics.kernel.layout import FLOW, GROUPS, PIECE_COLUMNS, PROTON, SPAN, START, STOP
from eisfit.physics.kernel.steady_state import COLD, HELD, WARM
from eisfit.physics.profiles import UNIFORM, common_breaks
from eisfit.physics.segments import Segments, lay_segments

MESH_STEP = 0.7  # the monitor's amount per element that gives 0.1 %; see docs/validation.md
SATURATION = 1e8  # layer's oxygen uptake over the GDL's, beyond which a segment is at its limit
MOST_SEGMENTS = 24  # unless the user asks for more
NO_SOLUTION = (np.empty((0, 0)), np.empty(0, np.int64), np.empty((0, 0)))
_ALL_UNIFORM = (UNIFORM, UNIFORM, UNIFORM)


class SteadyState(NamedTuple):
    """The kernel's arrays, in the order in which `sweep_frequencies` takes them.

    They hold one cell, or several slightly different variants of it on one mesh.
    """

    packed: Floats  # (variants, numbers)
    x: Floats  # (segments, points)
    piece_of: Integers
    u: Floats  # (variants, segments, points)
    c: Floats  # likewise
    currents: Floats  # (variants, segments)
    segments: Segments


def _groups(cell: Cell, charge: float) -> list[float]:
    """In the order of kernel.layout."""
    slope, exponent = cell.tafel_slope, cell.double_layer_exponent
    if cell.current_density == 0.0:
        # No oxygen is coupled in, so any GDL closes its equation.
        return [0.0, 0.0, 1.0, 0.0, 0.0, 0.0, exponent, 0.0, cell.leak_conductance * slope, slope]
    gdl_limit = charge * cell.gdl_oxygen_diffusivity / cell.gdl_thickness
    # The layer's uptake is at least about eᵘ or √(P eᵘ), whichever is less.
    uptake = SATURATION * gdl_limit
    diffusion = charge * cell.ccl_oxygen_diffusivity / cell.ccl_thickness
    return [
        cell.current_density * cell.inlet_excess,
        cell.channel_span,
        gdl_limit,
        cell.gdl_porosity * cell.gdl_thickness**2 / cell.gdl_oxygen_diffusivity,
        charge * cell.ccl_porosity * cell.ccl_thickness,
        charge * cell.channel_depth,
        exponent,
        # Rounded, so that a slight change of the cell leaves this limit where it is.
        math.ceil(math.log(uptake + uptake**2 / diffusion)),
        0.0,
        slope,
    ]


def _pieces(cell: Cell, charge: float) -> list[float]:
    proton = cell.proton_conductivity * cell.tafel_slope / cell.ccl_thickness
    capacitance = cell.double_layer_capacitance * cell.tafel_slope * cell.ccl_thickness
    oxygen = charge * cell.ccl_oxygen_diffusivity / cell.ccl_thickness if charge else 1.0
    if cell.profiles == _ALL_UNIFORM:
        return [0.0, 1.0, proton, proton, 0.0, capacitance, capacitance, 0.0, oxygen, oxygen, 0.0]
    numbers: list[float] = []
    for start, stop in pairwise(common_breaks(cell.profiles)):
        numbers += (start, stop)
        for scale, profile in zip((proton, capacitance, oxygen), cell.profiles, strict=True):
            left, right = profile.over(start, stop)
            numbers += (scale * left, scale * right, float(profile.geometric))
    return numbers


def pack(cell: Cell) -> list[float]:
    """The numbers that the kernel needs, whether or not the cell has a steady state."""
    charge = cell.oxygen_charge if cell.current_density else 0.0
    return _groups(cell, charge) + _pieces(cell, charge)


def _segments_needed(packed: list[float], coarseness: float) -> int:
    """A rule fitted to random cells, for about 0.03 %.

    Where the ohmic drop through the layer is many Tafel slopes, the reaction forms a front that moves
    along the channel and takes more segments to follow.
    """
    span = packed[SPAN]
    if span < 0.01:
        return 1
    resistance = 0.0
    for row in range(GROUPS, len(packed), PIECE_COLUMNS):
        width = packed[row + STOP] - packed[row + START]
        resistance += width / min(packed[row + PROTON], packed[row + PROTON + 1])
    drop = packed[FLOW] * resistance
    needed = 1.3 + span * (2.1 + math.sqrt(max(drop - 3.0, 0.0))) / coarseness
    return min(math.ceil(needed), MOST_SEGMENTS)


def _solve(
    packed: Floats, segments: Segments, method: Method, start: int, near: SteadyState | None
) -> SteadyState:
    earlier = NO_SOLUTION if near is None else (near.x, near.piece_of, near.u[0])
    elements = (method.cells + 1) // 2 if method.cells else 0
    x, piece_of, u, c, currents, converged = solve_steady_state(
        packed, segments.positions, segments.weights, MESH_STEP * method.coarseness, elements, start, *earlier
    )
    if not converged:
        mend = "Raise model.cells or leave it out" if method.cells else "Check the parameters and their units"
        raise NoSteadyStateError(f"The solver finds no steady state for this cell. {mend}.")
    return SteadyState(packed, x, piece_of, u, c, currents, segments)


def find_steady_state(cell: Cell, method: Method, near: SteadyState | None = None) -> SteadyState:
    """Solve from a cold start, or from the state `near` of a similar cell."""
    require_steady_state(cell)
    packed = pack(cell)
    count = (method.segments or _segments_needed(packed, method.coarseness)) if packed[SPAN] else 1
    if near is not None and 0 <= len(near.x) - count <= 1:
        return _solve(np.array([packed]), near.segments, method, WARM, near)
    return _solve(np.array([packed]), lay_segments(count, method.channel == "local"), method, COLD, None)


def restate(variants: Floats, method: Method, near: SteadyState) -> SteadyState:
    """For slightly changed cells, packed one to a row.

    They keep the mesh of `near`, so that a difference quotient sees the physics alone.
    """
    return _solve(variants, near.segments, method, HELD, near)


def steady_state_at(cell: Cell, positions: Floats, weights: Floats, cells: int) -> SteadyState:
    """The steady state at the points τ of another quadrature rule. Not for `cathode_impedance`."""
    require_steady_state(cell)
    segments = lay_segments(1, False)._replace(positions=positions, weights=weights)
    return _solve(np.array([pack(cell)]), segments, Method(cells=cells), COLD, None)


def cathode_impedance(state: SteadyState, method: Method, omega: Floats) -> Complexes:
    """Z in Ω·cm² without the series elements, in the shape (variants, angular frequencies)."""
    positions, weights, steps = state.segments
    return sweep_frequencies(*state[:-1], positions, weights, *steps, method.channel == "local", omega)
