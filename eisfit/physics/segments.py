"""Where along the channel the layer is solved, and how its answers are interpolated between.

The coordinate τ runs from 0 to 1 with the channel's oxygen, c_h = exp(−span τ). Both of its ends are
known beforehand, and the layer's response is nearly polynomial in it, so a few Gauss points suffice.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from eisfit.base.arrays import Floats, Integers

PANEL = 6  # most Gauss points under one polynomial, so that the cost stays linear in their number
COUPLED_PAIRS = 2  # of steps per segment
LOCAL_STEPS = 12  # per segment: the local channel's steps are of second order only


class Steps(NamedTuple):
    """Step i takes the value Σ_m weights[i, m] · (value at segment first[i] + m) over widths[i] of τ."""

    widths: Floats
    first: Integers
    weights: Floats


class Segments(NamedTuple):
    positions: Floats  # τ
    weights: Floats  # of the quadrature over τ
    steps: Steps


def _samples(count: int, local: bool, per_segment: int) -> tuple[Floats, Floats]:
    """Points of [0, 1] and the (steps, points) matrix that blends values there into each step's."""
    if local:
        steps = LOCAL_STEPS * count
        return (np.arange(steps) + 0.5) / steps, np.eye(steps)
    # A pair of constant steps with the mean and first moment of the true function is of fourth order.
    gauss = 0.5 + np.array([-1.0, 1.0]) * math.sqrt(3.0) / 6.0
    blend = 0.5 + np.array([[1.0, -1.0], [-1.0, 1.0]]) * math.sqrt(3.0) / 3.0
    pairs = per_segment * count
    return (np.arange(pairs)[:, None] + gauss).ravel() / pairs, np.kron(np.eye(pairs), blend)


@lru_cache(maxsize=64)
def lay_segments(count: int, local: bool, pairs: int = COUPLED_PAIRS) -> Segments:
    positions, weights, widths, first, stencils = [], [], [], [], []
    for members in np.array_split(np.arange(count), math.ceil(count / PANEL)):
        size, share = len(members), len(members) / count
        nodes, node_weights = legendre.leggauss(size)
        positions.append(members[0] / count + share * (nodes + 1.0) / 2.0)
        weights.append(share * node_weights / 2.0)
        points, blend = _samples(size, local, pairs)
        to_coefficients = np.linalg.inv(legendre.legvander(nodes, size - 1))
        stencil = blend @ legendre.legvander(2.0 * points - 1.0, size - 1) @ to_coefficients
        stencils.append(np.pad(stencil, ((0, 0), (0, PANEL - size))))
        widths.append(np.full(len(stencil), share / len(stencil)))
        first.append(np.full(len(stencil), members[0], dtype=np.int64))
    steps = Steps(np.concatenate(widths), np.concatenate(first), np.concatenate(stencils))
    return Segments(np.concatenate(positions), np.concatenate(weights), steps)
