"""The public functions that join configs, files and results to the reader, the model and the fit."""

import os
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from eisfit.api.result import FitResult, load_result, load_results, with_methods
from eisfit.base.arrays import Complexes
from eisfit.base.errors import ConfigError, EisfitError, OutputError, SpectrumError
from eisfit.base.notice import first_few
from eisfit.config.loading import load_config
from eisfit.config.ownership import for_spectrum, offers_voltage
from eisfit.config.settings import Config
from eisfit.results.column import condition_text
from eisfit.results.content import FitContent, result_name
from eisfit.results.fitted import config_as_fitted
from eisfit.results.loading import is_result_file
from eisfit.results.records import InputRecord
from eisfit.results.store import read_result
from eisfit.simulation.spectrum import impedance_at
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.reader import read_sweeps
from eisfit.spectra.spectrum import Spectrum
from eisfit.spectra.times import with_settled_starts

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
    spectrum, config = for_spectrum(_as_spectrum(spectrum, config), config)
    from eisfit.fitting import fit as fitting  # slow to import, so only once the input is known to be good

    return with_methods(fitting.fit(spectrum, config))


def fit_joint(spectra: Iterable[SpectrumLike], configs: ConfigLike | Sequence[ConfigLike]) -> list[FitResult]:
    """One result per spectrum; its values lie about the cell's, and those in `fit.shared` are equal in all.

    Give one config per spectrum where their conditions differ. Any may be given as the path of its file.
    Raises ConfigError, SpectrumError or FitError.
    """
    pairs = []
    for pair in _paired(*_listed(spectra, configs)):
        if isinstance(pair, EisfitError):
            raise pair
        pairs.append(pair)
    from eisfit.fitting import fit as fitting

    return list(map(with_methods, fitting.fit_joint([one for one, _ in pairs], [own for _, own in pairs])))


def fit_campaign(
    spectra: Iterable[SpectrumLike],
    configs: ConfigLike | Sequence[ConfigLike],
    series: Iterable[object] | None = None,
    specimen: Iterable[object] | None = None,
) -> list[FitResult]:
    """Fit the states of one or several cells on one bench together. One result per spectrum, in their order.

    `series` and `specimen` each have a label for each spectrum: its state, such as the hours, and its cell.
    Spectra that agree in both are one state. The results hold them as the conditions "series" and "specimen".
    A spectrum that cannot be read or fitted gives a result with the status "failed". Raises ConfigError.
    """
    given, each = _listed(spectra, configs)
    columns = {"series": series, "specimen": specimen}
    cells = {key: _labels(key, labels, len(given)) for key, labels in columns.items() if labels is not None}
    if not cells:
        raise ConfigError(
            "Give series or specimen, with a label for each spectrum. For one state, use fit_joint."
        )
    outcomes: list[Any] = _paired(given, each)
    read = {i: pair for i, pair in enumerate(outcomes) if not isinstance(pair, EisfitError)}
    texts = {key: list(map(condition_text, labels)) for key, labels in cells.items()}
    labels = [
        (texts["specimen"][i] if "specimen" in texts else None, tuple(texts.get("series", [])[i : i + 1]))
        for i in read
    ]
    if read:
        from eisfit.campaign import fit as campaign

        fitted = campaign.fit_campaign(
            [one for one, _ in read.values()], [own for _, own in read.values()], labels
        )
        for i, result in zip(read, fitted, strict=True):
            outcomes[i] = result
    results = []
    for i, (spectrum, result) in enumerate(zip(given, outcomes, strict=True)):
        if isinstance(result, EisfitError):
            source = spectrum.source if isinstance(spectrum, Spectrum) else str(spectrum)
            result = FitContent(result_name(source), source, "failed", str(result))
        conditions = {key: labels[i] for key, labels in cells.items()}
        results.append(
            replace(result, conditions=conditions, input=InputRecord(**result.input | {"row": i + 1}))
        )
    return list(map(with_methods, results))


def _labels(key: str, labels: Iterable[object], count: int) -> list[str | float]:
    listed = [labels] if isinstance(labels, str) or not isinstance(labels, Iterable) else list(labels)
    if len(listed) != count:
        raise ConfigError(
            f"There are {count} spectra, but {key} has {len(listed)} labels. Give one for each."
        )
    cells = [float(one) if isinstance(one, Real) else condition_text(one) for one in listed]
    if gaps := [str(i) for i, cell in enumerate(cells) if condition_text(cell) in ("", "nan", "NaT")]:
        raise ConfigError(f"{key} has no label at the index {first_few(gaps, 3)}. Give each spectrum one.")
    return cells


def _listed(
    spectra: Iterable[SpectrumLike], configs: ConfigLike | Sequence[ConfigLike]
) -> tuple[list[SpectrumLike], list[Config]]:
    """A config that is given several times is one object."""
    if isinstance(spectra, Spectrum | str | os.PathLike):
        raise SpectrumError("Give a list of spectra or of paths. For one spectrum, use fit.")
    spectra = list(spectra)
    given = (
        [configs] * len(spectra) if isinstance(configs, Config | str | os.PathLike | Mapping) else [*configs]
    )
    if len(given) != len(spectra):
        raise ConfigError(
            f"There are {len(spectra)} spectra but {len(given)} configs. Give one, or one for each."
        )
    keys = [os.fspath(one) if isinstance(one, str | os.PathLike) else id(one) for one in given]
    loaded = {key: load_config(one) for key, one in dict(zip(keys, given, strict=True)).items()}
    return spectra, [loaded[key] for key in keys]


def _paired(
    spectra: list[SpectrumLike], configs: list[Config]
) -> list[tuple[Spectrum, Config] | EisfitError]:
    pairs: dict[int, tuple[Spectrum, Config] | EisfitError] = {}
    read, uses = {}, Counter(map(id, configs))
    for i, config in enumerate(configs):
        try:
            read[i] = _as_spectrum(spectra[i], config)
        except SpectrumError as error:
            pairs[i] = error
    for i, spectrum in zip(read, with_settled_starts(list(read.values())), strict=True):
        is_shared = uses[id(configs[i])] > 1 and offers_voltage(configs[i])
        pairs[i] = for_spectrum(spectrum, configs[i], is_shared=is_shared)
    return [pairs[i] for i in range(len(configs))]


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
