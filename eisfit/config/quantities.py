"""The one table of physical quantities. The schema, the fit and the output all read it.

The rows of the series elements stand with their formulas, in `physics.series`.
"""

import math
from collections.abc import Mapping

from eisfit.physics import series
from eisfit.physics.cell import GRADED
from eisfit.physics.gas import oxygen_diffusivity
from eisfit.physics.quantity import ANY, LIGHT, OWN, Caution, Prior, Quantity, usual_tafel_slope


def _gdl_diffusivity(cell: Mapping[str, float]) -> float:
    """A compressed, moist GDL leaves about a seventh of the gas's."""
    gas = ("temperature", "pressure", "relative_humidity", "oxygen_fraction")
    return oxygen_diffusivity(*(cell[name] for name in gas)) / 7.0


def _ccl_diffusivity(cell: Mapping[str, float]) -> float:
    """Knudsen diffusion goes with √T, and not with the pressure."""
    return 3e-4 * math.sqrt(cell["temperature"] / 353.0)


# A depressed double layer has the capacitance C ωⁿ⁻¹. What is known is that near the main arc, at 100 Hz.
_CAPACITANCE = Prior(30.0, 0.37, tail=0.3, along=("double_layer_exponent", math.log(200.0 * math.pi)))
_THICKNESS_FREE = Caution(
    GRADED,
    "thickness-free",
    "ccl_thickness is determined only in combination with the layer's conductivity, capacitance and "
    "diffusivity, but for the little oxygen stored in it. Fix it at a measured value, or give its "
    "uncertainty.",
)

# fmt: off
_TABLE = (
    Quantity("cell.area", "cm2", '"25 cm2"', (1e-2, 1e4), default=1.0, bare=(1e-2, 1e5), oxygen_gain=1,
             plausible=(0.05, 2000.0)),
    Quantity("cell.ccl_thickness", "cm", '"10 um"', (2e-5, 2e-2), default=10e-4, bare=(2e-5, 0.05),
             plausible=(1e-4, 50e-4), shown_in=("um", 1e4), caution=_THICKNESS_FREE),
    Quantity("cell.gdl_thickness", "cm", '"235 um"', (1e-3, 0.2), default=235e-4, bare=(1e-3, 0.5),
             plausible=(50e-4, 600e-4), needs_oxygen=True, shown_in=("um", 1e4), oxygen_gain=-1),
    Quantity("cell.channel_depth", "cm", '"1 mm"', (1e-3, 2.0), default=0.1, bare=(1e-3, 2.0),
             plausible=(0.01, 0.5), needs_oxygen=True, shown_in=("mm", 10.0), suspect=True,
             prior=Prior(0.07, 0.7, prefers_stated=True), of_the_rig=True),
    Quantity("cell.exchange_current_density", "A/cm3", '"1e-4 A/cm3"', (1e-12, 1e3), default=1e-4,
             needs_oxygen=True),
    Quantity("operation.current_density", "A/cm2", '"400 mA/cm2"', (1e-4, 20.0), may_be_zero=True,
             bare=(0.0, 20.0), plausible=(1e-3, 6.0), needs_oxygen=True, **OWN, oxygen_gain=-1),
    Quantity("operation.current", "A", '"10 A"', (1e-5, 1e4), may_be_zero=True, needs_oxygen=True,
             **OWN, oxygen_gain=-1),
    Quantity("operation.temperature", "K", '"80 degC"', (250.0, 480.0), largest=640.0, bare=(200.0, 640.0),
             plausible=(233.15, 473.15), needs_oxygen=True, **OWN, oxygen_gain=-1, scatter=0.05),
    Quantity("operation.pressure", "bar", '"1.5 bar"', (0.2, 30.0), bare=(0.05, 50.0), needs_oxygen=True,
             plausible=(0.7, 5.0), **OWN, oxygen_gain=1),
    Quantity("operation.relative_humidity", "", '"50 %"', (0.0, 1.0), may_be_zero=True, largest=1.0,
             plausible=(0.02, 1.0), needs_oxygen=True, shown_in=("%", 100.0), **OWN, oxygen_gain=-1),
    Quantity("operation.oxygen_fraction", "", '"21 %"', (0.005, 1.0), default=0.21, largest=1.0,
             plausible=(0.004, 1.0), needs_oxygen=True, shown_in=("%", 100.0), **OWN, oxygen_gain=1),
    Quantity("operation.stoichiometry", "", "3", (1.02, 1000.0), largest=math.inf, needs_oxygen=True,
             **OWN, oxygen_gain=1, suspect=True, prior=Prior(3.0, 0.4, prefers_stated=True),
             of_the_rig=True),

    # The paper's parameters.
    Quantity("parameters.tafel_slope", "V", '"30 mV" or "70 mV/dec"', (0.005, 0.3), fitted=True,
             bare=(1e-3, 0.5), plausible=(0.018, 0.1), needs_oxygen=True, shown_in=("mV", 1e3),
             scatter=0.0, prior=Prior(usual_tafel_slope, 0.3, tail=LIGHT), spread=0.05, acts_as=1),
    Quantity("parameters.double_layer_capacitance", "F/cm3", '"20 F/cm3"', (0.01, 1e4), fitted=True,
             bare=(0.0, 1e5), plausible=(2.0, 300.0), scatter=0.3, prior=_CAPACITANCE,
             spread=0.05),
    Quantity("parameters.proton_conductivity", "S/cm", '"16 mS/cm"', (1e-5, 10.0), fitted=True,
             bare=(0.0, 10.0), plausible=(3e-4, 0.2), shown_in=("mS/cm", 1e3), scatter=0.3,
             spread=0.35, fades=True, acts_as=-1, prior=Prior(0.012, 1.0, tail=0.1)),
    Quantity("parameters.ccl_oxygen_diffusivity", "cm2/s", '"1e-4 cm2/s"', (1e-8, 1.0), fitted=True,
             plausible=(3e-6, 0.05), needs_oxygen=True, fades=True, acts_as=-1,
             prior=Prior(_ccl_diffusivity, 1.3, tail=LIGHT), spread=0.25, least_current=0.2),
    Quantity("parameters.gdl_oxygen_diffusivity", "cm2/s", '"0.02 cm2/s"', (1e-4, 10.0), fitted=True,
             plausible=(1e-3, 0.3), needs_oxygen=True, fades=True, acts_as=-1, oxygen_gain=1,
             prior=Prior(_gdl_diffusivity, 0.7), spread=0.15, follows_conditions=True),
    *(row for row in series.ROWS if not row.term),

    # The terms.
    Quantity("parameters.double_layer_exponent", "", "0.9", (0.5, 1.0), default=1.0, largest=1.0,
             plausible=(0.7, 1.0), free_in_band=ANY, scatter=0.05, suspect=True,
             prior=Prior(0.95, 0.06, tail=LIGHT)),
    *(row for row in series.ROWS if row.term),
    Quantity("parameters.leak_conductance", "S/cm2", '"2 mS/cm2"', (0.0, 100.0), default=0.0,
             may_be_zero=True, shown_in=("mS/cm2", 1e3), needs_blocking=True, free_in_band=(0.0, 100.0),
             **OWN, acts_as=1, negligible=1e-4, prior=Prior(2e-3, 2.0)),
    Quantity("parameters.film_resistance", "s/cm", '"0.1 s/cm"', (0.0, 100.0), default=0.0, may_be_zero=True,
             needs_oxygen=True, free_in_band=ANY, acts_as=1, negligible=0.03, oxygen_gain=-1,
             prior=Prior(0.1, 1.0), spread=0.25),
    Quantity("parameters.wet_zone_thickness", "", '"3 %"', (0.0, 1.0), default=0.0, may_be_zero=True,
             largest=1.0, shown_in=("%", 100.0), free_in_band=ANY, yields_to="proton_conductivity",
             acts_as=1, negligible=0.02, prior=Prior(0.02, 0.9, tail=0.1), spread=0.2),
    Quantity("parameters.conductivity_grading", "", "0.5", (1e-3, 1e3), default=1.0, largest=1e6,
             free_in_band=ANY, yields_to="proton_conductivity", prior=Prior(1.0, 1.2, tail=0.2), spread=0.4,
             scatter=2.0),
    # A fit may pass 1: a porosity then makes up for a layer that is thicker than stated.
    Quantity("cell.gdl_porosity", "", "0.75", (0.05, 2.0), default=1.0, largest=2.0, bare=(0.0, 1.0),
             needs_oxygen=True, free_in_band=(0.0, 200.0), scatter=0.2, prior=Prior(0.75, 0.25)),
    Quantity("cell.ccl_porosity", "", "0.5", (0.02, 2.0), default=1.0, largest=2.0, bare=(0.0, 1.0),
             needs_oxygen=True, free_in_band=ANY, scatter=0.4, prior=Prior(0.6, 0.4)),
)
# fmt: on
QUANTITIES = {quantity.name: quantity for quantity in _TABLE}
FREQUENCY = Quantity("data.frequency", "Hz", '"5 kHz"', ANY, may_be_zero=True, largest=math.inf)
POSITION = Quantity("profiles.x", "", "0.4", (0.0, 1.0), may_be_zero=True, largest=1.0)


def profile_quantity(graded: str, part: str) -> Quantity:
    """The "ratio" or a "factor_N" of the profile of the parameter `graded`."""
    return Quantity(
        f"profiles.{graded}.{part}",
        "",
        "0.5",
        (0.01, 100.0),
        default=1.0,
        largest=1e6,
        plausible=(0.03, 30.0),
        needs_oxygen=graded in QUANTITIES and QUANTITIES[graded].needs_oxygen,
    )
