"""Whether the config's conditions can be those of the spectrum."""

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.base.notice import Notice
from eisfit.config.loading import with_overrides
from eisfit.config.settings import Config
from eisfit.spectra.spectrum import Spectrum

OPEN_CIRCUIT = 1e-4  # A/cm²; instruments record a little current where none flows
CROSSOVER = 0.015  # A/cm²; the most hydrogen that a thin, sound membrane lets through
CURRENT_MISMATCH = 0.05
BLOCKING_PHASE = 1.0  # −Im Z / Re Z at the slowest points; an arc that has begun to close is below it
STEEPEST_SLOPE = 0.15  # V; a reaction that carries J conducts at least J over this
CELL_VOLTAGE = 1.23  # V; no ohmic drop can be larger
LEAST_SLOPE, LARGEST_SLOPE = 0.008, 30.0  # V; |Z| · J at low frequency is at least the Tafel slope
BLOCKING_RESISTANCE = (1e-3, 20.0)  # Ω·cm², the range of the smallest |Z| at zero current
CLOSED_ARC = 100.0  # Hz per A/cm²: below it the charge-transfer arc has closed
# What working cells show. Beyond, a value in the config is probably out by a factor of ten.
USUAL_OHMIC = (0.012, 0.5)  # Ω·cm²
LEAST_ARCS = 0.022  # V: their width times the current density is a Tafel slope or more, and RT/F is 0.03
MOST_POLARISATION = 0.78  # V: Re Z at low frequency times the current density; little voltage is left then


def reconcile_current(
    spectrum: Spectrum, config: Config, impedance: Complexes
) -> tuple[Config, list[Notice]]:
    """The config with the current to fit at. `impedance` is in Ω·cm² per cell, in rising frequency."""
    area, recorded = config.settings["area"].given, spectrum.dc_current_density
    if recorded is None and spectrum.dc_current is not None and area is not None:
        recorded = spectrum.dc_current / area
    setting = config.current_setting
    per_density = config.values["area"] if setting.quantity.name == "current" else 1.0
    stated = None if setting.given is None else setting.given / per_density
    if (current := recorded if stated is None else stated) is None:
        return config, []

    def fitted_at(density: float) -> Config:
        value = f"{density * per_density!r} {setting.quantity.unit}"
        return with_overrides(config, {setting.quantity.key: value}, "with the file's current")

    if OPEN_CIRCUIT <= current <= CROSSOVER and _is_blocking(
        impedance, current, is_stated=stated is not None
    ):
        message = (
            f"The DC current is only {1e3 * current:.2g} mA/cm2 and the spectrum is that of a blocking "
            "electrode. So the current was taken for hydrogen crossover, and the spectrum fitted as H2/N2."
        )
        return fitted_at(0.0), [Notice("crossover-current", message, "note")]
    if stated is None:
        current = current if current >= OPEN_CIRCUIT else 0.0
        meaning = "" if current else ", that is H2/N2"
        message = f"Used the DC current that the file records, {current:.4g} A/cm2{meaning}."
        return fitted_at(current), [Notice("current-from-file", message, "note")]
    if recorded is None or abs(recorded - stated) <= (CURRENT_MISMATCH * stated if stated else CROSSOVER):
        return config, []
    message = (
        f"The file records {recorded:.4g} A/cm2 DC, but the config's {stated:.4g} A/cm2 was used. "
        f"Check {setting.quantity.key} and cell.area."
    )
    return config, [Notice("current-mismatch", message)]


def _is_blocking(impedance: Complexes, current: float, *, is_stated: bool) -> bool:
    """A current that the user states is overruled only where no reaction could carry it."""
    slowest = impedance[:3]
    if not len(slowest) or not slowest.all():
        return False
    if np.median((1.0 / slowest).real) < current / STEEPEST_SLOPE:
        return True
    return not is_stated and bool(np.median(-slowest.imag - BLOCKING_PHASE * slowest.real) > 0.0)


def size_notices(spectrum: Spectrum, config: Config, frequency: Floats, impedance: Complexes) -> list[Notice]:
    current = config.conditions["current_density"]
    small, large = np.quantile(np.abs(impedance), [0.1, 0.9]).tolist()
    closed = frequency[0] < CLOSED_ARC * current
    if config.is_blocking:
        possible = BLOCKING_RESISTANCE[0] <= small <= BLOCKING_RESISTANCE[1]
    else:
        too_small = large * current < LEAST_SLOPE and closed
        possible = not (too_small or small * current > CELL_VOLTAGE or large * current > LARGEST_SLOPE)
    cause = _probable_slip(spectrum, config, impedance, is_closed=closed)
    facts = f"|Z| of {small:.3g} to {large:.3g} ohm cm2 per cell"
    assumed = " The file gives no unit, and ohm was assumed." if spectrum.unit_assumed else ""
    if not possible:
        message = (
            f"{facts} is impossible at {current:.3g} A/cm2{': ' * bool(cause)}{cause}.{assumed} "
            "Check data.impedance_unit, cell.area, cell.count and the current."
        )
        return [Notice("impossible-size", message)]
    return (
        [Notice("unlikely-size", f"{facts} is unlikely at {current:.3g} A/cm2: {cause}.{assumed}")]
        if cause
        else []
    )


def _probable_slip(spectrum: Spectrum, config: Config, impedance: Complexes, *, is_closed: bool) -> str:
    """The key that is out by about a factor of ten, as a clause; or nothing."""
    current, in_ohm = config.conditions["current_density"], spectrum.unit == "ohm"
    scale_keys = "cell.area or cell.count" if in_ohm else "data.impedance_unit"
    ohmic, widest = np.quantile(impedance.real, [0.05, 0.95]).tolist()
    # 1 / Re Y is the whole width of an arc, even where the sweep stops short of its end.
    slowest = impedance[:3] - ohmic
    arcs = max(widest - ohmic, float(np.median(np.abs(slowest) ** 2 / np.maximum(slowest.real, 1e-30))))
    if current and (widest * current > MOST_POLARISATION or (arcs * current < LEAST_ARCS and is_closed)):
        # The ohmic resistance does not depend on the current, so it tells the two slips apart.
        if not USUAL_OHMIC[0] <= ohmic <= USUAL_OHMIC[1]:
            return f"{scale_keys} is probably wrong"
        key = config.current_setting.quantity.key
        by_area = key == "operation.current" and not in_ohm
        return f"{key}{' or cell.area' * by_area} is probably wrong"
    if in_ohm and ohmic > USUAL_OHMIC[1]:
        return f"{scale_keys} is probably wrong, unless the membrane is very dry"
    if in_ohm and current and ohmic < USUAL_OHMIC[0]:
        return f"{scale_keys} is probably wrong, unless the ohmic resistance was subtracted"
    return ""
