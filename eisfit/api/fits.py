"""The public functions that join configs, files and results to the reader, the model and the fit."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from eisfit.api.result import FitResult, load_result, load_results, with_methods
from eisfit.base.arrays import Complexes
from eisfit.base.errors import ConfigError, OutputError, SpectrumError
from eisfit.config.loading import load_config
from eisfit.config.settings import Config
from eisfit.results.fitted import config_as_fitted
from eisfit.results.loading import is_result_file
from eisfit.results.store import read_result
from eisfit.simulation.spectrum import impedance_at
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.reader import read_sweeps
from eisfit.spectra.spectrum import Spectrum

if TYPE_CHECKING:
    import pandas

PathLike = str | os.PathLike[str]
SpectrumLike = Spectrum | PathLike
ConfigLike = Config | PathLike | Mapping[str, Any]


def fit(spectrum: SpectrumLike, config: ConfigLike) -> FitResult:
    """Fit the model to a spectrum. Needs no start values. Either may be given as the path of its file.

    Raises ConfigError, SpectrumError or FitError.
    """
    config = load_config(config)
    spectrum = _as_spectrum(spectrum, config)
    from eisfit.fitting import fit as fitting  # slow to import, so only once the input is known to be good

    return with_methods(fitting.fit(spectrum, config))


def fit_joint(spectra: Iterable[SpectrumLike], configs: ConfigLike | Sequence[ConfigLike]) -> list[FitResult]:
    """One result per spectrum; its values lie about the cell's, and those in `fit.shared` are equal in all.

    Give one config per spectrum where their conditions differ. Any may be given as the path of its file.
    Raises ConfigError, SpectrumError or FitError.
    """
    if isinstance(spectra, Spectrum | str | os.PathLike):
        raise SpectrumError("fit_joint takes a list of spectra or of paths. For one spectrum, use fit.")
    spectra = list(spectra)
    if isinstance(configs, Config | str | os.PathLike | Mapping):
        each = [load_config(configs)] * len(spectra)
    else:
        each = list(map(load_config, configs))
    if len(each) != len(spectra):
        raise ConfigError(
            f"There are {len(spectra)} spectra but {len(each)} configs. Give one, or one for each."
        )
    read = list(map(_as_spectrum, spectra, each))
    from eisfit.fitting import fit as fitting

    return list(map(with_methods, fitting.fit_joint(read, each)))


def _as_spectrum(spectrum: SpectrumLike, config: Config) -> Spectrum:
    if isinstance(spectrum, str | os.PathLike):
        return read_spectrum(spectrum, config)
    if not isinstance(spectrum, Spectrum):
        raise SpectrumError(
            f"A spectrum cannot be of type {type(spectrum).__name__}. Give the path of its file, "
            "or Spectrum(frequency_hz, impedance)."
        )
    return spectrum


def to_frame(results: Iterable[FitResult | PathLike] | FitResult | PathLike) -> "pandas.DataFrame":
    """One row per result, in bare units. Takes results, the paths of stored ones, or their folder."""
    from eisfit.output.summary import summary_frame

    if isinstance(results, str | os.PathLike) and os.path.isdir(results):
        return summary_frame(load_results(results))
    given = [results] if isinstance(results, FitResult | str | os.PathLike) else results
    return summary_frame([one if isinstance(one, FitResult) else load_result(one) for one in given])


def config_to_simulate(source: ConfigLike | FitResult) -> Config:
    """A result, stored or not, stands for the cell that was fitted, and not for the starts of that fit."""
    if isinstance(source, FitResult):
        return config_as_fitted(source)
    if not (isinstance(source, str | os.PathLike) and is_result_file(Path(source))):
        return load_config(source)
    try:
        return replace(config_as_fitted(read_result(Path(source))), source=os.fspath(source))
    except OutputError as error:
        raise ConfigError(str(error)) from None


def simulate(config: ConfigLike | FitResult, frequencies_hz: ArrayLike) -> Complexes:
    """Z in Ω·cm² per cell, in the shape of `frequencies_hz`; of a result, as fitted. Raises ConfigError."""
    config = config if isinstance(config, Config) else config_to_simulate(config)
    return impedance_at(config, frequencies_hz)


def read_spectra(path: PathLike, config: ConfigLike | None = None) -> list[Spectrum]:
    """Every sweep in a file, or the one that `data.sweep` picks. Raises SpectrumError."""
    return read_sweeps(path, load_config(config).read_options if config else ReadOptions())


def read_spectrum(path: PathLike, config: ConfigLike | None = None) -> Spectrum:
    """The one sweep in a file, or the one that `data.sweep` picks. Raises SpectrumError."""
    sweeps = read_spectra(path, config)
    if len(sweeps) != 1:
        raise SpectrumError(
            f"{os.fspath(path)}: holds {len(sweeps)} sweeps. Pick one with data.sweep, or use read_spectra."
        )
    return sweeps[0]
