"""What engineers compare with other methods. These depend least on the thicknesses that were assumed."""

import math

from eisfit.physics.cell import Cell
from eisfit.physics.series import SERIES_PARTS

CATHODE_PARTS = ("charge_transfer", "proton_transport", "ccl_oxygen_transport", "gdl", "channel")
TRANSPORT_PARTS = CATHODE_PARTS[1:]
LOSSES = (*SERIES_PARTS, *TRANSPORT_PARTS, "transport", "kinetic")
UNITS = {
    "tafel_slope_per_decade": "V",
    "capacitance": "F/cm2",
    "proton_resistance": "ohm cm2",
    "gdl_oxygen_resistance": "s/cm",
    "ccl_oxygen_resistance": "s/cm",
    "oxygen_resistance": "s/cm",
    # These are from `fitting.voltage`.
    "dc_tafel_slope_per_decade": "V",
    "cell_voltage": "V",
    "kinetic_current_density": "A/cm2",
}
ACTIVITIES = {"mass_activity": "A/mg", "specific_activity": "A/cm2"}  # of the platinum, where that is given
# A derived value grows by a factor if these parameters all grow by this power of it; the capacitance nearly.
POWERS: dict[str, dict[str, float]] = {
    "tafel_slope_per_decade": {"tafel_slope": 1},
    "capacitance": {"double_layer_capacitance": 1},
    "proton_resistance": {"proton_conductivity": -1},
    "gdl_oxygen_resistance": {"gdl_oxygen_diffusivity": -1},
    "ccl_oxygen_resistance": {"ccl_oxygen_diffusivity": -1},
    "oxygen_resistance": {"gdl_oxygen_diffusivity": -1, "ccl_oxygen_diffusivity": -1, "film_resistance": 1},
}


def derived_values(cell: Cell) -> dict[str, float]:
    """A graded layer counts with the mean of its capacitance, and of its resistivities.

    A depressed double layer has the capacitance C ωⁿ⁻¹. It is given at the main arc, where C ωⁿ equals the
    reaction's conductance J/b; at zero current, at the knee, where it equals 3σ/l_t.
    """
    protons, charge, oxygen = cell.profiles
    thickness, exponent = cell.ccl_thickness, cell.double_layer_exponent
    proton_resistance = thickness * protons.mean(-1) / cell.proton_conductivity
    at_one_radian = cell.double_layer_capacitance * thickness * charge.mean(1)
    conductance = cell.current_density / cell.tafel_slope or 3.0 / proton_resistance
    layer = {
        "capacitance": at_one_radian * (conductance / at_one_radian) ** (1.0 - 1.0 / exponent),
        "proton_resistance": proton_resistance,
    }
    if cell.current_density == 0.0:
        return layer
    gdl = cell.gdl_thickness / cell.gdl_oxygen_diffusivity
    ccl = thickness * oxygen.mean(-1) / (3.0 * cell.ccl_oxygen_diffusivity)
    return {
        "tafel_slope_per_decade": cell.tafel_slope * math.log(10.0),
        **layer,
        "gdl_oxygen_resistance": gdl,
        "ccl_oxygen_resistance": ccl,
        "oxygen_resistance": gdl + ccl + cell.film_resistance,
    }
