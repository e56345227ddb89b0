"""The Kramers-Kronig check of a file, as rows for output."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

from eisfit.config.settings import Config
from eisfit.errors import SpectrumError
from eisfit.notice import Notice
from eisfit.results.result import result_name, source_label
from eisfit.spectra.check.kramers_kronig import check_spectrum
from eisfit.spectra.read.reader import read_sweeps
from eisfit.spectra.spectrum import Spectrum

COLUMNS = (
    *("name", "source", "status", "message", "passed", "points", "suspect_points"),
    *("noise", "drift", "rms_relative_residual", "min_frequency", "max_frequency"),
)
Row = dict[str, Any]


def check_file(path: str, config: Config) -> Iterator[tuple[str, Row, tuple[Notice, ...]]]:
    """For each sweep: how to name it in a message, its row, and what the reader had to say."""
    blank = dict.fromkeys(COLUMNS) | {
        "name": result_name(path),
        "source": path,
        "status": "failed",
        "ranges": [],
    }
    try:
        sweeps = read_sweeps(path, config.read_options)
    except SpectrumError as error:
        yield source_label(path), blank | {"message": str(error).replace("\n", " ")}, ()
        return
    for sweep in sweeps:
        place = (path, sweep.sweep, sweep.sweep_count)
        row = blank | {"name": result_name(*place)}
        try:
            row |= _findings(sweep, config)
        except SpectrumError as error:
            row |= {"message": str(error)}
        yield source_label(*place), row, sweep.notices if sweep is sweeps[0] else ()


def _findings(sweep: Spectrum, config: Config) -> Row:
    inside = config.in_window(sweep.frequency_hz)
    frequency = sweep.frequency_hz[inside]
    found = check_spectrum(Spectrum(frequency, sweep.impedance[inside], source=sweep.source))
    return {
        "status": "ok",
        "message": found.summary,
        "passed": found.passed,
        "points": len(frequency),
        "suspect_points": int(found.suspect.sum()),
        "noise": float(found.noise),
        "drift": float(found.drift),
        "rms_relative_residual": found.rms_relative_residual,
        "min_frequency": found.min_frequency,
        "max_frequency": found.max_frequency,
        "ranges": [asdict(suspect) for suspect in found.ranges],
        "suspect_frequencies": frequency[found.suspect].tolist(),
    }
