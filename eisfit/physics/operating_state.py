"""The steady state in physical units, for people to look at."""

import math
from dataclasses import dataclass, replace

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.physics.cell import Cell, Method
from eisfit.physics.gas import FARADAY
from eisfit.physics.kernel.layout import FILM, LARGEST_U
from eisfit.physics.matrix_model import find_steady_state
from eisfit.physics.profiles import UNIFORM, WET_FLOOR, mean_resistivity

CELLS, SEGMENTS = 100, 18  # for smooth curves


@dataclass(frozen=True, eq=False)
class OperatingState:
    """Arrays along the channel have the shape (segments,), those through the layer (segments, points)."""

    z: Floats  # 0 at the inlet, 1 at the outlet
    current_density: Floats  # A/cm²
    channel_oxygen: Floats  # mol/cm³
    x: Floats  # 0 at the membrane, 1 at the GDL
    overpotential: Floats  # V
    oxygen: Floats  # mol/cm³
    reaction_rate: Floats  # A/cm³
    excess: Floats  # V: the overpotential beyond what the kinetics alone would need
    is_absolute: bool  # else the overpotential's level rests on the default exchange current
    conductivity: Floats | None  # S/cm; None if it is the same throughout


def operating_state(cell: Cell, method: Method, kinetic_loss: float | None = None) -> OperatingState:
    """For a cell under load. `kinetic_loss` is in V, if it is known."""
    fine = replace(method, cells=method.cells or CELLS, segments=method.segments or SEGMENTS)
    state = find_steady_state(cell, fine)
    positions, weights, _ = state.segments
    (groups,), (u,), (c,), (currents,) = state.packed, state.u, state.c, state.currents
    inlet_oxygen = cell.oxygen_charge / (4.0 * FARADAY)
    supply = np.exp(-cell.channel_span * positions)
    stretch = cell.current_density * cell.inlet_excess * supply / currents  # dz/dτ
    # The trapezoid rule between the Gauss points, scaled so that the channel ends at 1.
    knots = np.concatenate([[0.0], positions, [1.0]])
    slopes = np.concatenate([stretch[:1], stretch, stretch[-1:]])
    z = np.cumsum(np.diff(knots) * (slopes[1:] + slopes[:-1]) / 2.0)
    bare = np.exp(np.minimum(u, groups[LARGEST_U]))
    excess = cell.tafel_slope * (u - math.log(cell.current_density))
    e_folds = math.log(cell.current_density / (cell.exchange_current_density * cell.ccl_thickness))
    return OperatingState(
        z=z[:-1] / z[-1] * float(weights @ stretch),
        current_density=currents,
        channel_oxygen=inlet_oxygen * supply,
        x=state.x,
        overpotential=excess + (cell.tafel_slope * e_folds if kinetic_loss is None else kinetic_loss),
        oxygen=inlet_oxygen * c,
        reaction_rate=c * bare / (1.0 + groups[FILM] * bare) / cell.ccl_thickness,
        excess=excess,
        is_absolute=kinetic_loss is not None,
        conductivity=_conductivity(cell, state.x),
    )


def _conductivity(cell: Cell, x: Floats) -> Floats | None:
    zone, grading, profile = cell.wet_zone_thickness, cell.conductivity_grading, cell.profiles[0]
    if not zone and grading == 1.0 and profile == UNIFORM:
        return None
    wet = 1.0 + WET_FLOOR - np.exp(-((x / zone) ** 2)) if zone else 1.0
    return cell.proton_conductivity * mean_resistivity(zone, grading) * grading**x * profile(x) / wet
