"""The Python side of the matrix model: pack a cell, choose the resolution, call the kernel."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Integers
from eisfit.base.errors import NoSteadyStateError
from eisfit.physics.cell import Cell, Method, require_steady_state
from eisfit.physics.interpolation import Nodes, thinned
from eisfit.physics.kernel import packing
from eisfit.physics.kernel.layout import SPAN
from eisfit.physics.kernel.model import Model
from eisfit.physics.kernel.spectrum import sweep
from eisfit.physics.kernel.steady_state import COLD, solve
from eisfit.physics.segments import COUPLED_PAIRS, Segments, lay_segments
from eisfit.physics.vector import as_vector, outline

MESH_STEP = 0.7  # the monitor's amount per element that gives 0.1 %; see docs/validation.md
MESH_ERROR = 3e-5  # of a whole cell's |Z|, typical of that mesh; it goes with the fourth power of the step
COARSEST = 2.3  # beyond it a layer has too few elements for that law
NO_SOLUTION = (np.empty((0, 0)), np.empty(0, np.int64), np.empty((0, 0)))


class SteadyState(NamedTuple):
    """The kernel's arrays, in the order in which `sweep` takes them. There is one variant."""

    packed: Floats  # (variants, numbers)
    x: Floats  # (segments, points)
    piece_of: Integers
    u: Floats  # (variants, segments, points)
    c: Floats  # likewise
    currents: Floats  # (variants, segments)
    segments: Segments


def pack(cell: Cell) -> Floats:
    return packing.pack(as_vector(cell), outline(cell))


def segments_for(packed: Floats, method: Method) -> Segments:
    count = (method.segments or packing.segments_needed(packed, method.coarseness)) if packed[SPAN] else 1
    return lay_segments(
        count, method.channel == "local", math.ceil(COUPLED_PAIRS / max(method.coarseness, 1.0))
    )


def mesh_for(method: Method) -> tuple[float, int]:
    """The step and the count of elements, as `kernel.mesh.plan` takes them."""
    return MESH_STEP * method.coarseness, (method.cells + 1) // 2 if method.cells else 0


def coarsened(method: Method, error: float) -> Method:
    """One that is quicker, and off by about `error` of |Z|."""
    coarseness = min(max((error / MESH_ERROR) ** 0.25, 1.0), COARSEST)
    return replace(method, cells=None, segments=None, coarseness=coarseness)


def compiled_model(
    cell: Cell, method: Method, omega: Floats, error: float = 0.0, stated_area: float = 0.0
) -> Model:
    """For cells like this one, at rising `omega`. To be quicker it may be off by about `error` of |Z|."""
    method = coarsened(method, error) if error else method
    positions, weights, steps = segments_for(pack(cell), method)
    channel = (positions, weights, *steps, method.channel == "local")
    nodes = thinned(omega) if error else Nodes(omega)
    return Model(outline(cell), *channel, *mesh_for(method), *nodes, omega, stated_area)


def find_steady_state(cell: Cell, method: Method, segments: Segments | None = None) -> SteadyState:
    require_steady_state(cell)
    packed = pack(cell)[None]
    segments = segments or segments_for(packed[0], method)
    step, elements = mesh_for(method)
    x, piece_of, u, c, currents, converged = solve(
        packed, segments.positions, segments.weights, step, elements, COLD, *NO_SOLUTION
    )
    if not converged:
        mend = "Raise model.cells or leave it out" if method.cells else "Check the parameters and their units"
        raise NoSteadyStateError(f"The solver finds no steady state for this cell. {mend}.")
    return SteadyState(packed, x, piece_of, u, c, currents, segments)


def cathode_impedance(state: SteadyState, method: Method, omega: Floats) -> Complexes:
    """Z in Ω·cm² without the series elements, in the shape (variants, angular frequencies)."""
    positions, weights, steps = state.segments
    return sweep(*state[:-1], positions, weights, *steps, method.channel == "local", omega)
