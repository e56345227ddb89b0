"""The cathode's impedance about a steady state, one block of frequencies at a time."""

import math

import numpy as np

from eisfit.arrays import Complexes, Floats, Integers
from eisfit.physics.kernel import lanes
from eisfit.physics.kernel.catalyst_layer import WORK_ROWS, freeze_cells, respond
from eisfit.physics.kernel.channel import TOTAL, add_channel
from eisfit.physics.kernel.gdl import fill_gdl_rows
from eisfit.physics.kernel.lanes import LANES, RESPONSE_ROWS, allocate, get, put
from eisfit.physics.kernel.layout import EXPONENT, FLOW, SPAN
from eisfit.physics.kernel.matrices import reciprocal, times


def sweep(
    groups: Floats,
    pieces: Floats,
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
    tafel_slope: float,
    omega: Floats,
) -> Complexes:
    """Z = b · u(0) / mean(j) in Ω·cm², without the series elements."""
    cells = freeze_cells(groups, pieces, x, piece_of, u, c)
    drive, work = allocate(lanes.DRIVE_ROWS), allocate(WORK_ROWS)
    responses = allocate(RESPONSE_ROWS * len(x))
    impedance = np.empty(len(omega), np.complex128)
    exponent = groups[EXPONENT]
    turn = (
        1j
        if exponent == 1.0
        else complex(math.cos(0.5 * math.pi * exponent), math.sin(0.5 * math.pi * exponent))
    )
    for offset in range(0, len(omega), LANES):
        used = min(LANES, len(omega) - offset)
        top = 0.0
        for lane in range(LANES):
            value = omega[offset + min(lane, used - 1)]
            top = max(top, value)
            put(drive, lanes.I_OMEGA, lane, complex(0.0, value))
            put(drive, lanes.CHARGING, lane, times(value if exponent == 1.0 else value**exponent, turn))
        fill_gdl_rows(groups, drive, work)
        for k in range(len(x)):
            respond(cells, k, drive, top, top**exponent, work, responses)

        for lane in range(LANES):
            put(work, TOTAL, lane, 0j)
        for k in range(len(x)):
            length = 1.0  # the segment's share of the channel
            if groups[FLOW] > 0.0:
                length = weights[k] * groups[FLOW] * math.exp(-groups[SPAN] * positions[k]) / currents[k]
            for lane in range(LANES):
                own = get(responses, k * RESPONSE_ROWS + lanes.CURRENT_Y, lane)
                put(work, TOTAL, lane, get(work, TOTAL, lane) + times(length, own))
        if groups[SPAN] > 0.0:
            add_channel(
                groups,
                positions,
                currents,
                step_widths,
                step_first,
                step_weights,
                local,
                drive,
                responses,
                work,
            )
        for lane in range(used):
            impedance[offset + lane] = times(tafel_slope, reciprocal(get(work, TOTAL, lane)))
    return impedance
