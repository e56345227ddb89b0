"""Oxygen in the humid gas at the channel inlet."""

import math
from functools import lru_cache

FARADAY = 96485.33212  # C/mol
GAS_CONSTANT = 83.14462618  # bar cm³/(mol K)
CRITICAL_TEMPERATURE = 647.096  # K, water
CRITICAL_PRESSURE = 220.64  # bar, water


def saturation_pressure(temperature: float) -> float:
    """Vapour pressure of water in bar (Wagner and Pruss, IAPWS)."""
    t = 1.0 - temperature / CRITICAL_TEMPERATURE
    series = (
        -7.85951783 * t
        + 1.84408259 * t**1.5
        - 11.7866497 * t**3
        + 22.6807411 * t**3.5
        - 15.9618719 * t**4
        + 1.80122502 * t**7.5
    )
    return CRITICAL_PRESSURE * math.exp(CRITICAL_TEMPERATURE / temperature * series)


@lru_cache(maxsize=16)  # a fit asks for the same gas thousands of times
def oxygen_concentration(
    temperature: float, pressure: float, relative_humidity: float, oxygen_fraction: float
) -> float:
    """c_ref in mol/cm³; not positive where the vapour leaves no room for dry gas."""
    dry_pressure = pressure - relative_humidity * saturation_pressure(temperature)
    return oxygen_fraction * dry_pressure / (GAS_CONSTANT * temperature)
