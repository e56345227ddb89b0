"""How a cell is packed into arrays for the kernel: one row holds its `groups`, and then its `pieces`."""

import math

from eisfit.base.arrays import Floats
from eisfit.physics.kernel.jit import also_compiled, compiled, inlined
from eisfit.physics.profiles import WET_FLOOR, wet_deficit
from eisfit.physics.supply import inlet_limit

also_compiled(wet_deficit, inlet_limit)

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
FILM = 10  # F = R_f / (4F c_ref), cm²/A
FASTEST = 11  # rad/s, up to which the mesh has to serve; may be inf
GROUPS = 12

# Columns of `pieces`, which has a row for each stretch between the breaks of the profiles.
START, STOP = 0, 1
# Each property takes three columns: its value at START, at STOP, and 1 if it is exponential between.
PROTON, CAPACITANCE, OXYGEN = 2, 5, 8  # S, Q, P
WET_ZONE = 11  # its thickness, or 0. The columns of S are then those behind the zone
PIECE_COLUMNS = 12
ZONE_REACH = 6.0  # thicknesses of the wet zone, beyond which it is lost in rounding
SLIVER = 0.02  # likewise: Simpson's rule is exact for a narrower element, and the closed form cancels


@compiled
def pieces_of(packed: Floats) -> Floats:
    return packed[GROUPS:].reshape(((len(packed) - GROUPS) // PIECE_COLUMNS, PIECE_COLUMNS))


@inlined
def rate_constant(groups: Floats, u: float) -> float:
    """K = eᵘ / (1 + F eᵘ), the rate over c. Its slope by u is K (1 − F K)."""
    bare = math.exp(min(u, groups[LARGEST_U]))
    return bare / (1.0 + groups[FILM] * bare)


@inlined
def past_film(groups: Floats, constant: float) -> float:
    """1 − F K: the share of the pores' oxygen concentration that reaches the catalyst."""
    return 1.0 - groups[FILM] * constant


@inlined
def property_at(pieces: Floats, piece: int, column: int, x: float) -> float:
    left, right = pieces[piece, column], pieces[piece, column + 1]
    if left == right:
        return left
    t = (x - pieces[piece, START]) / (pieces[piece, STOP] - pieces[piece, START])
    if pieces[piece, column + 2] == 1.0:
        return left * math.exp(t * math.log(right / left))  # quicker than a power, as the logarithm is reused
    return left + (right - left) * t


@inlined
def across_element(
    pieces: Floats, piece: int, column: int, start: float, stop: float
) -> tuple[float, float, float]:
    """A property at an element's first edge, midpoint and second edge."""
    first, last = property_at(pieces, piece, column, start), property_at(pieces, piece, column, stop)
    return first, math.sqrt(first * last) if pieces[piece, column + 2] == 1.0 else 0.5 * (first + last), last


@inlined
def mean_and_rise(f: tuple[float, float, float]) -> tuple[float, float]:
    """The mean by Simpson's rule, and the rise across the element of a line with the same first moment."""
    return (f[0] + 4.0 * f[1] + f[2]) / 6.0, f[2] - f[0]


@inlined
def resistivity(pieces: Floats, piece: int, column: int, start: float, stop: float) -> tuple[float, float]:
    """`mean_and_rise` of 1/S or 1/P. The wet zone enters by its exact moments, so no element need resolve
    a zone that the current does not."""
    first, middle, last = across_element(pieces, piece, column, start, stop)
    f = (1.0 / first, 1.0 / middle, 1.0 / last)
    mean, rise = mean_and_rise(f)
    zone, width, centre = pieces[piece, WET_ZONE], stop - start, 0.5 * (start + stop)
    if column != PROTON or not zone > 0.0:
        return mean, rise
    lost, lost_rise = 0.0, 0.0
    if start < ZONE_REACH * zone:
        inner, outer = f[0] * math.exp(-((start / zone) ** 2)), f[2] * math.exp(-((stop / zone) ** 2))
        if width < SLIVER * zone:
            lost, lost_rise = mean_and_rise((inner, f[1] * math.exp(-((centre / zone) ** 2)), outer))
        else:
            rate = math.log(first / last) / width
            lost = f[0] * math.exp(-rate * start) * wet_deficit(zone, rate, start, stop) / width
            moment = (0.5 * rate * zone**2 - centre) * lost - 0.5 * zone**2 * (outer - inner) / width
            lost_rise = 12.0 * moment / width
    return (1.0 + WET_FLOOR) * mean - lost, (1.0 + WET_FLOOR) * rise - lost_rise
