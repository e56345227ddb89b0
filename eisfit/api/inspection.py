"""The public looks at a spectrum that need no model: the data check, and the relaxation times."""

from dataclasses import replace
from functools import cache

import numpy as np

from eisfit.api.inputs import ConfigLike, SpectrumLike, inputs_of, read_spectrum, readable
from eisfit.api.result import FitResult
from eisfit.base.arrays import Mask
from eisfit.base.errors import ConfigError, FitError, SpectrumError
from eisfit.base.notice import Notice
from eisfit.config.loading import load_config
from eisfit.config.settings import Config
from eisfit.results.drt import explain_drt
from eisfit.spectra.check.kramers_kronig import DataCheck, check_spectrum
from eisfit.spectra.drt.distribution import Drt, find_drt, require_smoothing
from eisfit.spectra.spectrum import Spectrum
from eisfit.spectra.steady import at_one_current, obstacle

_CELL_SECTIONS = ("cell", "operation", "parameters")


def check(spectrum: SpectrumLike, config: ConfigLike | None = None) -> DataCheck:
    """The Kramers-Kronig test, within the config's frequency window. Raises SpectrumError."""
    spectrum, config = _loaded(spectrum, config)
    inside = _wanted(spectrum, config)
    frequency, impedance = spectrum.frequency_hz[inside], spectrum.impedance[inside]
    found = check_spectrum(
        replace(spectrum, frequency_hz=frequency, impedance=impedance, sigma_real=None, sigma_imag=None)
    )
    if cause := obstacle(spectrum, frequency):
        return replace(found, passed=False, grade="poor", summary=f"Poor, cannot be fitted: {cause}")
    return found


def drt(
    spectrum: SpectrumLike | FitResult, config: ConfigLike | None = None, *, smoothing: float = 1.0
) -> Drt:
    """The distribution of relaxation times, in the spectrum's unit. Raises SpectrumError or ConfigError.

    A config that describes the cell has the model fitted too, which fills `model` and each peak's `shares`;
    with its area, resistances are in Ω·cm² per cell. A fit's result may stand in place of both arguments.
    `smoothing` multiplies the strength that the noise sets.
    """
    if isinstance(spectrum, FitResult):
        if config is not None:
            raise ConfigError("A fit's result brings its own config. Call drt(result) without one.")
        return explain_drt(spectrum, smoothing=smoothing)
    require_smoothing(smoothing)
    spectrum, config = _loaded(spectrum, config)
    if not describes_a_cell(config):
        return drt_without_model(spectrum, config, smoothing)
    from eisfit.fitting.fit import fit

    ((spectrum, config, _),) = readable(inputs_of([spectrum], [config]))
    try:
        result = fit(spectrum, config)
    except (ConfigError, FitError) as error:
        found = drt_without_model(spectrum, config, smoothing)
        notice = Notice("drt-no-model", f"The peaks are not explained, as the model was not fitted. {error}")
        return replace(found, notices=(*found.notices, notice))
    found = explain_drt(result, smoothing=smoothing)
    own = {notice.code for notice in found.notices}
    of_fit = [notice for notice in (*result.notes, *result.warnings) if notice.code not in own]
    return replace(found, notices=(*of_fit, *found.notices))


def describes_a_cell(config: Config) -> bool:
    """Rather than only how to read the files."""
    return any(config.tree.get(section) for section in _CELL_SECTIONS)


def drt_without_model(spectrum: Spectrum, config: Config, smoothing: float) -> Drt:
    """The config gives the window, the area, and whether the cell is blocking and wild points go."""
    inside = _wanted(spectrum, config)
    spectrum = at_one_current(spectrum, spectrum.frequency_hz[inside])
    if spectrum.unit == "ohm" and (area := config.settings["area"].given) is not None:
        impedance = spectrum.impedance * area / (spectrum.cell_count or config.count)
        spectrum = replace(spectrum, impedance=impedance, unit="ohm_cm2", sigma_real=None, sigma_imag=None)
    found = find_drt(
        spectrum,
        inside,
        outliers=config.fit.outliers,
        blocking=None if config.current_setting.given is None else config.is_blocking,
        smoothing=smoothing,
    )
    return replace(found, notices=(*spectrum.notices, *found.notices))


def _wanted(spectrum: Spectrum, config: Config) -> Mask:
    inside = config.in_window(spectrum.frequency_hz)
    return inside & ~np.isin(np.arange(len(inside)), spectrum.mistyped)


@cache
def _no_config() -> Config:
    return load_config({})


def _loaded(spectrum: SpectrumLike, config: ConfigLike | None) -> tuple[Spectrum, Config]:
    if not isinstance(config, Config):
        config = _no_config() if config is None else load_config(config)
    if not isinstance(spectrum, Spectrum):
        return read_spectrum(spectrum, config), config
    frequency, impedance = np.asarray(spectrum.frequency_hz, float), np.asarray(spectrum.impedance, complex)
    if frequency.ndim != 1 or frequency.shape != impedance.shape:
        raise SpectrumError("The frequencies and the impedances must be two rows of the same length.")
    if not np.all(np.isfinite(frequency) & (frequency > 0)):  # the window would drop it in silence
        raise SpectrumError("A frequency is not above 0, or is not finite. Leave that point out.")
    return replace(spectrum, frequency_hz=frequency, impedance=impedance), config
