"""Oxygen in the humid gas at the channel inlet. The kernel compiles these formulas too."""

import math

FARADAY = 96485.33212  # C/mol
GAS_CONSTANT = 83.14462618  # bar cm³/(mol K)
CRITICAL_TEMPERATURE = 647.096  # K, water
CRITICAL_PRESSURE = 220.64  # bar, water
UNOPPOSED = 0.15  # about oxygen's share of humid air, whose diffusivity is then Fuller's


def saturation_pressure(temperature: float) -> float:
    """Vapour pressure of water in bar (Wagner and Pruss, IAPWS)."""
    t = 1.0 - temperature / CRITICAL_TEMPERATURE
    root, cube = math.sqrt(t), t * t * t
    series = t * (-7.85951783 + 1.84408259 * root) + cube * (
        -11.7866497 + 22.6807411 * root - 15.9618719 * t + 1.80122502 * cube * t * root
    )
    return CRITICAL_PRESSURE * math.exp(CRITICAL_TEMPERATURE / temperature * series)


def oxygen_concentration(
    temperature: float, pressure: float, relative_humidity: float, oxygen_fraction: float
) -> float:
    """c_ref in mol/cm³; not positive where the vapour leaves no room for dry gas."""
    dry_pressure = pressure - relative_humidity * saturation_pressure(temperature)
    return oxygen_fraction * dry_pressure / (GAS_CONSTANT * temperature)


def oxygen_diffusivity(
    temperature: float, pressure: float, relative_humidity: float, oxygen_fraction: float
) -> float:
    """With which a sink draws oxygen through the gas, in cm²/s.

    That in air follows Fuller, Schettler and Giddings (1966). Only the other gases stand in its way, as the
    oxygen that is used up draws the rest after it (Stefan's flow). UNOPPOSED is the part that stays in pure
    oxygen, from the walls of fine pores.
    """
    vapour = relative_humidity * saturation_pressure(temperature) / pressure
    others = 1.0 - oxygen_fraction * max(1.0 - vapour, 0.0)
    return 0.2 * (temperature / 293.0) ** 1.75 / (pressure * (UNOPPOSED + others))
