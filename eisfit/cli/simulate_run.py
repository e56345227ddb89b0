"""What `eisfit simulate` does."""

import math
from dataclasses import dataclass
from pathlib import Path

import click
import numpy as np

from eisfit.api import simulate
from eisfit.arrays import Complexes, Floats
from eisfit.cli.options import load, split_assignment
from eisfit.cli.streams import emit, tell
from eisfit.config.files import parse_value
from eisfit.config.first_cell import FIRST_CELL
from eisfit.config.loading import with_overrides
from eisfit.config.settings import Config
from eisfit.errors import ConfigError
from eisfit.output.atomic import require_distinct, write_atomically
from eisfit.output.display import notable_defaults, with_symbols
from eisfit.output.tables import csv_lines, steady_state_csv
from eisfit.spectra.read.reader import read_rows

FMIN, FMAX, POINTS_PER_DECADE = 0.1, 1e4, 12
PLOT_FORMATS = (".png", ".svg", ".pdf")


@dataclass(frozen=True)
class Request:
    config_file: str | None
    assignments: tuple[str, ...]
    out: Path | None
    plot: Path | None
    noise: float
    seed: int
    frequencies: str | None
    fmin: float | None
    fmax: float | None
    points_per_decade: int | None
    sweep: str | None
    steady_state: Path | None
    steady_state_plot: Path | None


@dataclass(frozen=True)
class _Variant:
    config: Config
    value: object = None  # of the swept key, in its bare unit
    label: str = ""


def run_simulation(request: Request) -> None:
    _check(request)
    config = load(request.config_file, request.assignments, FIRST_CELL)
    frequency = _frequencies(request, config)
    key, variants = _variants(request.sweep, config)
    if (request.steady_state or request.steady_state_plot) and config.is_blocking:
        raise config.error("at zero current nothing flows, so there is no steady state to write.")
    random = np.random.default_rng(request.seed)
    spectra = [_with_noise(simulate(one.config, frequency), request.noise, random) for one in variants]
    if assumed := notable_defaults(variants[0].config.defaults(fitting=False)):
        tell("note", assumed)

    rows: list[tuple[object, ...]] = [
        ("frequency_hz", "z_real_ohm_cm2", "z_imag_ohm_cm2", *(("sweep", key) if key else ()))
    ]
    for number, (variant, impedance) in enumerate(zip(variants, spectra, strict=True), 1):
        columns = zip(frequency.tolist(), impedance.real.tolist(), impedance.imag.tolist(), strict=True)
        rows += [
            (*(f"{part:.12g}" for part in row), *((number, variant.value) if key else ())) for row in columns
        ]
    if request.out and str(request.out) != "-":
        write_atomically(request.out, csv_lines(rows).encode())
    else:
        emit(csv_lines(rows))
    if request.plot:
        from eisfit.output.plots.spectra import spectra_figure
        from eisfit.output.plots.style import render

        curves = [
            (variant.label, frequency, impedance)
            for variant, impedance in zip(variants, spectra, strict=True)
        ]
        write_atomically(request.plot, render(spectra_figure(curves, key), request.plot.suffix[1:].lower()))
    if request.steady_state or request.steady_state_plot:
        _write_steady_state(request, config)


def _check(request: Request) -> None:
    if request.frequencies and (request.fmin or request.fmax or request.points_per_decade):
        raise click.UsageError("Give either --frequencies, or --fmin, --fmax and --points-per-decade.")
    if request.sweep and (request.steady_state or request.steady_state_plot):
        raise click.UsageError("The steady state is that of one cell. Leave out --sweep.")
    if any(value is not None and math.isnan(value) for value in (request.noise, request.fmin, request.fmax)):
        raise click.UsageError("--noise, --fmin and --fmax must be numbers.")
    for plot in filter(None, (request.plot, request.steady_state_plot)):
        if plot.suffix.lower() not in PLOT_FORMATS:
            raise ConfigError(f"{plot}: the ending sets the format of a plot. Use {', '.join(PLOT_FORMATS)}.")
    outputs = (request.out, request.plot, request.steady_state, request.steady_state_plot)
    require_distinct(outputs, (request.config_file, request.frequencies))


def _frequencies(request: Request, config: Config) -> Floats:
    if request.frequencies:
        return read_rows(request.frequencies, config.read_options).frequency_hz
    low, high = request.fmin or FMIN, request.fmax or FMAX
    if low > high:
        raise click.UsageError(f"--fmin {low:g} is above --fmax {high:g}. Give both, in Hz.")
    steps = round(math.log10(high / low) * (request.points_per_decade or POINTS_PER_DECADE))
    return np.geomspace(high, low, 1 + max(steps, low < high))


def _variants(sweep: str | None, config: Config) -> tuple[str, list[_Variant]]:
    if sweep is None:
        return "", [_Variant(config)]
    key, texts = split_assignment("--sweep", sweep)
    variants = []
    for text in map(str.strip, texts.split(",")):
        changed = with_overrides(config, {key: parse_value(text)}, "with --sweep")
        variant = _Variant(changed, text, text)
        for setting in changed.settings.values():
            if setting.quantity.key == key.removesuffix(".value") and setting.value is not None:
                variant = _Variant(
                    changed, setting.value, with_symbols(setting.quantity.text(setting.value, 6))
                )
        variants.append(variant)
    return key, variants


def _with_noise(impedance: Complexes, level: float, random: np.random.Generator) -> Complexes:
    real, imag = random.standard_normal((2, len(impedance)))
    return impedance + level * np.abs(impedance) * (real + 1j * imag)


def _write_steady_state(request: Request, config: Config) -> None:
    from eisfit.physics.operating_state import operating_state

    state = operating_state(config.cell, config.method)
    if request.steady_state:
        write_atomically(request.steady_state, steady_state_csv(state).encode())
    if plot := request.steady_state_plot:
        from eisfit.output.plots.steady_state import steady_state_figure
        from eisfit.output.plots.style import render

        write_atomically(plot, render(steady_state_figure(state), plot.suffix[1:].lower()))
