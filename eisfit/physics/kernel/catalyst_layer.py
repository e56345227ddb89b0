"""The small-signal response of one segment: a Riccati sweep through its cells, closed by the GDL.

At each face the sweep holds what lies on the membrane's side, for a current j through the membrane:

    (S u′, P c′) = Y v − s j        u(0) = p · v + z j        v = (u, c) at that face
"""

import math

import numpy as np

from eisfit.base.arrays import Floats, Integers
from eisfit.physics.kernel import lanes
from eisfit.physics.kernel.jit import compiled, inlined
from eisfit.physics.kernel.lanes import LANES, get, get_matrix, get_vector, put, put_matrix, put_vector
from eisfit.physics.kernel.layout import (
    CAPACITANCE,
    LAYER_STORAGE,
    LEAK,
    OXYGEN,
    PROTON,
    across_element,
    mean_and_rise,
    past_film,
    rate_constant,
    resistivity,
)
from eisfit.physics.kernel.matrices import (
    add,
    dot,
    inverse,
    product,
    reciprocal,
    row_times,
    times,
    times_column,
)
from eisfit.physics.kernel.transfer import PADE_RADIUS, as_matrix, doubled, pade_coth, pi_network

# Rows of the block `work`.
Y, S, P, Z = 0, 4, 6, 8
MU, HALF_GAP, DELTA, COTH = 9, 10, 11, 12
WORK_ROWS = 14

# A cell's coefficients, each integrated over its width. RATE is ∂R/∂u, and RATE_CONSTANT ∂R/∂c.
PROTON_RESISTANCE, OXYGEN_RESISTANCE, CHARGE, RATE, RATE_CONSTANT, STORAGE, LEAKAGE = range(7)
DEAD_CELL = 1e3  # (width / oxygen penetration depth)²; a cell is opaque long before this


@inlined
def _split(cells: Floats, k: int, e: int, column: int, width: float, f: tuple[float, float]) -> None:
    """Give an element's two cells the constants that keep the mean and the first moment of f.

    This makes the paper's frozen coefficients a method of fourth order at no extra cost.
    """
    mean, rise = f
    tilt = max(-0.99 * mean, min(rise / 3.0, 0.99 * mean))
    cells[k, 2 * e, column] = 0.5 * width * (mean - tilt)
    cells[k, 2 * e + 1, column] = 0.5 * width * (mean + tilt)


@compiled
def freeze_cells(
    groups: Floats, pieces: Floats, x: Floats, piece_of: Integers, u: Floats, c: Floats
) -> Floats:
    """The coefficients of every cell, in the shape (segments, cells, 7)."""
    cells = np.empty((len(x), 2 * len(piece_of), 7))
    for k in range(len(x)):
        constants = (0.0, 0.0, rate_constant(groups, u[k, 0]))
        for e in range(len(piece_of)):
            i, piece = 2 * e, piece_of[e]
            start, stop = x[k, i], x[k, i + 2]
            width = stop - start
            constants = (constants[2], rate_constant(groups, u[k, i + 1]), rate_constant(groups, u[k, i + 2]))
            rates = (
                constants[0] * past_film(groups, constants[0]) * c[k, i],
                constants[1] * past_film(groups, constants[1]) * c[k, i + 1],
                constants[2] * past_film(groups, constants[2]) * c[k, i + 2],
            )
            charge = across_element(pieces, piece, CAPACITANCE, start, stop)
            _split(cells, k, e, PROTON_RESISTANCE, width, resistivity(pieces, piece, PROTON, start, stop))
            _split(cells, k, e, OXYGEN_RESISTANCE, width, resistivity(pieces, piece, OXYGEN, start, stop))
            _split(cells, k, e, CHARGE, width, mean_and_rise(charge))
            _split(cells, k, e, RATE, width, mean_and_rise(rates))
            _split(cells, k, e, RATE_CONSTANT, width, mean_and_rise(constants))
            for n in (i, i + 1):
                opaque = DEAD_CELL / cells[k, n, OXYGEN_RESISTANCE]
                if cells[k, n, RATE_CONSTANT] > opaque:
                    cells[k, n, RATE] *= opaque / cells[k, n, RATE_CONSTANT]
                    cells[k, n, RATE_CONSTANT] = opaque
                cells[k, n, STORAGE] = 0.5 * width * groups[LAYER_STORAGE]
                cells[k, n, LEAKAGE] = 0.5 * width * groups[LEAK]
    return cells


@inlined
def _add_cell(
    cells: Floats, k: int, n: int, drive: Floats, top_omega: float, top_charging: float, work: Floats
) -> None:
    """Move the sweep across cell n. The two `top` values are the block's largest |iω| and |(iω)ⁿ|."""
    proton, oxygen = 1.0 / cells[k, n, PROTON_RESISTANCE], 1.0 / cells[k, n, OXYGEN_RESISTANCE]
    rate, constant = cells[k, n, RATE], cells[k, n, RATE_CONSTANT]
    charge, storage = cells[k, n, CHARGE], cells[k, n, STORAGE]
    faradaic = rate + cells[k, n, LEAKAGE]

    # 4W = K⁻¹ ((R + G + iωQ, eᵘ), (R, eᵘ + iωM)). Halve the cell until the approximant holds.
    size = max((faradaic + top_charging * charge) / proton, (constant + top_omega * storage) / oxygen)
    size += math.sqrt(rate * constant / (proton * oxygen))
    shrink, halvings = 0.25, 0
    while size * shrink > PADE_RADIUS and halvings < 100:
        shrink *= 0.25
        halvings += 1
    first, second = shrink / proton, shrink / oxygen
    upper, lower = first * constant, second * rate

    for lane in range(LANES):
        w11 = first * faradaic + times(first * charge, get(drive, lanes.CHARGING, lane))
        w22 = second * constant + times(second * storage, get(drive, lanes.I_OMEGA, lane))
        mu, half_gap = times(0.5, w11 + w22), times(0.5, w11 - w22)
        delta = half_gap * half_gap + upper * lower
        put(work, MU, lane, mu)
        put(work, HALF_GAP, lane, half_gap)
        put(work, DELTA, lane, delta)
        put_vector(work, COTH, lane, pade_coth(mu, delta))

    growth = 1.0
    for _ in range(halvings):
        for lane in range(LANES):
            q = doubled(get_vector(work, COTH, lane), growth, get(work, MU, lane), get(work, DELTA, lane))
            put_vector(work, COTH, lane, q)
        growth *= 4.0

    for lane in range(LANES):
        coth = as_matrix(get_vector(work, COTH, lane), get(work, HALF_GAP, lane), upper, lower)
        charging = 0.5 * faradaic + times(0.5 * charge, get(drive, lanes.CHARGING, lane))
        storing = 0.5 * constant + times(0.5 * storage, get(drive, lanes.I_OMEGA, lane))
        shunt, series = pi_network(coth, (charging, 0.5 * constant, 0.5 * rate, storing), proton, oxygen)

        behind = add(get_matrix(work, Y, lane), shunt)
        divider = inverse(add(behind, series))
        passed = product(series, divider)
        s, p = get_vector(work, S, lane), row_times(get_vector(work, P, lane), divider)
        put_matrix(work, Y, lane, add(product(passed, behind), shunt))
        put_vector(work, S, lane, times_column(passed, s))
        put_vector(work, P, lane, row_times(p, series))
        put(work, Z, lane, get(work, Z, lane) + dot(p, s))


@inlined
def respond(
    cells: Floats,
    k: int,
    drive: Floats,
    top_omega: float,
    top_charging: float,
    work: Floats,
    responses: Floats,
) -> None:
    """Write the rows of segment k in `responses`."""
    for lane in range(LANES):
        put_matrix(work, Y, lane, (0j, 0j, 0j, 0j))
        put_vector(work, S, lane, (1.0 + 0j, 0j))
        put_vector(work, P, lane, (1.0 + 0j, 0j))
        put(work, Z, lane, 0j)
    for n in range(cells.shape[1]):
        _add_cell(cells, k, n, drive, top_omega, top_charging, work)

    # At the GDL no protons pass, and c = β c_h − α n.
    row = k * lanes.RESPONSE_ROWS
    for lane in range(LANES):
        y, s, p = get_matrix(work, Y, lane), get_vector(work, S, lane), get_vector(work, P, lane)
        alpha, beta = get(drive, lanes.GDL_ALPHA, lane), get(drive, lanes.GDL_BETA, lane)
        closure = inverse((y[0], y[1], alpha * y[2], 1.0 + alpha * y[3]))
        per_current = times_column(closure, (s[0], alpha * s[1]))
        per_oxygen = (closure[1] * beta, closure[3] * beta)
        current_y = reciprocal(get(work, Z, lane) + dot(p, per_current))
        current_k = -current_y * dot(p, per_oxygen)
        flux_per_current = dot((y[2], y[3]), per_current) - s[1]
        flux_g = dot((y[2], y[3]), per_oxygen) + flux_per_current * current_k
        put_matrix(responses, row, lane, (current_y, current_k, flux_per_current * current_y, flux_g))
