"""A cold start for Newton's method, and a mesh on which to take its first steps.

The paper's closed form is applied to the part of the layer that oxygen can reach. Between the membrane
and that front, the protons only pass through.
"""

import math

import numpy as np

from eisfit.base.arrays import Floats, Integers
from eisfit.physics.kernel.jit import ALL, ROW, TABLE, compiled, unit
from eisfit.physics.kernel.layout import FILM, FLOW, GDL_LIMIT, OXYGEN, PROTON, START, STOP, property_at

SLICES = 8  # per piece, for integrals over a profile


@compiled
def approximate_beta(current: float) -> float:
    """The root of β tan(β/2) = current, by the paper's matching function."""
    blend = math.exp(-0.3645 * current**1.428)
    return blend * math.sqrt(2.0 * current) + (1.0 - blend) * math.pi * current / (2.0 + current)


@compiled
def _reach(pieces: Floats, allowed: float) -> tuple[float, float, float]:
    """Walk in from the GDL until ∫dx/P is `allowed`. Returns the place, ∫dx/P and ∫dx/S."""
    oxygen, proton = 0.0, 0.0
    for piece in range(len(pieces) - 1, -1, -1):
        width = (pieces[piece, STOP] - pieces[piece, START]) / SLICES
        for index in range(SLICES):
            stop = pieces[piece, STOP] - index * width
            diffusivity = property_at(pieces, piece, OXYGEN, stop - 0.5 * width)
            taken = min(width, (allowed - oxygen) * diffusivity)
            oxygen += taken / diffusivity
            proton += taken / property_at(pieces, piece, PROTON, stop - 0.5 * width)
            if taken < width:
                return stop - taken, oxygen, proton
    return 0.0, oxygen, proton


@unit(ROW, TABLE, ROW, from_python=False, borrows=ALL)
def first_guess(groups: Floats, pieces: Floats, channel: Floats) -> tuple[Floats, Integers, Floats]:
    """Returns the mesh, each element's piece, and u. `channel` is c_h in each segment."""
    segments = len(channel)
    front, width = np.empty(segments), np.empty(segments)
    beta, level = np.empty(segments), np.empty(segments)
    for k in range(segments):
        current = groups[FLOW] * channel[k]
        surface = channel[k] - current / groups[GDL_LIMIT]
        place, oxygen, proton = _reach(pieces, surface / current)
        front[k] = min(place, 1.0 - 1e-10)
        depth = 1.0 - front[k]
        beta[k] = approximate_beta(current * proton)
        width[k] = max(depth / (1.0 + 0.5 * current * proton), 1e-11)
        rate = (beta[k] ** 2 + (current * proton) ** 2) / (2.0 * proton * depth)
        used = min(current * oxygen / surface, 1.0)
        constant = rate / (surface * (1.0 - used + used * width[k] / depth))
        level[k] = math.log(constant / max(1.0 - groups[FILM] * constant, 0.5))

    # Elements grow geometrically with their distance from the front.
    counts = np.empty(len(pieces), np.int64)
    stretched = np.empty((segments, len(pieces), 2))
    elements = 0
    for piece in range(len(pieces)):
        longest = 0.0
        for k in range(segments):
            for end in (START, STOP):
                stretched[k, piece, end] = math.asinh((pieces[piece, end] - front[k]) / width[k])
            longest = max(longest, stretched[k, piece, STOP] - stretched[k, piece, START])
        counts[piece] = 1 + int(longest)
        elements += counts[piece]

    x, u = np.empty((segments, 2 * elements + 1)), np.empty((segments, 2 * elements + 1))
    piece_of = np.empty(elements, np.int64)
    for k in range(segments):
        x[k, 0], element = 0.0, 0
        for piece in range(len(pieces)):
            start, stop = stretched[k, piece, START], stretched[k, piece, STOP]
            for index in range(1, counts[piece] + 1):
                edge = front[k] + width[k] * math.sinh(start + (stop - start) * index / counts[piece])
                x[k, 2 * element + 2] = edge if index < counts[piece] else pieces[piece, STOP]
                x[k, 2 * element + 1] = 0.5 * (x[k, 2 * element] + x[k, 2 * element + 2])
                piece_of[element] = piece
                element += 1
        behind = front[k]
        drop = 0.0
        for i in range(2 * elements, -1, -1):
            if x[k, i] >= front[k]:
                angle = 0.5 * beta[k] * (1.0 - x[k, i]) / (1.0 - front[k])
                u[k, i] = level[k] + 2.0 * math.log(math.cos(0.5 * beta[k]) / math.cos(angle))
            else:
                conductivity = property_at(pieces, piece_of[i // 2], PROTON, 0.5 * (x[k, i] + behind))
                drop += groups[FLOW] * channel[k] * (behind - x[k, i]) / conductivity
                u[k, i], behind = level[k] + drop, x[k, i]
    return x, piece_of, u
