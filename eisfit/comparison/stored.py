"""Results back as the spectra of a posterior, with the points that their fits used."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eisfit.base.errors import ConfigError, OutputError
from eisfit.config.loading import load_config
from eisfit.config.settings import Config
from eisfit.fitting.measurement import Measurement
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.fitting.search.starts import read_off
from eisfit.results.content import FitContent, FittedPoints
from eisfit.spectra.spectrum import Spectrum


class Member(NamedTuple):
    """One spectrum of a state."""

    result: FitContent
    config: Config
    points: FittedPoints  # those that were used, in rising frequency

    @classmethod
    def of(cls, result: FitContent) -> "Member":
        """Raises OutputError or ConfigError if it holds no fit to go on from."""
        if result.status != "ok" or result.config is None:
            raise OutputError(f"{result.label}: its fit failed, so it cannot be compared. Leave it out.")
        if result.points is None:
            raise OutputError(
                f"{result.label}: a comparison needs its points. Keep {result.name}.spectrum.csv beside "
                f"{result.name}.json, or fit that spectrum again."
            )
        # A result that names no model is the paper's. It keeps no sigmas, and a solver's error cancels.
        options = {"model": "paper"} | result.config.get("fit", {}) | {"weighting": "modulus"}
        try:
            config = load_config(result.config | {"fit": options})
        except ConfigError as error:
            raise OutputError(f"{result.label}: its stored config cannot be used ({error})") from None
        config = replace(config, source=result.label, method=replace(config.method, solver="matrix"))
        used = np.flatnonzero(result.points.used)
        rows = used[np.argsort(result.points.frequency_hz[used], kind="stable")]
        return cls(result, config, FittedPoints(*(column[rows] for column in vars(result.points).values())))

    @property
    def current_density(self) -> float:
        return self.result.operating_point.get("current_density", self.config.conditions["current_density"])

    def values(self, spectrum: FittedSpectrum) -> dict[str, float]:
        """As fitted. A quantity that its fit did not have starts as it would in a new one."""
        fitted = {
            name: one.value
            for name, one in self.result.parameters.items()
            if one.value is not None and one.status != "fixed"
        }
        return fitted if fitted.keys() >= spectrum.free.keys() else read_off(spectrum) | fitted

    def spectrum(self, config: Config) -> FittedSpectrum:
        frequency, measured, everything = self.points.frequency_hz, self.points.measured, self.points.used
        source, weights = Spectrum(frequency, measured), np.stack([1.0 / np.abs(measured)] * 2)
        order = np.arange(len(frequency))
        measurement = Measurement(source, config, order, frequency, measured, weights, everything, ())
        spectrum = FittedSpectrum(measurement, everything)
        if "area" not in spectrum.free:
            return spectrum
        # Only the stored curve tells whether the data were in Ω, and so scale with a free area.
        readings = (spectrum, spectrum.changed(stated_area=config.values["area"]))
        values = self.values(spectrum)
        return min(readings, key=lambda one: float(np.abs(one.impedance(values) - self.points.model).sum()))


def as_spectra(before: Member, after: Member, first: Config) -> tuple[FittedSpectrum, FittedSpectrum]:
    """With the same terms, the options of `first`, and coordinates that mean the same in both."""
    band = np.concatenate([before.points.frequency_hz, after.points.frequency_hz])
    one, other = (
        member.spectrum(replace(member.config, fit=first.fit).for_band(band.min(), band.max()))
        for member in (before, after)
    )
    if unlike := sorted(one.free.keys() ^ other.free.keys()):
        raise ConfigError(
            f"{before.result.label} and {after.result.label} cannot be compared: only one of the fits varied "
            f"{', '.join(unlike)}. Fit both with the same config."
        )
    scales = {name: 0.5 * (own.scale + other.free[name].scale) for name, own in one.free.items()}
    for spectrum in (one, other):
        spectrum.free = {name: own._replace(scale=scales[name]) for name, own in spectrum.free.items()}
    return one, other
