"""The Python side of the matrix model: pack a cell, choose the resolution, call the kernel."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from eisfit.arrays import Complexes, Floats, Integers
from eisfit.errors import NoSteadyStateError
from eisfit.physics.cell import Cell, Method, require_steady_state
from eisfit.physics.kernel.entry import solve_steady_state, sweep_frequencies
from eisfit.physics.kernel.layout import PROTON, START, STOP
from eisfit.physics.kernel.steady_state import COLD, HELD, WARM
from eisfit.physics.profiles import UNIFORM, common_breaks
from eisfit.physics.segments import Segments, lay_segments

MESH_STEP = 0.7  # the monitor's amount per element that gives 0.1 %; see docs/validation.md
SATURATION = 1e8  # layer's oxygen uptake over the GDL's, beyond which a segment is at its limit
MOST_SEGMENTS = 24  # unless the user asks for more
NO_SOLUTION = (np.empty((0, 0)), np.empty(0, np.int64), np.empty((0, 0)))


class SteadyState(NamedTuple):
    """The kernel's arrays, in the order in which `sweep_frequencies` takes them."""

    groups: Floats
    pieces: Floats
    x: Floats
    piece_of: Integers
    u: Floats
    c: Floats
    currents: Floats
    segments: Segments


def _groups(cell: Cell, charge: float) -> Floats:
    """In the order of kernel.layout."""
    if cell.current_density == 0.0:
        # No oxygen is coupled in, so any GDL closes its equation.
        return np.array((0.0, 0.0, 1.0, 0.0, 0.0, 0.0, cell.double_layer_exponent, 0.0))
    gdl_limit = charge * cell.gdl_oxygen_diffusivity / cell.gdl_thickness
    # The layer's uptake is at least about eᵘ or √(P eᵘ), whichever is less.
    uptake = SATURATION * gdl_limit
    diffusion = charge * cell.ccl_oxygen_diffusivity / cell.ccl_thickness
    return np.array(
        (
            cell.current_density * cell.inlet_excess,
            cell.channel_span,
            gdl_limit,
            cell.gdl_thickness**2 / cell.gdl_oxygen_diffusivity,
            charge * cell.ccl_thickness,
            charge * cell.channel_depth,
            cell.double_layer_exponent,
            math.log(uptake + uptake**2 / diffusion),
        )
    )


def _pieces(cell: Cell, charge: float) -> Floats:
    proton = cell.proton_conductivity * cell.tafel_slope / cell.ccl_thickness
    capacitance = cell.double_layer_capacitance * cell.tafel_slope * cell.ccl_thickness
    oxygen = charge * cell.ccl_oxygen_diffusivity / cell.ccl_thickness if charge else 1.0
    if cell.profiles == (UNIFORM, UNIFORM, UNIFORM):
        return np.array(
            ((0.0, 1.0, proton, proton, 0.0, capacitance, capacitance, 0.0, oxygen, oxygen, 0.0),)
        )
    rows = []
    for start, stop in pairwise(common_breaks(cell.profiles)):
        row = [start, stop]
        for scale, profile in zip((proton, capacitance, oxygen), cell.profiles, strict=True):
            left, right = profile.over(start, stop)
            row += (scale * left, scale * right, float(profile.geometric))
        rows.append(row)
    return np.array(rows)


def _segments_needed(cell: Cell, pieces: Floats) -> int:
    """A rule fitted to random cells, for about 0.03 %.

    Where the ohmic drop through the layer is many Tafel slopes, the reaction forms a front that moves
    along the channel and takes more segments to follow.
    """
    span = cell.channel_span
    if span < 0.01:
        return 1
    resistance = sum((row[STOP] - row[START]) / min(row[PROTON : PROTON + 2]) for row in pieces.tolist())
    drop = cell.current_density * cell.inlet_excess * resistance
    return min(math.ceil(1.3 + span * (2.1 + math.sqrt(max(drop - 3.0, 0.0)))), MOST_SEGMENTS)


def _pack(cell: Cell) -> tuple[Floats, Floats]:
    require_steady_state(cell)
    charge = cell.oxygen_charge if cell.current_density else 0.0
    return _groups(cell, charge), _pieces(cell, charge)


def _solve(
    packed: tuple[Floats, Floats], segments: Segments, method: Method, start: int, near: SteadyState | None
) -> SteadyState:
    (groups, pieces), step = packed, MESH_STEP * method.coarseness
    earlier = NO_SOLUTION if near is None else (near.x, near.piece_of, near.u)
    elements = (method.cells + 1) // 2 if method.cells else 0
    x, piece_of, u, c, currents, converged = solve_steady_state(
        groups, pieces, segments.positions, segments.weights, step, elements, start, *earlier
    )
    if not converged:
        mend = "Raise model.cells or leave it out" if method.cells else "Check the parameters and their units"
        raise NoSteadyStateError(f"The solver finds no steady state for this cell. {mend}.")
    return SteadyState(groups, pieces, x, piece_of, u, c, currents, segments)


def find_steady_state(cell: Cell, method: Method, near: SteadyState | None = None) -> SteadyState:
    """Solve from a cold start, or from the state `near` of a similar cell."""
    packed = _pack(cell)
    has_channel = cell.current_density > 0.0 and math.isfinite(cell.stoichiometry)
    count = (method.segments or _segments_needed(cell, packed[1])) if has_channel else 1
    if near is not None and 0 <= len(near.x) - count <= 1:
        return _solve(packed, near.segments, method, WARM, near)
    return _solve(packed, lay_segments(count, method.channel == "local"), method, COLD, None)


def restate(cell: Cell, method: Method, near: SteadyState, *, settled: bool = False) -> SteadyState:
    """For a slightly changed cell, on the same mesh, so that a difference quotient sees the physics alone.

    `settled` says that the change does not move the steady state.
    """
    packed = _pack(cell)
    if settled:
        return SteadyState._make(packed + near[2:])
    return _solve(packed, near.segments, method, HELD, near)


def steady_state_at(cell: Cell, positions: Floats, weights: Floats, cells: int) -> SteadyState:
    """The steady state at the points τ of another quadrature rule. Not for `cathode_impedance`."""
    segments = lay_segments(1, False)._replace(positions=positions, weights=weights)
    return _solve(_pack(cell), segments, Method(cells=cells), COLD, None)


def cathode_impedance(cell: Cell, method: Method, state: SteadyState, omega: Floats) -> Complexes:
    """Z in Ω·cm² without the series elements, at the angular frequencies `omega`."""
    positions, weights, steps = state.segments
    local = method.channel == "local"
    return sweep_frequencies(*state[:-1], positions, weights, *steps, local, cell.tafel_slope, omega)
