"""The one table of physical quantities. The schema, the fit and the output all read it."""

import math
from dataclasses import dataclass

Range = tuple[float, float]
ANY: Range = (0.0, math.inf)


@dataclass(frozen=True)
class Quantity:
    key: str
    unit: str  # of bare numbers and of results
    example: str
    bounds: Range  # of a fit, unless the config gives others
    default: float | None = None
    fitted: bool = False  # varies unless the config says otherwise
    may_be_zero: bool = False
    largest: float = 1e30  # above it the quantity has no meaning
    bare: Range = ANY  # a bare number outside can only be in another unit
    plausible: Range = ANY  # for a PEM cathode; a fitted value outside draws a warning
    needs_oxygen: bool = False  # has no effect at zero current
    shown_in: tuple[str, float] | None = None  # the unit people use, and how many of it make one `unit`

    @property
    def logarithmic(self) -> bool:
        """Fitted as its logarithm, unless a fit has to be able to reach zero."""
        return self.bounds[0] > 0.0

    def text(self, value: float, digits: int = 3) -> str:
        """For a message, in the unit people use."""
        unit, factor = self.shown_in or (self.unit, 1.0)
        return f"{float(f'{factor * value:.{digits}g}'):g} {unit}".strip()

    @property
    def name(self) -> str:
        section, _, rest = self.key.partition(".")
        return rest.replace(".", "_") if section == "profiles" else rest


# fmt: off
_TABLE = (
    Quantity("cell.area", "cm2", '"25 cm2"', (1e-2, 1e4), default=1.0, bare=(1e-2, 1e5)),
    Quantity("cell.ccl_thickness", "cm", '"10 um"', (2e-5, 2e-2), default=10e-4, bare=(2e-5, 0.05),
             plausible=(1e-4, 50e-4), shown_in=("um", 1e4)),
    Quantity("cell.gdl_thickness", "cm", '"235 um"', (1e-3, 0.2), default=235e-4, bare=(1e-3, 0.5),
             plausible=(50e-4, 600e-4), needs_oxygen=True, shown_in=("um", 1e4)),
    Quantity("cell.channel_depth", "cm", '"1 mm"', (1e-3, 2.0), default=0.1, bare=(1e-3, 2.0),
             plausible=(0.01, 0.5), needs_oxygen=True, shown_in=("mm", 10.0)),
    Quantity("cell.exchange_current_density", "A/cm3", '"1e-4 A/cm3"', (1e-12, 1e3), default=1e-4,
             needs_oxygen=True),
    Quantity("operation.current_density", "A/cm2", '"400 mA/cm2"', (1e-4, 20.0), may_be_zero=True,
             bare=(0.0, 20.0), needs_oxygen=True),
    Quantity("operation.current", "A", '"10 A"', (1e-5, 1e4), may_be_zero=True, needs_oxygen=True),
    Quantity("operation.temperature", "K", '"80 degC"', (250.0, 480.0), largest=640.0, bare=(200.0, 640.0),
             needs_oxygen=True),
    Quantity("operation.pressure", "bar", '"1.5 bar"', (0.2, 30.0), bare=(0.05, 50.0), needs_oxygen=True),
    Quantity("operation.relative_humidity", "", '"50 %"', (0.0, 1.0), may_be_zero=True, largest=1.0,
             needs_oxygen=True, shown_in=("%", 100.0)),
    Quantity("operation.oxygen_fraction", "", '"21 %"', (0.005, 1.0), default=0.21, largest=1.0,
             needs_oxygen=True, shown_in=("%", 100.0)),
    Quantity("operation.stoichiometry", "", "3", (1.02, 1000.0), largest=math.inf, needs_oxygen=True),
    Quantity("parameters.tafel_slope", "V", '"30 mV" or "70 mV/dec"', (0.005, 0.3), fitted=True,
             bare=(1e-3, 0.5), plausible=(0.018, 0.1), needs_oxygen=True, shown_in=("mV", 1e3)),
    Quantity("parameters.double_layer_capacitance", "F/cm3", '"20 F/cm3"', (0.01, 1e4), fitted=True,
             bare=(0.0, 1e5), plausible=(2.0, 300.0)),
    Quantity("parameters.proton_conductivity", "S/cm", '"16 mS/cm"', (1e-5, 10.0), fitted=True,
             bare=(0.0, 10.0), plausible=(3e-4, 0.2), shown_in=("mS/cm", 1e3)),
    Quantity("parameters.ccl_oxygen_diffusivity", "cm2/s", '"1e-4 cm2/s"', (1e-8, 1.0), fitted=True,
             plausible=(3e-6, 0.05), needs_oxygen=True),
    Quantity("parameters.gdl_oxygen_diffusivity", "cm2/s", '"0.02 cm2/s"', (1e-4, 10.0), fitted=True,
             plausible=(1e-3, 0.3), needs_oxygen=True),
    Quantity("parameters.hfr", "ohm cm2", '"39 mohm cm2"', (0.0, 100.0), default=0.0, fitted=True,
             may_be_zero=True, bare=(0.0, 10.0), plausible=(0.0, 1.0), shown_in=("mohm cm2", 1e3)),
    Quantity("parameters.cable_inductance", "H", '"17 nH"', (0.0, 1e-3), default=0.0, fitted=True,
             may_be_zero=True, bare=(0.0, 1e-3), plausible=(0.0, 1e-5), shown_in=("nH", 1e9)),
    Quantity("parameters.double_layer_exponent", "", "0.9", (0.5, 1.0), default=1.0, largest=1.0,
             plausible=(0.7, 1.0)),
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
