"""A spectrum and its config, checked against each other and brought to Ω·cm² per cell."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Integers, Mask
from eisfit.base.errors import FitError
from eisfit.base.notice import Notice
from eisfit.config.known import Known
from eisfit.config.measured_voltage import MeasuredVoltage, measured_voltage
from eisfit.config.ownership import with_owner
from eisfit.config.settings import Config
from eisfit.config.slips import config_notices
from eisfit.fitting.advice.conditions import reconcile_current, size_notices
from eisfit.results.origin import Origin
from eisfit.results.records import InputRecord
from eisfit.spectra.spectrum import Spectrum
from eisfit.spectra.steady import at_one_current

MOST_POINTS = 20_000  # which take about two seconds and 100 MB


@dataclass(frozen=True, eq=False)
class Measurement:
    """Points in rising frequency, so that the order of the file's rows cannot matter."""

    spectrum: Spectrum
    config: Config
    order: Integers  # the row of the spectrum that each point came from
    frequency_hz: Floats
    impedance: Complexes
    weights: Floats  # (2, points): of the real and the imaginary residual
    in_window: Mask  # without the repeats of a row
    notices: tuple[Notice, ...]
    voltage: MeasuredVoltage | None = None  # for `eisfit.voltage`; the fit does not use it
    known: dict[str, Known] = field(default_factory=dict)  # the config's, or a campaign's share of those

    def without(self, wild: Mask) -> Mask:
        """The points in the window, less those of them that are `wild`."""
        used = self.in_window.copy()
        used[used] = ~wild
        return used

    @property
    def label(self) -> str:
        return Origin.of_spectrum(self.spectrum).label

    @property
    def record(self) -> InputRecord:
        return input_record(self.spectrum)

    @property
    def fingerprint(self) -> bytes:
        return self.frequency_hz.tobytes() + self.impedance.tobytes()

    @property
    def scaled_by_area(self) -> float | None:
        """The area by which data in Ω were multiplied."""
        return self.config.values["area"] if self.spectrum.unit == "ohm" else None


def input_record(spectrum: Spectrum) -> InputRecord:
    started = spectrum.started and spectrum.started.isoformat(timespec="seconds")
    stated = {"started": started, "loop": spectrum.loop, "cell": spectrum.cell}
    keys: dict[str, Any] = Origin.of_spectrum(spectrum).sheet_keys | {
        key: one for key, one in stated.items() if one
    }
    return InputRecord(sha256=spectrum.sha256, sweep=spectrum.sweep, sweeps=spectrum.sweep_count, **keys)


def prepare(spectrum: Spectrum, config: Config) -> Measurement:
    label = Origin.of_spectrum(spectrum).label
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
    order = np.lexsort((impedance.imag, impedance.real, frequency))
    scale = config.values["area"] / (spectrum.cell_count or config.count) if spectrum.unit == "ohm" else 1.0
    frequency, impedance = frequency[order], scale * impedance[order]
    repeats = np.append(False, (np.diff(frequency) == 0.0) & (np.diff(impedance) == 0.0))[: len(frequency)]
    in_window = config.in_window(frequency) & ~repeats & ~np.isin(order, spectrum.mistyped)
    spectrum, is_recorded = (
        at_one_current(spectrum, frequency[in_window]),
        config.current_setting.given is None,
    )
    config, notices = reconcile_current(spectrum, config, impedance[in_window])
    if not all(excluded.any() for excluded in config.excluded(frequency)):
        message = "An entry of data.exclude matches no point. To leave out those near it, give a band."
        notices.append(Notice("nothing-excluded", message, "note"))
    if repeats.any():
        message = f"{repeats.sum()} rows repeat others exactly. They are no new evidence, and count once."
        notices.append(Notice("repeated-data", message))
    config.require_current()
    config.require_values(fitting=True)
    _require_points(label, config, frequency, in_window)
    config = config.for_band(*frequency[in_window][[0, -1]].tolist())
    modulus = np.abs(impedance)
    absurd = in_window & ~((modulus > 1e-30) & (modulus < 1e30) & (frequency < 1e12))
    if absurd.any():
        raise FitError(
            f"{label}: |Z| is {modulus[absurd][0]:g} at {frequency[absurd][0]:g} Hz. Remove that row, or "
            "leave it out with data.exclude."
        )
    weights = _weights(spectrum, config, np.maximum(modulus, 1e-30), order, scale)
    notices += config_notices(config, fitting=True)
    notices += size_notices(spectrum, config, frequency[in_window], impedance[in_window])
    voltage, about_voltage = measured_voltage(spectrum, config)
    config = with_owner(config, spectrum, current_is_recorded=is_recorded)
    all_notices = (*spectrum.notices, *notices, *about_voltage)
    return Measurement(
        spectrum, config, order, frequency, impedance, weights, in_window, all_notices, voltage, config.known
    )


def _require_points(label: str, config: Config, frequency: Floats, in_window: Mask) -> None:
    if (count := int(in_window.sum())) > MOST_POINTS:
        raise FitError(
            f"{label}: {count:,} points are past the limit of {MOST_POINTS:,} for a fit. If they are several "
            'sweeps, number them in a column headed "sweep".'
        )
    # The terms that the fit frees by itself come with their priors, and ask for no more points.
    free = sum(setting.vary and not setting.automatic for setting in config.relevant.values())
    points = len(set(frequency[in_window]))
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
        f'{Origin.of_spectrum(spectrum).label}: fit.weighting = "sigma" needs positive standard deviations '
        'of both parts. Name their columns in data.columns (sigma_real, sigma_imag), or use "modulus".'
    )
