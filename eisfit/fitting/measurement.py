"""A spectrum and its config, checked against each other and brought to Ω·cm² per cell."""

from dataclasses import dataclass

import numpy as np

from eisfit.arrays import Complexes, Floats, Integers, Mask
from eisfit.config.loading import with_overrides
from eisfit.config.settings import Config
from eisfit.errors import FitError
from eisfit.notice import Notice
from eisfit.results.result import source_label
from eisfit.spectra.spectrum import Spectrum

OPEN_CIRCUIT = 1e-4  # A/cm²; instruments record a little current where none flows
CURRENT_MISMATCH = 0.05
CELL_VOLTAGE = 1.23  # V; no ohmic drop can be larger
LEAST_SLOPE, LARGEST_SLOPE = 0.008, 30.0  # V; |Z| · J at low frequency is at least the Tafel slope
BLOCKING_RESISTANCE = (1e-3, 20.0)  # Ω·cm², the range of the smallest |Z| at zero current


@dataclass(frozen=True, eq=False)
class Measurement:
    """Points in rising frequency, so that the order of the file's rows cannot matter."""

    spectrum: Spectrum
    config: Config
    order: Integers  # the row of the spectrum that each point came from
    frequency_hz: Floats
    impedance: Complexes
    weights: Floats  # (2, points): of the real and the imaginary residual
    in_window: Mask
    notices: tuple[Notice, ...]

    @property
    def label(self) -> str:
        return label_of(self.spectrum)


def label_of(spectrum: Spectrum) -> str:
    return source_label(spectrum.source, spectrum.sweep, spectrum.sweep_count)


def prepare(spectrum: Spectrum, config: Config) -> Measurement:
    label = label_of(spectrum)
    frequency = np.asarray(spectrum.frequency_hz, float)
    impedance = np.asarray(spectrum.impedance, complex)
    if frequency.ndim != 1 or frequency.shape != impedance.shape:
        raise FitError(f"{label}: frequencies and impedances must be two rows of the same length.")
    if not (np.all(np.isfinite(frequency) & (frequency > 0.0)) and np.all(np.isfinite(impedance))):
        raise FitError(
            f"{label}: a frequency is not above 0, or a value is not finite. Leave that point out."
        )
    if spectrum.unit == "ohm" and config.settings["area"].given is None:
        raise config.error(
            f'{label} is in ohm, so cell.area is needed, as in "25 cm2". If the file holds ohm cm2, '
            'set data.impedance_unit = "ohm cm2".'
        )
    config, notices = _reconcile_current(spectrum, config)
    config.require_current()
    config.require_values(fitting=True)

    order = np.lexsort((impedance.imag, impedance.real, frequency))
    scale = config.values["area"] / config.count if spectrum.unit == "ohm" else 1.0
    frequency, impedance = frequency[order], scale * impedance[order]
    in_window = config.in_window(frequency)
    _require_points(label, config, frequency, in_window)
    modulus = np.abs(impedance)
    absurd = in_window & ~((modulus > 1e-30) & (modulus < 1e30) & (frequency < 1e12))
    if absurd.any():
        raise FitError(
            f"{label}: |Z| is {modulus[absurd][0]:g} at {frequency[absurd][0]:g} Hz. Remove that row, or "
            "leave it out with data.min_frequency or data.max_frequency."
        )
    weights = _weights(spectrum, config, np.maximum(modulus, 1e-30), order, scale)
    notices += _impossible_size(spectrum, config, frequency[in_window], impedance[in_window])
    return Measurement(
        spectrum, config, order, frequency, impedance, weights, in_window, (*spectrum.notices, *notices)
    )


def _reconcile_current(spectrum: Spectrum, config: Config) -> tuple[Config, list[Notice]]:
    area, recorded = config.settings["area"].given, spectrum.dc_current_density
    if recorded is None and spectrum.dc_current is not None and area is not None:
        recorded = spectrum.dc_current / area
    if recorded is None:
        return config, []
    recorded = recorded if recorded >= OPEN_CIRCUIT else 0.0
    setting = config.current_setting
    per_density = config.values["area"] if setting.quantity.name == "current" else 1.0
    if setting.given is None:
        meaning = "" if recorded else ", that is H2/N2"
        message = f"Used the DC current that the file records, {recorded:.4g} A/cm2{meaning}."
        value = f"{recorded * per_density!r} {setting.quantity.unit}"
        config = with_overrides(config, {setting.quantity.key: value}, "with the file's current")
        return config, [Notice("current-from-file", message, "note")]
    stated = setting.given / per_density
    # A blocking electrode carries a few mA/cm² of hydrogen crossover.
    if abs(recorded - stated) <= (CURRENT_MISMATCH * stated if stated else 0.01):
        return config, []
    message = (
        f"The file records {recorded:.4g} A/cm2 DC, but the config's {stated:.4g} A/cm2 was used. "
        f"Check {setting.quantity.key} and cell.area."
    )
    return config, [Notice("current-mismatch", message)]


def _require_points(label: str, config: Config, frequency: Floats, in_window: Mask) -> None:
    free, points = sum(setting.vary for setting in config.relevant.values()), len(set(frequency[in_window]))
    if 2 * points > free and points >= 2:
        return
    mend = "Measure more frequencies, or fix parameters with vary = false."
    if not in_window.all():
        mend = (
            f"The file covers {frequency[0]:g} to {frequency[-1]:g} Hz: widen data.min_frequency and "
            "data.max_frequency, or fix parameters."
        )
    raise FitError(
        f"{label}: {points} points ({2 * points} numbers) are too few for {free} free parameters. {mend}"
    )


def _weights(spectrum: Spectrum, config: Config, modulus: Floats, order: Integers, scale: float) -> Floats:
    if config.fit.weighting == "modulus":
        return np.stack([1.0 / modulus] * 2)
    if config.fit.weighting == "unit":
        return np.ones((2, len(modulus)))
    if spectrum.sigma_real is not None and spectrum.sigma_imag is not None:
        sigma = scale * np.array([spectrum.sigma_real, spectrum.sigma_imag], float)[:, order]
        if np.all(np.isfinite(sigma) & (sigma > 0.0)):
            return 1.0 / sigma
    raise FitError(
        f'{label_of(spectrum)}: fit.weighting = "sigma" needs positive standard deviations of both parts. '
        'Name their columns in data.columns (sigma_real, sigma_imag), or use "modulus".'
    )


def _impossible_size(
    spectrum: Spectrum, config: Config, frequency: Floats, impedance: Complexes
) -> list[Notice]:
    current = config.build_cell(config.values).current_density
    small, large = np.quantile(np.abs(impedance), [0.1, 0.9])
    if config.is_blocking:
        possible = BLOCKING_RESISTANCE[0] <= small <= BLOCKING_RESISTANCE[1]
    else:
        too_small = large * current < LEAST_SLOPE and frequency[0] * 0.01 < current  # the arc has closed
        possible = not (too_small or small * current > CELL_VOLTAGE or large * current > LARGEST_SLOPE)
    if possible:
        return []
    assumed = " The file gives no unit, and ohm was assumed." if spectrum.unit_assumed else ""
    message = (
        f"|Z| of {small:.3g} to {large:.3g} ohm cm2 per cell is impossible at {current:.3g} A/cm2.{assumed} "
        "Check data.impedance_unit, cell.area, cell.count and the current."
    )
    return [Notice("impossible-size", message)]
