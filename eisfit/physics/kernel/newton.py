"""Newton's method for the steady state of all segments together, on a given mesh.

Each element is a network of three conductances (two halves in series, and a negative one across) with
the reaction lumped on its three points by Simpson's rule, which is of fourth order. For a given u the
oxygen equation is linear. It is solved exactly before every step, so c never turns negative and the
current never exceeds its limit, however poor u is.
"""

import math

import numpy as np

from eisfit.base.arrays import Floats, Integers
from eisfit.physics.kernel.jit import ALL, INDICES, INTEGER, REAL, ROW, TABLE, compiled, inlined, unit
from eisfit.physics.kernel.layout import (
    FLOW,
    GDL_LIMIT,
    LARGEST_U,
    OXYGEN,
    PROTON,
    past_film,
    rate_constant,
    resistivity,
)
from eisfit.physics.kernel.matrices import Matrix, add, inverse, product

FIRST_HALF, SECOND_HALF, ACROSS = 0, 1, 2
LARGEST_STEP = 2.0  # in u, where there is oxygen
TRACE_OXYGEN = 1e-3  # of the concentration at the GDL; below it u may take any step
LEAST_PAST_FILM = 1e-12  # keeps a slope where rounding would leave none


@compiled
def _conductances(pieces: Floats, column: int, x: Floats, piece_of: Integers) -> Floats:
    """Shape (segments, elements, 3)."""
    links = np.empty((len(x), len(piece_of), 3))
    for k in range(len(x)):
        for e in range(len(piece_of)):
            start, stop = x[k, 2 * e], x[k, 2 * e + 2]
            level, rise = resistivity(pieces, piece_of[e], column, start, stop)
            # The integrals of a parabola over both halves, kept positive on a mesh that is too coarse.
            mean, tilt = (stop - start) * level / 2.0, -(stop - start) * rise / 8.0
            tilt = max(-0.9 * mean, min(tilt, 0.9 * mean))
            links[k, e, FIRST_HALF] = 4.0 / (3.0 * (mean + tilt))
            links[k, e, SECOND_HALF] = 4.0 / (3.0 * (mean - tilt))
            links[k, e, ACROSS] = -1.0 / (6.0 * mean)
    return links


@inlined
def _simpson_weight(x: Floats, k: int, i: int) -> float:
    return (x[k, min(i + 1, x.shape[1] - 1)] - x[k, max(i - 1, 0)]) * (2.0 if i % 2 else 1.0) / 3.0


@inlined
def _across(links: Floats, k: int, e: int, middle_sink: float) -> tuple[float, float]:
    """The negative conductance, limited so that an element never passes oxygen uphill.

    Also its derivative by u at the midpoint, which is not zero where the limit holds.
    """
    first, second = links[k, e, FIRST_HALF], links[k, e, SECOND_HALF]
    share = 1.0 / (first + second + middle_sink)
    limit = first * second * share
    return (
        (links[k, e, ACROSS], 0.0) if links[k, e, ACROSS] > -limit else (-limit, limit * middle_sink * share)
    )


@inlined
def _solve_oxygen(links: Floats, sink: Floats, supply: float, gdl: float, c: Floats, k: int) -> float:
    """Fill c[k] for the sinks w·K and the channel concentration `supply`. Returns the current."""
    elements = links.shape[1]
    uptake = 0.0  # flux over concentration, looking towards the membrane
    for e in range(elements):
        first, second, middle = links[k, e, FIRST_HALF], links[k, e, SECOND_HALF], sink[k, 2 * e + 1]
        share = 1.0 / (first + second + middle)
        series = max(first * second * share + links[k, e, ACROSS], 0.0)
        uptake += sink[k, 2 * e] + first * middle * share
        c[k, 2 * e] = series / (series + uptake)  # for now, relative to the element's other edge
        uptake = uptake * c[k, 2 * e] + second * middle * share
    uptake += sink[k, 2 * elements]
    c[k, 2 * elements] = supply * gdl / (gdl + uptake)
    for e in range(elements - 1, -1, -1):
        first, second, middle = links[k, e, FIRST_HALF], links[k, e, SECOND_HALF], sink[k, 2 * e + 1]
        c[k, 2 * e] *= c[k, 2 * e + 2]
        c[k, 2 * e + 1] = (first * c[k, 2 * e] + second * c[k, 2 * e + 2]) / (first + second + middle)
    return uptake * c[k, 2 * elements]


@inlined
def _reaction(sink: Floats, past: Floats, c: Floats, k: int, i: int) -> Matrix:
    """∂(w R)/∂(u, c), which enters both equations."""
    rate = sink[k, i] * past[k, i] * c[k, i]
    return rate, sink[k, i], rate, sink[k, i]


@inlined
def _diagonal(proton: Floats, oxygen: Floats, k: int, e: int, link: int) -> Matrix:
    return proton[k, e, link], 0.0, 0.0, oxygen[k, e, link]


@inlined
def _store(table: Floats, i: int, slot: int, m: Matrix) -> None:
    table[i, slot, 0], table[i, slot, 1], table[i, slot, 2], table[i, slot, 3] = m


@inlined
def _load(table: Floats, i: int, slot: int) -> Matrix:
    return table[i, slot, 0], table[i, slot, 1], table[i, slot, 2], table[i, slot, 3]


@inlined
def _linear_step(
    proton: Floats,
    oxygen: Floats,
    sink: Floats,
    past: Floats,
    u: Floats,
    c: Floats,
    current: float,
    gdl: float,
    k: int,
    table: Floats,
    steps: Floats,
) -> None:
    """Block elimination for δu = steps[k, :, 0] + steps[k, :, 1] · δj, with δj the change of the current.

    Unknowns and right-hand sides are matrices: rows for u and c, and a column for each of the two parts.
    """
    elements = proton.shape[1]
    behind = (0.0, 0.0, 0.0, 0.0)  # admittance of everything nearer the membrane
    source = (current, 1.0, 0.0, 0.0)
    for e in range(elements):
        i = 2 * e
        first = _diagonal(proton, oxygen, k, e, FIRST_HALF)
        second = _diagonal(proton, oxygen, k, e, SECOND_HALF)
        oxygen_across, slope = _across(oxygen, k, e, sink[k, i + 1])
        across = (proton[k, e, ACROSS], 0.0, 0.0, oxygen_across)
        pull = slope * past[k, i + 1] * (c[k, i + 2] - c[k, i])
        # How each edge's balance depends on the midpoint.
        to_first, to_second = (first[0], 0.0, pull, first[3]), (second[0], 0.0, -pull, second[3])
        first_flow = first[0] * (u[k, i] - u[k, i + 1])
        second_flow = second[0] * (u[k, i + 1] - u[k, i + 2])
        across_flow = across[0] * (u[k, i] - u[k, i + 2])
        at_edge, at_middle = _reaction(sink, past, c, k, i), _reaction(sink, past, c, k, i + 1)
        edge_rate, middle_rate = sink[k, i] * c[k, i], sink[k, i + 1] * c[k, i + 1]

        middle = inverse(add(add(first, second), at_middle))
        from_first, from_second = product(middle, first), product(middle, second)
        middle_offset = product(middle, (first_flow - second_flow - middle_rate, 0.0, 0.0, 0.0))
        leak = product(middle, at_middle)

        behind = add(add(behind, at_edge), add(product(to_first, leak), (0.0, 0.0, -pull, 0.0)))
        source = add(source, (-first_flow - across_flow - edge_rate, 0.0, 0.0, 0.0))
        source = add(source, product(to_first, middle_offset))
        forward = add(product(to_first, from_second), across)
        edge = inverse(add(behind, forward))
        _store(table, e, 0, product(edge, forward))
        _store(table, e, 1, product(edge, source))
        _store(table, e, 2, from_first)
        _store(table, e, 3, from_second)
        _store(table, e, 4, middle_offset)

        passed = product(add(product(to_second, from_first), across), edge)
        behind = add(product(passed, behind), add(product(to_second, leak), (0.0, 0.0, pull, 0.0)))
        source = add(product(passed, source), product(to_second, middle_offset))
        source = add(source, (second_flow + across_flow, 0.0, 0.0, 0.0))

    at_edge, edge_rate = _reaction(sink, past, c, k, 2 * elements), sink[k, -1] * c[k, -1]
    closed = add(add(behind, at_edge), (0.0, 0.0, 0.0, gdl))
    right = product(inverse(closed), add(source, (-edge_rate, 0.0, 0.0, 0.0)))
    steps[k, 2 * elements, 0], steps[k, 2 * elements, 1] = right[0], right[1]
    for e in range(elements - 1, -1, -1):
        left = add(product(_load(table, e, 0), right), _load(table, e, 1))
        middle = add(product(_load(table, e, 2), left), product(_load(table, e, 3), right))
        middle = add(middle, _load(table, e, 4))
        steps[k, 2 * e + 1, 0], steps[k, 2 * e + 1, 1] = middle[0], middle[1]
        steps[k, 2 * e, 0], steps[k, 2 * e, 1] = left[0], left[1]
        right = left


@inlined
def _common_overpotential(flow: float, shares: Floats, currents: Floats, u: Floats, steps: Floats) -> float:
    """The u at the membrane for which the segments fill the channel: ln Σ flow·share/j = 0, linearised."""
    length, offset, slope = 0.0, 0.0, 0.0
    for k in range(len(currents)):
        part = flow * shares[k] / currents[k]
        gain = part / (currents[k] * steps[k, 0, 1])
        length += part
        offset += gain * (u[k, 0] + steps[k, 0, 0])
        slope += gain
    return (length * math.log(length) + offset) / slope


@inlined
def _take_step(target: float, largest: float, steps: Floats, u: Floats, c: Floats, k: int) -> float:
    """Move u[k] towards the solution that has `target` at the membrane. Returns the undamped size."""
    change = (target - u[k, 0] - steps[k, 0, 0]) / steps[k, 0, 1]
    size = 0.0
    for i in range(u.shape[1]):
        steps[k, i, 0] += change * steps[k, i, 1]
        if not math.isfinite(steps[k, i, 0]):
            return math.inf
        if c[k, i] > TRACE_OXYGEN * c[k, -1]:
            size = max(size, abs(min(u[k, i] + steps[k, i, 0], largest) - min(u[k, i], largest)))
    damping = LARGEST_STEP / max(size, LARGEST_STEP)
    for i in range(u.shape[1]):
        u[k, i] += damping * steps[k, i, 0]
    return size


@unit(ROW, TABLE, ROW, ROW, TABLE, INDICES, TABLE, REAL, INTEGER, from_python=False, borrows=ALL)
def iterate(
    groups: Floats,
    pieces: Floats,
    channel: Floats,
    weights: Floats,
    x: Floats,
    piece_of: Integers,
    u: Floats,
    tolerance: float,
    most_steps: int,
) -> tuple[Floats, Floats, float]:
    """Improve u in place until a step is below `tolerance`. Returns c, the currents and the last step."""
    segments, points = x.shape
    proton, oxygen = _conductances(pieces, PROTON, x, piece_of), _conductances(pieces, OXYGEN, x, piece_of)
    c, sink, steps = np.empty(x.shape), np.empty(x.shape), np.empty((segments, points, 2))
    currents, shares, table = np.empty(segments), np.empty(segments), np.empty((len(piece_of), 5, 4))
    past, gdl, size = np.empty(x.shape), groups[GDL_LIMIT], math.inf
    for count in range(most_steps + 1):
        for k in range(segments):
            for i in range(points):
                constant = rate_constant(groups, u[k, i])
                sink[k, i] = _simpson_weight(x, k, i) * constant
                past[k, i] = max(past_film(groups, constant), LEAST_PAST_FILM)
            currents[k] = _solve_oxygen(oxygen, sink, channel[k], gdl, c, k)
            shares[k] = weights[k] * channel[k]
        if size < tolerance or count == most_steps:
            break
        for k in range(segments):
            _linear_step(proton, oxygen, sink, past, u, c, currents[k], gdl, k, table, steps)
        target = _common_overpotential(groups[FLOW], shares, currents, u, steps)
        size = 0.0
        for k in range(segments):
            size = max(size, _take_step(target, groups[LARGEST_U], steps, u, c, k))
        if size == math.inf:
            break
    return c, currents, size
