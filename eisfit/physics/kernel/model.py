"""The whole cell at fixed frequencies: its impedance, and the slopes of that by the quantities that vary."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

from eisfit.base.arrays import Complexes, Floats, Integers
from eisfit.physics import series
from eisfit.physics.kernel import packing
from eisfit.physics.kernel.jit import (
    ALL,
    COMPLEX_ROW,
    FLAG,
    INDICES,
    INTEGER,
    IS_COMPILED,
    REAL,
    ROW,
    TABLE,
    compiled,
    inlined,
    record,
    unit,
)
from eisfit.physics.kernel.layout import FASTEST, FLOW, LARGEST_U, TAFEL_SLOPE
from eisfit.physics.kernel.matrices import times
from eisfit.physics.kernel.packing import AREA, loading, pack
from eisfit.physics.kernel.spectrum import sweep
from eisfit.physics.kernel.steady_state import COLD, HELD, WARM, solve
from eisfit.physics.supply import LIMIT_MARGIN
from eisfit.physics.vector import SLOT

LARGEST_DROP = 200.0  # through the layer, in Tafel slopes: no cell works there, and the solver crawls
_THICKNESS, _SERIES_START = SLOT["ccl_thickness"], SLOT[series.NAMES[0]]


class Model(NamedTuple):
    """What stays the same from one evaluation to the next."""

    outline: Floats  # of `physics.vector`
    positions: Floats  # this and the next four are those of `physics.segments`
    weights: Floats
    step_widths: Floats
    step_first: Integers
    step_weights: Floats
    local: bool  # the paper's channel
    mesh_step: float  # this and the next are those of `mesh.plan`
    elements: int
    nodes: Floats  # this and the next two are `interpolation.Nodes`. The last node is the fastest
    spread: Floats
    slope_spread: Floats
    omega: Floats
    stated_area: float  # by which data in Ω were scaled, if the area varies; else 0


class State(NamedTuple):
    """A solution. Without a steady state its `impedance` is empty."""

    packed: Floats
    x: Floats
    piece_of: Integers
    u: Floats
    cathode: Complexes  # at the nodes
    impedance: Complexes  # Ω·cm² per cell, at `omega`


MODEL = record(Model, TABLE, ROW, ROW, ROW, INDICES, TABLE, FLAG, REAL, INTEGER, ROW, TABLE, TABLE, ROW, REAL)
STATE = record(State, ROW, TABLE, INDICES, TABLE, COMPLEX_ROW, COMPLEX_ROW)


def _chained(index: int, element: series.Element, rest: Callable[..., None]) -> Callable[..., None]:
    slots, formula = tuple(SLOT[name] for name in element.quantities), compiled(element.formula)
    # From a tuple, the compiler can take what does not depend on the frequency out of the loop.
    fixed: Any = to_fixed_tuple if IS_COMPILED else lambda own, size: tuple(own[:size])
    size = len(slots)

    def fill(which: int, own: Floats, omega: Floats, z: Complexes) -> None:
        if which != index:
            return rest(which, own, omega, z)
        held = fixed(own, size)
        for i in range(len(omega)):
            z[i] = formula(complex(0.0, omega[i]), held) if held[0] != 0.0 else 0j

    fill.__qualname__ = f"fill_{type(element).__name__}"
    return inlined(fill)


_fill_element: Any = inlined(lambda which, own, omega, z: None)
# A row for each element: the slots of its quantities, and then −1.
_ELEMENT_SLOTS = np.full((len(series.ELEMENTS), max(len(one.quantities) for one in series.ELEMENTS)), -1)
for _index, _element in enumerate(series.ELEMENTS):
    _fill_element = _chained(_index, _element, _fill_element)
    _ELEMENT_SLOTS[_index, : len(_element.quantities)] = [SLOT[name] for name in _element.quantities]


@unit(ROW, INDICES, ROW, ROW, from_python=False, borrows=ALL)
def _in_series(values: Floats, varied: Integers, steps: Floats, omega: Floats) -> Complexes:
    """What a step of each of the slots `varied` adds to the series elements, and then their impedance."""
    total = np.zeros((len(varied) + 1, len(omega)), np.complex128)
    own, z = np.empty(_ELEMENT_SLOTS.shape[1]), np.empty((2, len(omega)), np.complex128)
    for which in range(len(_ELEMENT_SLOTS) - 1, -1, -1):
        for row in range(-1, len(varied)):
            acts = row < 0
            for place in range(len(own)):
                own[place] = values[_ELEMENT_SLOTS[which, place]]
                if row >= 0 and _ELEMENT_SLOTS[which, place] == varied[row]:
                    own[place], acts = own[place] + steps[row], True
            if acts:
                _fill_element(which, own, omega, z[min(row + 1, 1)])
                for i in range(len(omega)):
                    total[row, i] += z[0, i] if row < 0 else z[1, i] - z[0, i]
    return total


@unit(TABLE, COMPLEX_ROW, COMPLEX_ROW, from_python=False, borrows=ALL)
def _add_interpolated(spread: Floats, at_nodes: Complexes, total: Complexes) -> None:
    for node in range(len(at_nodes)):
        if len(spread):
            for i in range(len(total)):
                total[i] += times(spread[node, i], at_nodes[node])
        else:
            total[node] += at_nodes[node]


@unit()
def no_state() -> State:
    mesh, none = np.empty((0, 0)), np.empty(0, np.complex128)
    return State(np.empty(0), mesh, np.empty(0, np.int64), mesh, none, none)


@unit(MODEL, TABLE, INTEGER, STATE, ROW, from_python=False, borrows=(0, 1))
def _cathodes(
    model: Model, variants: Floats, start: int, near: State, nodes: Floats
) -> tuple[Floats, Integers, Floats, Complexes]:
    """The mesh, its pieces, and u and Z for each packed variant. Z has no rows without a steady state."""
    _, positions, weights, widths, first, blend, local, step, elements = model[:9]
    x, piece_of, u, c, currents, converged = solve(
        variants, positions, weights, step, elements, start, near.x, near.piece_of, near.u
    )
    if not (converged and len(nodes)):
        return x, piece_of, u, np.empty((len(u) * converged, 0), np.complex128)
    z = sweep(variants, x, piece_of, u, c, currents, positions, weights, widths, first, blend, local, nodes)
    return x, piece_of, u, z


@unit(MODEL, ROW, STATE, borrows=(0, 1))
def evaluate(model: Model, values: Floats, near: State) -> State:
    """`near` is the solution for similar values, or `no_state()`."""
    packed = pack(values, model.outline)
    drop = packed[FLOW] * values[_THICKNESS] / (values[packing.CONDUCTIVITY] * packed[TAFEL_SLOPE])
    if not (loading(packed) < 1.0 - LIMIT_MARGIN and drop < LARGEST_DROP):
        return no_state()
    packed[FASTEST] = model.nodes[-1]
    start = WARM if len(near.impedance) else COLD
    x, piece_of, u, cathode = _cathodes(model, packed.reshape((1, len(packed))), start, near, model.nodes)
    if not len(cathode):
        return no_state()
    total = _in_series(values, piece_of[:0], packed[:0], model.omega)[0]
    _add_interpolated(model.spread, cathode[0], total)
    if model.stated_area:
        for i in range(len(total)):
            total[i] = times(model.stated_area / values[AREA], total[i])
    return State(packed, x, piece_of, u[0], cathode[0], total)


@unit(MODEL, TABLE, INTEGER)
def cathodes_of(model: Model, cells: Floats, nudged: int) -> tuple[Complexes, Floats]:
    """Z without the series elements, and u at the membrane, for each row of values; NaN without a solution.

    The `nudged` rows after the first differ slightly from it and keep its mesh, to give derivatives.
    """
    z, at_membrane = np.empty((len(cells), len(model.nodes)), np.complex128), np.empty(len(cells))
    packed, near, first = np.empty((len(cells), len(pack(cells[0], model.outline)))), no_state(), 0
    for row in range(len(cells)):
        own = pack(cells[row], model.outline)
        own[FASTEST], at_membrane[row] = model.nodes[-1] if len(model.nodes) else 0.0, np.nan
        for i in range(len(own)):
            packed[row, i] = own[i]
        for node in range(len(model.nodes)):
            z[row, node] = np.nan
    while first < len(cells):
        stop = first + 1 if first else nudged + 1
        if loading(packed[first]) < 1.0 - LIMIT_MARGIN:
            start = WARM if len(near.x) else COLD
            x, piece_of, u, found = _cathodes(model, packed[first:stop], start, near, model.nodes)
            for row in range(len(found)):
                at_membrane[first + row] = u[row, 0, 0]
                for node in range(len(model.nodes)):
                    z[first + row, node] = found[row, node]
            if len(found) and not first:
                near = State(packed[0], x, piece_of, u[0], found[0], found[0])
        first = stop
    return z, at_membrane


@inlined
def _row_of(slots: Integers, slot: int) -> int:
    for row in range(len(slots)):
        if slots[row] == slot:
            return row
    return -1


@compiled
def _cathode_slopes(
    model: Model, values: Floats, slots: Integers, strides: Floats, step: float, state: State
) -> Complexes:
    """Difference quotients on the mesh of `state`, so that they see the physics alone.

    Two need no sweep: Z/b depends on b only through σb and C_dl b, and n enters only through sⁿ C_dl.
    """
    charge, protons = _row_of(slots, packing.CHARGE), _row_of(slots, packing.CONDUCTIVITY)
    slope = _row_of(slots, packing.SLOPE) if min(charge, protons) >= 0 else -1
    exponent = _row_of(slots, packing.EXPONENT) if charge >= 0 else -1
    variants, rows = np.empty((len(slots), len(state.packed))), np.empty(len(slots), np.int64)
    steps, count = np.empty(len(slots)), 0
    for row in range(len(slots)):
        if row in (slope, exponent) or _SERIES_START <= slots[row] < packing.CURRENT:
            continue
        before, differs, way = values[slots[row]], False, step
        for _ in range(2):  # at the limiting current a quantity has a steady state on one side only
            values[slots[row]] = before + way * strides[row]
            packed = pack(values, model.outline)
            if loading(packed) < 1.0 - LIMIT_MARGIN:
                break
            way = -way
        values[slots[row]] = before
        packed[LARGEST_U], packed[FASTEST] = state.packed[LARGEST_U], state.packed[FASTEST]
        for i in range(len(packed)):
            variants[count, i], differs = packed[i], differs or packed[i] != state.packed[i]
        rows[count], steps[count] = row, way
        count += differs
    nodes, base = model.nodes[len(model.slope_spread) :], state.cathode[len(model.slope_spread) :]
    found = np.zeros((len(slots), len(nodes)), np.complex128)
    moved = _cathodes(model, variants[:count], HELD, state, nodes)[3] if count else found[:0]
    for node in range(len(nodes)):
        for v in range(len(moved)):
            found[rows[v], node] = times(1.0 / steps[v], moved[v, node] - base[node])
        if slope >= 0:
            found[slope, node] = base[node] + found[protons, node] + found[charge, node]
        if exponent >= 0:
            log_s = complex(math.log(nodes[node]), 0.5 * math.pi)
            found[exponent, node] = times(strides[exponent], log_s * found[charge, node])
    return found


@unit(MODEL, ROW, INDICES, ROW, REAL, STATE, from_python=False, borrows=ALL)
def slopes(
    model: Model, values: Floats, slots: Integers, strides: Floats, step: float, state: State
) -> Complexes:
    """stride · ∂Z/∂value for each of `slots`, in the shape (slots, points), by steps of `step` strides.

    The stride of a positive quantity must be its value.
    """
    cathode = _cathode_slopes(model, values, slots, strides, step, state)
    steps = np.empty(len(slots))
    for row in range(len(slots)):
        steps[row] = step * strides[row]
    found = _in_series(values, slots, steps, model.omega)[:-1]
    for row in range(len(slots)):
        slot, before, own = slots[row], values[slots[row]], found[row]
        for i in range(len(own)):
            own[i] = times(1.0 / step, own[i])
        if cathode[row, 0] != 0.0:
            _add_interpolated(model.slope_spread, cathode[row], own)
        if model.stated_area:
            for i in range(len(own)):
                own[i] = times(model.stated_area / values[AREA], own[i])
                if slot == AREA:
                    own[i] -= times(strides[row] / before, state.impedance[i])
    return found
