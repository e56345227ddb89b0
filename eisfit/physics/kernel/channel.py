"""What the oxygen perturbation w in the channel adds to the mean current, for u = 1 at the membrane.

    λJ dw/dz = −ζ w − β n,   w(0) = 0,   n = a + g w

Every step uses the exact exponential, so the fast oscillation along z needs no resolving.
"""

import math

from eisfit.base.arrays import Floats, Integers
from eisfit.physics.kernel import lanes
from eisfit.physics.kernel.decay import DECAY, DECAY_ROWS, EXPONENT, PHI1, PHI2, decay
from eisfit.physics.kernel.jit import inlined
from eisfit.physics.kernel.lanes import LANES, RESPONSE_ROWS, get, get_matrix, put, put_matrix
from eisfit.physics.kernel.layout import FLOW, SPAN
from eisfit.physics.kernel.matrices import reciprocal, times

# Further rows of `work`. BLEND is the first of RESPONSE_ROWS; TOTAL is the cell's mean current.
BLEND, CARRIED, TOTAL = DECAY_ROWS, DECAY_ROWS + RESPONSE_ROWS, DECAY_ROWS + RESPONSE_ROWS + 1


@inlined
def _blend(responses: Floats, first: int, weights: Floats, step: int, work: Floats) -> None:
    """Interpolate all rows of the segments to one step."""
    length = 2 * RESPONSE_ROWS * LANES
    target = work[2 * BLEND * LANES :]
    for i in range(length):
        target[i] = 0.0
    for m in range(weights.shape[1]):
        weight = weights[step, m]
        if weight != 0.0:
            source = responses[(first + m) * length :]
            for i in range(length):
                target[i] += weight * source[i]


@inlined
def _advance(work: Floats, lane: int, gained: complex) -> complex:
    """Step dw/dt = −m w + gained from t = 0 to 1. Returns the mean of w."""
    start, phi1 = get(work, CARRIED, lane), get(work, PHI1, lane)
    put(work, CARRIED, lane, start * get(work, DECAY, lane) + gained * phi1)
    return start * phi1 + gained * get(work, PHI2, lane)


@inlined
def _prepare(
    groups: Floats, positions: Floats, currents: Floats, local: bool, drive: Floats, responses: Floats
) -> None:
    """Turn each segment's response into the coefficients of its channel equation in τ, in place."""
    span = groups[SPAN]
    for k in range(len(positions)):
        oxygen = math.exp(-span * positions[k])
        slowness = span * oxygen / currents[k]  # (dz/dτ) / λJ
        length = groups[FLOW] * oxygen / currents[k]  # dz/dτ
        for lane in range(LANES):
            _, current_k, flux_a, flux_g = get_matrix(responses, k * RESPONSE_ROWS, lane)
            beta, zeta = get(drive, lanes.GDL_BETA, lane), get(drive, lanes.GDL_ZETA, lane)
            if local:
                rows = (
                    times(slowness, zeta),
                    times(-slowness, beta),
                    times(length, current_k * flux_a),
                    flux_g,
                )
            else:
                # For w / c_h, whose coefficients vary least along the channel.
                loss = times(slowness, zeta + beta * flux_g) - span
                rows = (loss, times(-slowness / oxygen, beta * flux_a), times(length * oxygen, current_k), 0j)
            put_matrix(responses, k * RESPONSE_ROWS, lane, rows)


@inlined
def add_channel(
    groups: Floats,
    positions: Floats,
    currents: Floats,
    widths: Floats,
    first: Integers,
    weights: Floats,
    local: bool,
    drive: Floats,
    responses: Floats,
    work: Floats,
) -> None:
    """Add the mean of k w to the row TOTAL.

    The paper's local form takes the flux upstream to be the local one: w = F n, where F answers n = 1.
    """
    _prepare(groups, positions, currents, local, drive, responses)
    for lane in range(LANES):
        put(work, CARRIED, lane, 0j)
    for step in range(len(widths)):
        width = widths[step]
        _blend(responses, first[step], weights, step, work)
        for lane in range(LANES):
            put(work, EXPONENT, lane, times(width, get(work, BLEND, lane)))
        decay(work)
        for lane in range(LANES):
            _, source, effect, feedback = get_matrix(work, BLEND, lane)
            mean = _advance(work, lane, times(width, source))
            added = effect * mean * reciprocal(1.0 - feedback * mean)
            put(work, TOTAL, lane, get(work, TOTAL, lane) + times(width, added))
