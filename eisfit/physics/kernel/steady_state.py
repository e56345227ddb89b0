"""The steady state: Newton's method and the mesh, improved in turn."""

import math

import numpy as np

from eisfit.base.arrays import Floats, Integers
from eisfit.physics.kernel.first_guess import first_guess
from eisfit.physics.kernel.jit import INDICES, INTEGER, REAL, ROW, TABLE, compiled, unit
from eisfit.physics.kernel.layout import (
    FILM,
    FLOW,
    GDL_LIMIT,
    OXYGEN,
    PROTON,
    SPAN,
    START,
    STOP,
    WET_ZONE,
    pieces_of,
)
from eisfit.physics.kernel.mesh import fullest_element, monitor, plan, remesh
from eisfit.physics.kernel.newton import iterate

COLD, WARM, HELD = 0, 1, 2  # start afresh; keep the given mesh if it still suits; keep it regardless
TOLERANCE = 1e-5  # on the last step in u; the error after that step is about its square
ROUGH_TOLERANCE = 0.05  # enough to place a mesh
HELD_TOLERANCE = 1e-4  # one step answers the small change that a derivative makes
STEPS_PER_MESH = 8
MOST_MESHES = 100
SETTLED_MESHES = 10  # converged meshes after which the last one stands
OVERFULL = 1.2  # of the amount that an element should take
NO_REACTION = -1000.0  # a u at which eᵘ is 0

Solution = tuple[Floats, Integers, Floats, Floats, Floats, bool]


@compiled
def _blocking_start(pieces: Floats) -> tuple[Floats, Integers, Floats]:
    x, u = np.empty((1, 2 * len(pieces) + 1)), np.empty((1, 2 * len(pieces) + 1))
    piece_of = np.empty(len(pieces), np.int64)
    for piece in range(len(pieces)):
        piece_of[piece] = piece
        for i in range(3):
            x[0, 2 * piece + i] = 0.5 * ((2 - i) * pieces[piece, START] + i * pieces[piece, STOP])
            u[0, 2 * piece + i] = NO_REACTION
    return x, piece_of, u


@compiled
def _solve_one(
    groups: Floats,
    pieces: Floats,
    channel: Floats,
    weights: Floats,
    step: float,
    elements: int,
    start: int,
    x: Floats,
    piece_of: Integers,
    u: Floats,
) -> Solution:
    """Returns the mesh, each element's piece, u, c, the segments' currents, and whether it converged.

    `channel` is c_h in each segment.
    """
    blocking = groups[FLOW] == 0.0
    u = u.copy()
    settled = 0
    for round_ in range(0 if start != COLD else 1, MOST_MESHES):
        reused, fresh = round_ == 0, round_ == 1
        if fresh:
            x, piece_of, u = _blocking_start(pieces) if blocking else first_guess(groups, pieces, channel)
        tolerance = ROUGH_TOLERANCE if fresh else HELD_TOLERANCE if start == HELD else TOLERANCE
        if blocking:
            c, currents, size = np.zeros(x.shape), np.zeros(1), 0.0
        else:
            c, currents, size = iterate(
                groups, pieces, channel, weights, x, piece_of, u, tolerance, STEPS_PER_MESH
            )
        converged = size < tolerance and not fresh
        if converged and reused and start == HELD:
            break
        if reused and not converged:
            if start == HELD:
                break
            continue
        if not size < math.inf:
            break
        amount = monitor(groups, pieces, x, piece_of, u, c)
        wanted, taken = plan(amount, piece_of, step, elements)
        suits = fullest_element(amount, taken) <= OVERFULL
        if reused:
            needed = 0.0
            for piece in range(len(wanted)):
                needed += math.ceil(wanted[piece])
            if suits and len(piece_of) <= needed + 1:
                break
            continue
        settled += converged
        if converged and (suits or settled == SETTLED_MESHES):
            break
        x, piece_of, u = remesh(x, piece_of, u, amount, wanted)
        converged = False
    return x, piece_of, u, c, currents, converged


@compiled
def _same_steady_state(one: Floats, other: Floats) -> bool:
    """Whether two packed cells differ only in what they store, which a steady state does not feel."""
    same = one[FLOW] == other[FLOW] and one[SPAN] == other[SPAN] and one[GDL_LIMIT] == other[GDL_LIMIT]
    same = same and one[FILM] == other[FILM]
    mine, theirs = pieces_of(one), pieces_of(other)
    for piece in range(len(mine)):
        for column in (PROTON, PROTON + 1, OXYGEN, OXYGEN + 1, WET_ZONE):
            same = same and mine[piece, column] == theirs[piece, column]
    return same


@unit(TABLE, ROW, ROW, REAL, INTEGER, INTEGER, TABLE, INDICES, TABLE, borrows=(0, 1, 2))
def solve(
    packed: Floats,
    positions: Floats,
    weights: Floats,
    step: float,
    elements: int,
    start: int,
    x: Floats,
    piece_of: Integers,
    earlier_u: Floats,
) -> Solution:
    """The steady state of each row of `packed`: a cell, and then variants of it that differ slightly.

    Returns the mesh and each element's piece, which all share, then u, c and the segments' currents with a
    row for each variant, and whether all converged. `step` and `elements` are those of `mesh.plan`. `x`,
    `piece_of` and `earlier_u` are an earlier solution, which a COLD start ignores.
    """
    variants, segments = len(packed), len(positions)
    u, c, currents = np.empty((0, 0, 0)), np.empty((0, 0, 0)), np.empty((variants, segments))
    channel, near, converged = np.empty(segments), earlier_u, True
    for v in range(variants):
        if v and _same_steady_state(packed[v], packed[0]):
            own_u, own_c, own_currents = u[0], c[0], currents[0]
        else:
            for k in range(segments):
                channel[k] = math.exp(-packed[v, SPAN] * positions[k])
            x, piece_of, own_u, own_c, own_currents, converged = _solve_one(
                packed[v],
                pieces_of(packed[v]),
                channel,
                weights,
                step,
                elements,
                HELD if v else start,
                x,
                piece_of,
                near,
            )
        if not converged:
            break
        if not v:
            u, c, near = (
                np.empty((variants, segments, x.shape[1])),
                np.empty((variants, segments, x.shape[1])),
                own_u,
            )
        for k in range(segments):
            currents[v, k] = own_currents[k]
            for i in range(x.shape[1]):
                u[v, k, i], c[v, k, i] = own_u[k, i], own_c[k, i]
    return x, piece_of, u, c, currents, converged
