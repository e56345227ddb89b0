"""What a test stand shows in place of the model's own quantities. These are converted, and never fitted."""

from typing import Any

from eisfit.config.conversion import ATMOSPHERE, ZERO_CELSIUS
from eisfit.config.quantities import QUANTITIES
from eisfit.physics.gas import FARADAY, GAS_CONSTANT, saturation_pressure
from eisfit.physics.quantity import Quantity

LITRES_PER_MOLE = 1e-3 * GAS_CONSTANT * ZERO_CELSIUS / ATMOSPHERE  # of an ideal gas, in the standard state

# fmt: off
READINGS = {quantity.name: quantity for quantity in (
    Quantity("operation.flow", "slpm", '"2 slpm"', (1e-3, 1e4), may_be_zero=True, needs_oxygen=True),
    Quantity("operation.dew_point", "K", '"64 degC"', (200.0, 480.0), largest=640.0, bare=(200.0, 640.0),
             plausible=(200.0, 400.0), needs_oxygen=True),
    Quantity("operation.ambient_pressure", "bar", '"1013 mbar"', (0.1, 2.0), default=ATMOSPHERE,
             bare=(0.05, 5.0), plausible=(0.6, 1.1), needs_oxygen=True),
)}
# What was measured beside the spectrum. The fit does not see it, so a wrong one must not stop the fit.
_ANY_READING: dict[str, Any] = {"may_be_zero": True, "may_be_negative": True, "needs_oxygen": True}
VOLTAGES = {quantity.name: quantity for quantity in (
    Quantity("operation.cell_voltage", "V", '"0.68 V"', (0.2, 1.05), bare=(-100.0, 100.0), **_ANY_READING),
    Quantity("operation.voltage", "V", '"3.4 V"', (0.2, 1e3), **_ANY_READING),
)}
# fmt: on
VOLTAGE_KEYS = tuple(quantity.key for quantity in VOLTAGES.values())
ALL_QUANTITIES = QUANTITIES | READINGS | VOLTAGES
STANDS_FOR = {"flow": "stoichiometry", "dew_point": "relative_humidity"}
CONVERTED_WITH = {
    "flow": (
        "operation.current",
        "operation.current_density",
        "operation.oxygen_fraction",
        "cell.area",
        "cell.count",
    ),
    "dew_point": ("operation.temperature",),
}


def flow_used_up(current: float, count: int, oxygen_fraction: float) -> float:
    """The flow of dry gas in slpm whose oxygen a stack uses up at this current in A: Faraday's law."""
    return 60.0 * LITRES_PER_MOLE * count * current / (4.0 * FARADAY * oxygen_fraction)


def humidity_at(dew_point: float, temperature: float) -> float:
    """Water beyond saturation condenses, so it is 1 at most. Both are in K."""
    if dew_point >= temperature:
        return 1.0
    return saturation_pressure(dew_point) / saturation_pressure(temperature)
