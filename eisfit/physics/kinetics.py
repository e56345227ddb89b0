"""The voltage that a cell would have with no loss but that of its kinetics: a Tafel line.

    V = level − b_dc ln(J / 4F c_ref) + RT/2F ln p_H2

The rate is of first order in oxygen, as in the model, and the anode is taken to be at the cathode's pressure
and humidity. `level` is the catalyst's activity, which no spectrum shows.
"""

import math
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.physics.cell import Cell, Method
from eisfit.physics.gas import FARADAY, GAS_CONSTANT, saturation_pressure
from eisfit.physics.losses import at_stages
from eisfit.physics.vector import SLOT

ACTIVITY_VOLTAGE = 0.9  # V, at which catalysts are compared
STANDARD_VOLTAGE = 1.229  # V, at 25 °C and 1 bar with liquid water
ENTROPY_TERM = -0.846e-3  # V/K: ΔS/2F of that reaction
LOOP_RATIOS = (0.5, 1.5)  # oxide at most halves the slope; a larger loop is the membrane's hydration
METER_ERROR = 2e-3  # V: what a cell drifts by during a sweep, unless the config states the uncertainty
MODEL_ERROR = 0.04  # of the losses beside the kinetic one: ribs, water and heat, which the model lacks
# What the level may change by, in V: for an e-fold of oxygen (an order of 0.7 or 1.3), a kelvin, and from dry
# to saturated gas.
GAS_DOUBTS = np.array([0.01, 1e-3, 0.03])


class Kinetics(NamedTuple):
    slope: float  # b_dc, in V per e-fold
    level: float  # V

    @classmethod
    def through(cls, slope: float, cell: Cell, current_density: float, voltage: float) -> "Kinetics":
        """The line that has this point in the gas of `cell`."""
        return cls(slope, voltage - float(cls(slope, 0.0).voltage(cell, np.array(current_density))))

    def voltage(self, cell: Cell, current_densities: Floats) -> Floats:
        hydrogen = _thermal_voltage(cell) / 2.0 * math.log(_dry_pressure(cell))
        return self.level + hydrogen - self.slope * np.log(current_densities / cell.oxygen_charge)


def _thermal_voltage(cell: Cell) -> float:
    return 0.1 * GAS_CONSTANT * cell.temperature / FARADAY  # a bar cm³ is 0.1 J


def _dry_pressure(cell: Cell) -> float:
    return cell.pressure - cell.relative_humidity * saturation_pressure(cell.temperature)


def reversible_voltage(cell: Cell) -> float:
    """Nernst's, for liquid water and the gases at the inlet."""
    dry = _dry_pressure(cell)
    gases = math.log(dry * math.sqrt(cell.oxygen_fraction * dry))
    return (
        STANDARD_VOLTAGE + ENTROPY_TERM * (cell.temperature - 298.15) + _thermal_voltage(cell) / 2.0 * gases
    )


def rough(method: Method) -> Method:
    """A mesh on which the losses are good to about 1 %, in a fifth of the time."""
    return Method(method.channel, segments=2, coarseness=4.0)


def loop_ratios(cell: Cell, method: Method, rows: Floats) -> Floats:
    """b_dc / b for rows of values near those of `cell`, if the slow relaxation is one of the kinetics.

    The cathode's Z(0) is nearly in proportion to the slope, so the loop takes the same share of both.
    """
    slopes, loops = rows[:, SLOT["tafel_slope"]], rows[:, SLOT["relaxation_resistance"]]
    if not loops.any():
        return np.ones(len(rows))
    ((cathode,),) = at_stages(cell, rough(method), rows[:1], 0, [{}], [0.0])
    return np.clip(1.0 - np.nan_to_num(loops * slopes[0] / (cathode * slopes)), *LOOP_RATIOS)
