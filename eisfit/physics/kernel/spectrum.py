"""The cathode's impedance about a steady state, one block of frequencies at a time."""

import math

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Integers
from eisfit.physics.kernel import lanes
from eisfit.physics.kernel.catalyst_layer import WORK_ROWS, freeze_cells, respond
from eisfit.physics.kernel.channel import TOTAL, add_channel
from eisfit.physics.kernel.gdl import fill_gdl_rows
from eisfit.physics.kernel.jit import ALL, FLAG, INDICES, ROW, STACK, TABLE, inlined, unit
from eisfit.physics.kernel.lanes import LANES, RESPONSE_ROWS, allocate, get, put
from eisfit.physics.kernel.layout import EXPONENT, FLOW, SPAN, TAFEL_SLOPE, pieces_of
from eisfit.physics.kernel.matrices import reciprocal, times


@inlined
def _fill_frequencies(omega: Floats, exponent: float, drive: Floats) -> float:
    """The rows iω and (iω)ⁿ for the first block of `omega`. Returns its highest frequency."""
    turn = 1j
    if exponent != 1.0:
        turn = complex(math.cos(0.5 * math.pi * exponent), math.sin(0.5 * math.pi * exponent))
    top = 0.0
    for lane in range(LANES):
        value = omega[min(lane, len(omega) - 1)]
        top = max(top, value)
        put(drive, lanes.I_OMEGA, lane, complex(0.0, value))
        put(drive, lanes.CHARGING, lane, times(value if exponent == 1.0 else value**exponent, turn))
    return top


@inlined
def _sum_segments(
    groups: Floats, currents: Floats, positions: Floats, weights: Floats, responses: Floats, work: Floats
) -> None:
    """Set the row TOTAL to the mean current that flows while the channel's oxygen stays as it is."""
    for lane in range(LANES):
        put(work, TOTAL, lane, 0j)
    for k in range(len(currents)):
        length = 1.0  # the segment's share of the channel
        if groups[FLOW] > 0.0:
            length = weights[k] * groups[FLOW] * math.exp(-groups[SPAN] * positions[k]) / currents[k]
        for lane in range(LANES):
            own = get(responses, k * RESPONSE_ROWS + lanes.CURRENT_Y, lane)
            put(work, TOTAL, lane, get(work, TOTAL, lane) + times(length, own))


@unit(TABLE, TABLE, INDICES, STACK, STACK, TABLE, ROW, ROW, ROW, INDICES, TABLE, FLAG, ROW, borrows=ALL)
def sweep(
    packed: Floats,
    x: Floats,
    piece_of: Integers,
    u: Floats,
    c: Floats,
    currents: Floats,
    positions: Floats,
    weights: Floats,
    step_widths: Floats,
    step_first: Integers,
    step_weights: Floats,
    local: bool,
    omega: Floats,
) -> Complexes:
    """Z = b · u(0) / mean(j) in Ω·cm², without the series elements, in the shape (variants, frequencies).

    `packed`, `u`, `c` and `currents` have a row for each variant of the cell. All share the mesh `x`.
    """
    drive, work = allocate(lanes.DRIVE_ROWS), allocate(WORK_ROWS)
    responses = allocate(RESPONSE_ROWS * len(x))
    impedance = np.empty((len(packed), len(omega)), np.complex128)
    layers = [
        freeze_cells(packed[v], pieces_of(packed[v]), x, piece_of, u[v], c[v]) for v in range(len(packed))
    ]
    for offset in range(0, len(omega), LANES):
        exponent, top, top_charging = -1.0, 0.0, 0.0
        for v in range(len(packed)):
            groups = packed[v]
            if groups[EXPONENT] != exponent:
                exponent = groups[EXPONENT]
                top = _fill_frequencies(omega[offset:], exponent, drive)
                top_charging = top**exponent
            fill_gdl_rows(groups, drive, work)
            for k in range(len(x)):
                respond(layers[v], k, drive, top, top_charging, work, responses)
            _sum_segments(groups, currents[v], positions, weights, responses, work)
            if groups[SPAN] > 0.0:
                add_channel(
                    groups,
                    positions,
                    currents[v],
                    step_widths,
                    step_first,
                    step_weights,
                    local,
                    drive,
                    responses,
                    work,
                )
            for lane in range(min(LANES, len(omega) - offset)):
                impedance[v, offset + lane] = times(groups[TAFEL_SLOPE], reciprocal(get(work, TOTAL, lane)))
    return impedance
