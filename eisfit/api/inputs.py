"""Paths or objects to spectra, each with the config that holds for it."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from eisfit.base.errors import ConfigError, SpectrumError
from eisfit.config.headings import Headings
from eisfit.config.loading import load_config, with_overrides
from eisfit.config.names import Names, without_names
from eisfit.config.ownership import for_spectrum, offers_voltage
from eisfit.config.settings import Config
from eisfit.spectra.read.dates import with_settled_starts
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.reader import read_sweeps
from eisfit.spectra.read.records import Record
from eisfit.spectra.spectrum import Spectrum

PathLike = str | os.PathLike[str]
SpectrumLike = Spectrum | PathLike
ConfigLike = Config | PathLike | Mapping[str, Any]


class Input(NamedTuple):
    spectrum: Spectrum
    config: Config
    conditions: Record  # from its name


def inputs_of(
    spectra: Iterable[SpectrumLike], configs: ConfigLike | Sequence[ConfigLike]
) -> list[Input | SpectrumError]:
    """Raises ConfigError."""
    if isinstance(spectra, Spectrum | str | os.PathLike):
        raise SpectrumError("Give a list of spectra or of paths. For one spectrum, use fit.")
    spectra = list(spectra)
    is_one = isinstance(configs, Mapping | str) or not isinstance(configs, Iterable)
    given: list[Any] = [configs] * len(spectra) if is_one else list(configs)  # type: ignore[arg-type]
    if len(given) != len(spectra):
        raise ConfigError(
            f"There are {len(spectra)} spectra but {len(given)} configs. Give one, or one for each."
        )
    keys = [os.fspath(one) if isinstance(one, str | os.PathLike) else id(one) for one in given]
    loaded = {key: load_config(one) for key, one in dict(zip(keys, given, strict=True)).items()}
    found: dict[int, Input | SpectrumError] = {}
    for i, key in enumerate(keys):
        try:
            found[i] = _read(spectra[i], loaded[key])
        except SpectrumError as error:
            found[i] = error
    read = {i: one for i, one in found.items() if isinstance(one, Input)}
    takers = Counter((keys[i], one.config.voltage) for i, one in read.items() if offers_voltage(one.config))
    settled = with_settled_starts([one.spectrum for one in read.values()])
    for (i, (_, config, cells)), spectrum in zip(read.items(), settled, strict=True):
        is_shared = offers_voltage(config) and takers[keys[i], config.voltage] > 1
        found[i] = Input(*for_spectrum(spectrum, config, is_shared=is_shared), cells)
    return list(found.values())


def readable(inputs: Iterable[Input | SpectrumError]) -> Iterator[Input]:
    """Raises the first error among them."""
    for one in inputs:
        if isinstance(one, SpectrumError):
            raise one
        yield one


def _read(spectrum: SpectrumLike, config: Config) -> Input:
    if not isinstance(spectrum, Spectrum | str | os.PathLike):
        raise SpectrumError(
            f"A spectrum cannot be of type {type(spectrum).__name__}. Give the path of its file, "
            "or Spectrum(frequency_hz, impedance)."
        )
    source, cells = source_of(spectrum), Record()
    if config.data.names and source:
        names = Names(config.data.names)
        cells = names.row(source)
        config = with_overrides(
            config, Headings(names.source, names.columns, [cells]).overrides(cells), f"for {source}"
        )
    config = without_names(config)
    return Input(
        spectrum if isinstance(spectrum, Spectrum) else read_spectrum(spectrum, config), config, cells
    )


def source_of(spectrum: object) -> str:
    return spectrum.source if isinstance(spectrum, Spectrum) else str(spectrum)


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
