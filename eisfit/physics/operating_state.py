"""The steady state in physical units, for people to look at."""

from dataclasses import dataclass, replace

import numpy as np

from eisfit.arrays import Floats
from eisfit.physics.cell import Cell, Method
from eisfit.physics.gas import FARADAY
from eisfit.physics.kernel.layout import FILM, LARGEST_U
from eisfit.physics.matrix_model import find_steady_state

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


def operating_state(cell: Cell, method: Method) -> OperatingState:
    """For a cell under load."""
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
    return OperatingState(
        z=z[:-1] / z[-1] * float(weights @ stretch),
        current_density=currents,
        channel_oxygen=inlet_oxygen * supply,
        x=state.x,
        overpotential=cell.tafel_slope * (u - np.log(cell.exchange_current_density * cell.ccl_thickness)),
        oxygen=inlet_oxygen * c,
        reaction_rate=c * bare / (1.0 + groups[FILM] * bare) / cell.ccl_thickness,
    )
