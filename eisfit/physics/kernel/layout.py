"""How a cell is packed into arrays for the kernel: one row holds its `groups`, and then its `pieces`."""

import math

from eisfit.arrays import Floats
from eisfit.physics.kernel.jit import inlined

# Indices into `groups`.
FLOW = 0  # λJ · span, A/cm²; J where there is no channel, 0 for a blocking electrode
SPAN = 1  # ln(inlet / outlet oxygen)
GDL_LIMIT = 2  # 4F c_ref D_b / l_b, A/cm²
GDL_TIME = 3  # ε l_b² / D_b, s
LAYER_STORAGE = 4  # M, C/cm²
CHANNEL_STORAGE = 5  # 4F c_ref h, C/cm²
EXPONENT = 6  # of the double layer
LARGEST_U = 7  # beyond it the layer consumes all oxygen at once, and a faster reaction changes nothing
LEAK = 8  # G, A/cm²
TAFEL_SLOPE = 9  # V
GROUPS = 10

# Columns of `pieces`, which has a row for each stretch between the breaks of the profiles.
START, STOP = 0, 1
# Each property takes three columns: its value at START, at STOP, and 1 if it is exponential between.
PROTON, CAPACITANCE, OXYGEN = 2, 5, 8  # S, Q, P
PIECE_COLUMNS = 11


@inlined
def pieces_of(packed: Floats) -> Floats:
    return packed[GROUPS:].reshape(((len(packed) - GROUPS) // PIECE_COLUMNS, PIECE_COLUMNS))


@inlined
def rate_constant(groups: Floats, u: float) -> float:
    return math.exp(min(u, groups[LARGEST_U]))


@inlined
def property_at(pieces: Floats, piece: int, column: int, x: float) -> float:
    left, right = pieces[piece, column], pieces[piece, column + 1]
    if left == right:
        return left
    t = (x - pieces[piece, START]) / (pieces[piece, STOP] - pieces[piece, START])
    if pieces[piece, column + 2] == 1.0:
        return left * (right / left) ** t
    return left + (right - left) * t


@inlined
def across_element(
    pieces: Floats, piece: int, column: int, start: float, stop: float
) -> tuple[float, float, float]:
    """A property at an element's first edge, midpoint and second edge."""
    return (
        property_at(pieces, piece, column, start),
        property_at(pieces, piece, column, 0.5 * (start + stop)),
        property_at(pieces, piece, column, stop),
    )
