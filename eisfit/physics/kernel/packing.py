"""From a cell's row of numbers (`physics.vector`) to the groups and pieces of `layout`."""

import math

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.physics import gas, profiles, supply
from eisfit.physics.kernel import layout
from eisfit.physics.kernel.jit import ALL, REAL, ROW, TABLE, also_compiled, inlined, unit
from eisfit.physics.kernel.layout import CAPACITANCE, GROUPS, OXYGEN, PIECE_COLUMNS, PROTON, pieces_of
from eisfit.physics.vector import SLOT

also_compiled(gas.saturation_pressure, gas.oxygen_concentration, profiles.between)
also_compiled(supply.channel_span, supply.inlet_excess, profiles.mean_resistivity)

SATURATION = 1e8  # layer's oxygen uptake over the GDL's, beyond which a segment is at its limit
MOST_SEGMENTS = 24  # unless the user asks for more

AREA, CURRENT, CURRENT_DENSITY = SLOT["area"], SLOT["current"], SLOT["current_density"]
_CCL, _GDL, _DEPTH = SLOT["ccl_thickness"], SLOT["gdl_thickness"], SLOT["channel_depth"]
_TEMPERATURE, _PRESSURE, _HUMIDITY = SLOT["temperature"], SLOT["pressure"], SLOT["relative_humidity"]
_FRACTION, STOICHIOMETRY = SLOT["oxygen_fraction"], SLOT["stoichiometry"]
SLOPE, CHARGE, EXPONENT = SLOT["tafel_slope"], SLOT["double_layer_capacitance"], SLOT["double_layer_exponent"]
CONDUCTIVITY, _GRADING = SLOT["proton_conductivity"], SLOT["conductivity_grading"]
CCL_DIFFUSIVITY, GDL_DIFFUSIVITY = SLOT["ccl_oxygen_diffusivity"], SLOT["gdl_oxygen_diffusivity"]
_CCL_POROSITY, _GDL_POROSITY = SLOT["ccl_porosity"], SLOT["gdl_porosity"]
_LEAK, FILM, _WET = SLOT["leak_conductance"], SLOT["film_resistance"], SLOT["wet_zone_thickness"]


@inlined
def _fill_pieces(values: Floats, outline: Floats, oxygen: float, pieces: Floats) -> None:
    slope, thickness, grading = values[SLOPE], values[_CCL], values[_GRADING]
    proton = values[CONDUCTIVITY] * slope / thickness * profiles.mean_resistivity(values[_WET], grading)
    scales = (proton, values[CHARGE] * slope * thickness, oxygen)
    for piece in range(len(outline)):
        row = outline[piece]
        pieces[piece, layout.START], pieces[piece, layout.STOP] = row[0], row[1]
        for which, column in enumerate((PROTON, CAPACITANCE, OXYGEN)):
            at = 2 + 5 * which
            left, right, geometric = values[int(row[at])], values[int(row[at + 1])], row[at + 4]
            for end in range(2):
                factor = profiles.between(left, right, row[at + 2 + end], geometric == 1.0)
                pieces[piece, column + end] = scales[which] * factor
            pieces[piece, column + 2] = geometric
        pieces[piece, layout.WET_ZONE] = values[_WET]
        if grading != 1.0:  # the conductivity then has no profile of its own
            pieces[piece, PROTON] *= grading ** row[0]
            pieces[piece, PROTON + 1] *= grading ** row[1]
            pieces[piece, PROTON + 2] = 1.0


@unit(ROW, TABLE, borrows=ALL)
def pack(values: Floats, outline: Floats) -> Floats:
    """The numbers that the kernel needs, whether or not the cell has a steady state."""
    packed = np.zeros(GROUPS + PIECE_COLUMNS * len(outline))
    current = values[CURRENT] / values[AREA] if values[CURRENT] else values[CURRENT_DENSITY]
    packed[layout.TAFEL_SLOPE], packed[layout.EXPONENT] = values[SLOPE], values[EXPONENT]
    packed[layout.FASTEST], diffusion = math.inf, 1.0
    if current == 0.0:
        # No oxygen is coupled in, so any GDL closes its equation.
        packed[layout.GDL_LIMIT], packed[layout.LEAK] = 1.0, values[_LEAK] * values[SLOPE]
    else:
        inlet = gas.oxygen_concentration(
            values[_TEMPERATURE], values[_PRESSURE], values[_HUMIDITY], values[_FRACTION]
        )
        charge = 4.0 * gas.FARADAY * inlet
        diffusion = charge * values[CCL_DIFFUSIVITY] / values[_CCL]
        packed[layout.FLOW] = current * supply.inlet_excess(values[STOICHIOMETRY])
        packed[layout.SPAN] = supply.channel_span(values[STOICHIOMETRY])
        packed[layout.GDL_LIMIT] = charge * values[GDL_DIFFUSIVITY] / values[_GDL]
        packed[layout.GDL_TIME] = values[_GDL_POROSITY] * values[_GDL] ** 2 / values[GDL_DIFFUSIVITY]
        packed[layout.LAYER_STORAGE] = charge * values[_CCL_POROSITY] * values[_CCL]
        packed[layout.CHANNEL_STORAGE] = charge * values[_DEPTH]
        packed[layout.FILM] = values[FILM] / charge
        # The layer's uptake is at least about eᵘ or √(P eᵘ), whichever is less. Rounded, so that a slight
        # change of the cell leaves this limit where it is.
        uptake = SATURATION * packed[layout.GDL_LIMIT]
        packed[layout.LARGEST_U] = np.ceil(np.log(abs(uptake + uptake**2 / diffusion)))
    _fill_pieces(values, outline, diffusion, pieces_of(packed))
    return packed


@unit(ROW, borrows=ALL)
def loading(packed: Floats) -> float:
    """The current over the limiting current; inf where the vapour leaves no room for oxygen."""
    pieces, diffusion = pieces_of(packed), 0.0
    for piece in range(len(pieces)):
        diffusion = max(diffusion, pieces[piece, OXYGEN], pieces[piece, OXYGEN + 1])
    if not packed[layout.GDL_LIMIT] > 0.0:
        return math.inf
    return packed[layout.FLOW] / supply.inlet_limit(packed[layout.GDL_LIMIT], diffusion, packed[layout.FILM])


@unit(ROW, REAL)
def segments_needed(packed: Floats, coarseness: float) -> int:
    """A rule fitted to random cells, for about 0.03 %.

    Where the ohmic drop through the layer is many Tafel slopes, the reaction forms a front that moves
    along the channel and takes more segments to follow.
    """
    span, pieces, resistance = packed[layout.SPAN], pieces_of(packed), 0.0
    if span < 0.01:
        return 1
    for piece in range(len(pieces)):
        width = pieces[piece, layout.STOP] - pieces[piece, layout.START]
        resistance += width / min(pieces[piece, PROTON], pieces[piece, PROTON + 1])
    drop = packed[layout.FLOW] * resistance
    return min(math.ceil(1.3 + span * (2.1 + math.sqrt(max(drop - 3.0, 0.0))) / coarseness), MOST_SEGMENTS)
