"""A distribution of relaxation times as it is handed out, and the units in which it is easy to read."""

from dataclasses import dataclass

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Mask, rms
from eisfit.base.notice import Notice, hertz, percent
from eisfit.spectra.drt.inversion import STEP
from eisfit.spectra.drt.peaks import Peak
from eisfit.spectra.spectrum import Spectrum

UNIT_NAMES = {"ohm": "ohm", "ohm_cm2": "ohm cm2"}
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0, "k": 1e3, "M": 1e6, "G": 1e9}
_LARGEST_NUMBER = 5000.0  # so that a fuel cell is in mΩ·cm² at any current, as in a fit's table


@dataclass(frozen=True, eq=False, repr=False)
class Drt:
    """Resistances are in `unit`, and γ in `unit` per unit of ln τ. docs/drt.md explains each field."""

    time_constant: Floats  # s, rising
    gamma: Floats
    lower: Floats  # the 95 % band
    upper: Floats
    peaks: tuple[Peak, ...]  # from fast to slow
    unit: str
    series_resistance: float  # R∞
    series_capacitance: float | None  # F or F/cm², of a blocking spectrum
    blocking: bool
    measured_range: tuple[float, float]  # Hz, of the points used
    faster_resistance: float  # the area of γ above the measured frequencies
    slower_resistance: float  # and below them
    point_noise: Floats  # of each part, relative to |Z|, in file order; it sets the smoothing
    smoothing: float
    spectrum: Spectrum
    rebuilt: Complexes  # Z from γ at the points used, and NaN at the others; in file order
    used: Mask
    outlier: Mask  # a point that is neither used nor an outlier lies outside the frequency window
    notices: tuple[Notice, ...] = ()
    model: "Drt | None" = None  # of a fitted model, made the same way on the same frequencies
    parts: dict[str, Floats] | None = None  # of a model's γ, by part of the resistance breakdown

    @property
    def frequency_hz(self) -> Floats:
        """1/(2πτ) for each of `time_constant`."""
        return 1 / (2 * np.pi * self.time_constant)

    @property
    def total_resistance(self) -> float:
        """R∞ and all of γ: the resistance at 0 Hz, as far as the sweep shows it."""
        return self.series_resistance + STEP * float(self.gamma.sum())

    @property
    def remainder(self) -> float:
        """What is neither in series nor in a peak."""
        return self.total_resistance - self.series_resistance - sum(peak.resistance for peak in self.peaks)

    @property
    def noise(self) -> float:
        """That of all points outside the noisy ranges."""
        return float(self.point_noise[self.used].min())

    @property
    def residual(self) -> Complexes:
        """(rebuilt − measured) / |measured|, as in a fit."""
        residual = self.rebuilt - self.spectrum.impedance
        residual[self.used] /= np.abs(self.spectrum.impedance[self.used])
        return residual

    @property
    def rms_relative_residual(self) -> float:
        return rms(self.residual[self.used])

    def __repr__(self) -> str:
        peaks = ", ".join(f"{peak.resistance:.3g} at {hertz(peak.frequency_hz)}" for peak in self.peaks)
        fit = f"{percent(self.rms_relative_residual)} rms"
        return f"<Drt: {f'peaks in {UNIT_NAMES[self.unit]} of {peaks}' if peaks else 'no peak'}; {fit}>"


def prefix_for(size: float) -> tuple[str, float]:
    """The prefix, and the factor that brings a value to it."""
    prefix = next((name for name, scale in _PREFIXES.items() if abs(size) < _LARGEST_NUMBER * scale), "G")
    return prefix, 1 / _PREFIXES[prefix]


def with_unit(value: float, unit: str, digits: int = 3) -> str:
    prefix, factor = prefix_for(_LARGEST_NUMBER / 1000 * value)  # alone, it is plainest below 1000
    return f"{float(f'{factor * value:.{digits}g}'):g} {prefix}{unit}"
