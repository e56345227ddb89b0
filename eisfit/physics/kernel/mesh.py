"""A mesh that follows the solution.

A monitor counts how much the coefficients change along x, in e-folds, weighted by how much reaction is
there to be affected. Each element takes an equal amount. The last element of each piece takes what is
left, so that a new element appears with no width and Z stays continuous in the parameters.
"""

import math

import numpy as np

from eisfit.base.arrays import Floats, Integers
from eisfit.physics.kernel.jit import ALL, INDICES, ROW, TABLE, compiled, inlined, unit
from eisfit.physics.kernel.layout import (
    CAPACITANCE,
    FASTEST,
    FILM,
    FLOW,
    GDL_LIMIT,
    OXYGEN,
    PROTON,
    WET_ZONE,
    property_at,
    rate_constant,
)
from eisfit.physics.supply import inlet_limit

SMALLEST_SHARE = 0.02  # of an element's amount, against rounding in a sliver
MOST_ELEMENTS = 200.0  # unless the user asks for more; no physical cell comes near it
THINNEST = 1e-12  # element; x cannot tell finer ones apart next to the GDL
# Weights that level the error over random cells (benchmarks/validate.py measures it).
PROFILE_WEIGHT = 1.3
MEMBRANE_WEIGHT = 5.5
WIDTH_WEIGHT = 0.3
WET_WEIGHT = 2.2
WET_START, WET_END = 0.05, 2.5  # in thicknesses of the zone: elements grow in proportion to x between them
FILM_POWER, FULLEST = 0.8, 0.998  # for the share of the limiting current, behind a film
NARROW_PEAK = 10.0  # the reaction's highest rate over its mean


@inlined
def _fourth_root(value: float) -> float:
    """Errors go with the fourth power of the width, so weights enter with their fourth root."""
    return math.sqrt(math.sqrt(value))


@inlined
def _log_change(pieces: Floats, piece: int, column: int, start: float, stop: float) -> float:
    if pieces[piece, column] == pieces[piece, column + 1]:
        return 0.0
    return abs(math.log(property_at(pieces, piece, column, stop) / property_at(pieces, piece, column, start)))


@inlined
def _grading(pieces: Floats, piece: int, start: float, stop: float) -> float:
    """What the profiles ask for between two points."""
    line = _log_change(pieces, piece, PROTON, start, stop) + _log_change(
        pieces, piece, CAPACITANCE, start, stop
    )
    oxygen = _log_change(pieces, piece, OXYGEN, start, stop)
    if line == 0.0:
        return PROFILE_WEIGHT * oxygen
    # High frequencies see only the part next to the membrane: widths must grow as x^(3/4) from there.
    near_membrane = _fourth_root(line / (stop - start)) * (_fourth_root(stop) - _fourth_root(start))
    return PROFILE_WEIGHT * max(line, oxygen) + MEMBRANE_WEIGHT * near_membrane


@inlined
def _wet_amount(zone: float, finest: float, x: float) -> float:
    return WET_WEIGHT * math.asinh(x / (finest * math.sqrt(1.0 + (x / (WET_END * zone)) ** 2)))


@unit(ROW, TABLE, TABLE, INDICES, TABLE, TABLE, from_python=False, borrows=ALL)
def monitor(groups: Floats, pieces: Floats, x: Floats, piece_of: Integers, u: Floats, c: Floats) -> Floats:
    """The running amount at every point."""
    amount, rate, constant = np.empty(x.shape), np.empty(x.shape[1]), np.empty(x.shape[1])
    tighter, zone = 1.0, pieces[0, WET_ZONE]
    if groups[FILM] > 0.0:
        # The mesh then enters the limiting current, and its error grows in Z as that is approached.
        limit = inlet_limit(groups[GDL_LIMIT], pieces[-1, OXYGEN + 1], groups[FILM])
        tighter = (1.0 - min(groups[FLOW] / limit, FULLEST)) ** -FILM_POWER
    # Nothing much finer than the depth that the fastest signal reaches needs resolving.
    depth = math.sqrt(pieces[0, PROTON] / (pieces[0, CAPACITANCE] * groups[FASTEST] + groups[FLOW]))
    finest = max(WET_START * zone, 0.5 * depth)
    for k in range(len(x)):
        peak = 1e-300
        for i in range(x.shape[1]):
            constant[i] = rate_constant(groups, u[k, i])
            rate[i] = c[k, i] * constant[i]
            peak = max(peak, rate[i])
        amount[k, 0], sharpness = 0.0, _fourth_root(peak / (NARROW_PEAK * groups[FLOW] + 1e-300))
        for i in range(x.shape[1] - 1):
            piece, start, stop = piece_of[i // 2], x[k, i], x[k, i + 1]
            proton = property_at(pieces, piece, PROTON, 0.5 * (start + stop))
            oxygen = property_at(pieces, piece, OXYGEN, 0.5 * (start + stop))
            before, after = _fourth_root(rate[i] / peak), _fourth_root(rate[i + 1] / peak)
            # The harmonic mean keeps a long dead stretch from counting for the live point at its end.
            activity = 2.0 * before * after / (before + after + 1e-300)
            rate_change = 4.0 * abs(after - before)
            if sharpness > 1.0:
                # A narrow peak's foot must be followed until a long element next to it adds no current.
                foot = 4.0 * abs(math.log((1.0 + sharpness * after) / (1.0 + sharpness * before)))
                rate_change = max(rate_change, foot)
            potential_change = activity * (u[k, i + 1] - u[k, i])
            depths = (activity * (stop - start)) ** 2 * (
                min(constant[i], constant[i + 1]) / oxygen + peak * activity**2 / proton
            )
            grading = _grading(pieces, piece, start, stop)
            wet = _wet_amount(zone, finest, stop) - _wet_amount(zone, finest, start) if zone > 0.0 else 0.0
            steady = (rate_change**2 + potential_change**2 + depths) * tighter
            change = math.sqrt(steady + grading**2 + wet**2)
            change = min(change + WIDTH_WEIGHT * (stop - start), (stop - start) / THINNEST)
            amount[k, i + 1] = amount[k, i] + change
    return amount


@compiled
def plan(amount: Floats, piece_of: Integers, step: float, elements: int) -> tuple[Floats, float]:
    """The fractional number of elements in each piece, and the amount that one takes.

    With `elements` above 0 they are shared out among the pieces; otherwise each takes `step`.
    """
    wanted = np.empty(piece_of[-1] + 1)
    first, total = 0, 0.0
    for e in range(len(piece_of)):
        if e + 1 == len(piece_of) or piece_of[e + 1] != piece_of[e]:
            largest = 0.0
            for k in range(len(amount)):
                largest = max(largest, amount[k, 2 * e + 2] - amount[k, 2 * first])
            wanted[piece_of[e]], first = largest, e + 1
            total += largest
    step = total / elements * (1.0 + 1e-9) if elements else max(step, total / MOST_ELEMENTS)
    for piece in range(len(wanted)):
        wanted[piece] /= step
    return wanted, step


@inlined
def fullest_element(amount: Floats, step: float) -> float:
    """The amount in the fullest element, in units of `step`."""
    fullest = 0.0
    for k in range(len(amount)):
        for i in range(0, amount.shape[1] - 1, 2):
            fullest = max(fullest, amount[k, i + 2] - amount[k, i])
    return fullest / step


@inlined
def _parabola(x: Floats, u: Floats, k: int, e: int, place: float) -> float:
    """u inside element e, kept between the values at its three points."""
    first, middle, last = u[k, 2 * e], u[k, 2 * e + 1], u[k, 2 * e + 2]
    t = (place - x[k, 2 * e + 1]) / (x[k, 2 * e + 2] - x[k, 2 * e + 1])
    value = middle + 0.5 * t * (last - first + t * (first - 2.0 * middle + last))
    edge = first if t < 0.0 else last
    return max(min(edge, middle), min(value, max(edge, middle)))


@unit(TABLE, INDICES, TABLE, TABLE, ROW, from_python=False, borrows=ALL)
def remesh(
    x: Floats, piece_of: Integers, u: Floats, amount: Floats, wanted: Floats
) -> tuple[Floats, Integers, Floats]:
    """A mesh with `wanted` elements in each piece, and u carried over to it."""
    elements = 0
    for piece in range(len(wanted)):
        elements += max(math.ceil(wanted[piece]), 1)
    new_x, new_u = np.empty((len(x), 2 * elements + 1)), np.empty((len(x), 2 * elements + 1))
    new_piece_of = np.empty(elements, np.int64)
    for k in range(len(x)):
        new_x[k, 0], e, first = 0.0, 0, 0
        for piece in range(len(wanted)):
            last = first
            while last < 2 * len(piece_of) and piece_of[last // 2] == piece:
                last += 2
            count = max(math.ceil(wanted[piece]), 1)
            share = (amount[k, last] - amount[k, first]) / max(wanted[piece], count - 1 + SMALLEST_SHARE)
            i = first
            for index in range(1, count + 1):
                edge = x[k, last]
                if index < count:
                    level = amount[k, first] + index * share
                    while amount[k, i + 1] < level:
                        i += 1
                    t = (level - amount[k, i]) / (amount[k, i + 1] - amount[k, i])
                    edge = x[k, i] + t * (x[k, i + 1] - x[k, i])
                new_x[k, 2 * e + 1], new_x[k, 2 * e + 2] = 0.5 * (new_x[k, 2 * e] + edge), edge
                new_piece_of[e] = piece
                e += 1
            first = last
        old = 0
        for i in range(2 * elements + 1):
            while x[k, 2 * old + 2] < new_x[k, i]:
                old += 1
            new_u[k, i] = _parabola(x, u, k, old, new_x[k, i])
    return new_x, new_piece_of, new_u
