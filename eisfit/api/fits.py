"""The public functions that join configs, files and results to the reader, the model and the fit."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from eisfit.api.inputs import ConfigLike, Input, PathLike, SpectrumLike, inputs_of, readable, source_of
from eisfit.api.result import FitResult, load_result, load_results, with_methods
from eisfit.base.arrays import Complexes
from eisfit.base.errors import ConfigError, OutputError
from eisfit.base.notice import first_few
from eisfit.config.loading import load_config
from eisfit.config.settings import Config
from eisfit.results.column import condition_text
from eisfit.results.content import FitContent, result_name
from eisfit.results.fitted import config_as_fitted
from eisfit.results.loading import is_result_file
from eisfit.results.records import InputRecord
from eisfit.results.store import read_result
from eisfit.simulation.spectrum import impedance_at

if TYPE_CHECKING:
    import pandas


def fit(spectrum: SpectrumLike, config: ConfigLike) -> FitResult:
    """Fit the model to a spectrum. Needs no start values. Either may be given as the path of its file.

    Raises ConfigError, SpectrumError or FitError.
    """
    (one,) = readable(inputs_of([spectrum], [config]))
    from eisfit.fitting import fit as fitting  # slow to import, so only once the input is known to be good

    return with_methods(replace(fitting.fit(one.spectrum, one.config), conditions=one.conditions))


def fit_joint(spectra: Iterable[SpectrumLike], configs: ConfigLike | Sequence[ConfigLike]) -> list[FitResult]:
    """One result per spectrum; its values lie about the cell's, and those in `fit.shared` are equal in all.

    Give one config per spectrum where their conditions differ. Any may be given as the path of its file.
    Raises ConfigError, SpectrumError or FitError.
    """
    inputs = list(readable(inputs_of(spectra, configs)))
    from eisfit.fitting import fit as fitting

    results = fitting.fit_joint([one.spectrum for one in inputs], [one.config for one in inputs])
    return [
        with_methods(replace(r, conditions=one.conditions)) for r, one in zip(results, inputs, strict=True)
    ]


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
    given = list(spectra) if isinstance(spectra, Iterable) and not isinstance(spectra, str) else [spectra]
    columns = {"series": series, "specimen": specimen}
    cells = {key: _labels(key, labels, len(given)) for key, labels in columns.items() if labels is not None}
    if not cells:
        raise ConfigError(
            "Give series or specimen, with a label for each spectrum. For one state, use fit_joint."
        )
    inputs = inputs_of(given, configs)
    read = {i: one for i, one in enumerate(inputs) if isinstance(one, Input)}
    states, specimens = (
        [condition_text(cells[key][i]) if key in cells else "" for i in read] for key in columns
    )
    from eisfit.fitting import fit as fitting

    each = [one.spectrum for one in read.values()], [one.config for one in read.values()]
    fitted = dict(zip(read, fitting.fit_campaign(*each, states, specimens) if read else (), strict=True))
    results = []
    for i, source in enumerate(map(source_of, given)):
        if not isinstance(result := fitted.get(i, inputs[i]), FitContent):
            result = FitContent(result_name(source), source, "failed", str(result))
        conditions = (read[i].conditions if i in read else {}) | {key: own[i] for key, own in cells.items()}
        record = InputRecord(**result.input)
        record["row"] = i + 1  # which orders labels
        results.append(with_methods(replace(result, conditions=conditions, input=record)))
    return results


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
