"""The one way from a file to its spectra."""

import hashlib
import os
from dataclasses import dataclass
from typing import Literal

import numpy as np

from eisfit.arrays import Complexes, Floats, Integers
from eisfit.errors import SpectrumError
from eisfit.notice import Notice
from eisfit.spectra.read.columns.block import Block
from eisfit.spectra.read.formats import find_spectra
from eisfit.spectra.read.limits import MAX_FILE_BYTES, enforce_limit
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.source import errors_named, read_bytes
from eisfit.spectra.read.sweeps.sign import physical_impedance
from eisfit.spectra.read.sweeps.splitting import find_sweeps
from eisfit.spectra.spectrum import Spectrum

__all__ = ["Rows", "parse_sweeps", "read_bytes", "read_rows", "read_sweeps"]

_DETECT = ReadOptions()


@dataclass(frozen=True, eq=False)
class Rows:
    """Every usable row of a file in file order, with the physical sign of Im Z."""

    frequency_hz: Floats
    impedance: Complexes
    sweep: Integers  # counted from 1; 0 for a row in no sweep
    unit: Literal["ohm", "ohm_cm2"]
    notices: tuple[Notice, ...]


@dataclass(frozen=True, eq=False)
class _Reading:
    """A block with its sign settled and its sweeps found."""

    block: Block
    impedance: Complexes
    sweeps: dict[int, Integers]  # the rows of each, by its number in the file
    notices: tuple[Notice, ...]


def read_sweeps(source: str | os.PathLike[str], options: ReadOptions = _DETECT) -> list[Spectrum]:
    """The sweeps of a file ("-" is stdin) in file order, or only the one that `options.sweep` picks."""
    return parse_sweeps(read_bytes(source), os.fspath(source), options)


def parse_sweeps(raw: bytes, source: str, options: ReadOptions = _DETECT) -> list[Spectrum]:
    """As `read_sweeps`, for bytes that were read from `source`."""
    readings = _read(raw, source, options)
    count = sum(len(reading.sweeps) for reading in readings)
    sha256 = hashlib.sha256(raw).hexdigest()
    return [
        _spectrum(reading, number, count, source, sha256)
        for reading in readings
        for number in reading.sweeps
        if options.sweep in (None, number)
    ]


def read_rows(source: str | os.PathLike[str], options: ReadOptions = _DETECT) -> Rows:
    """All rows, those between sweeps included, or only those of the sweep that `options.sweep` picks."""
    name = os.fspath(source)
    readings = _read(read_bytes(source), name, options)
    if options.sweep:
        readings = [reading for reading in readings if options.sweep in reading.sweeps]
    if len({reading.block.unit for reading in readings}) > 1:
        with errors_named(name):
            raise SpectrumError("some sweeps are in ohm and others in ohm cm2. Pick one with data.sweep.")
    sweep = np.concatenate([_sweep_numbers(reading) for reading in readings])
    wanted = sweep == options.sweep if options.sweep else slice(None)
    return Rows(
        frequency_hz=np.concatenate([reading.block.frequency_hz for reading in readings])[wanted],
        impedance=np.concatenate([reading.impedance for reading in readings])[wanted],
        sweep=sweep[wanted],
        unit=readings[0].block.unit,
        notices=tuple(dict.fromkeys(notice for reading in readings for notice in reading.notices)),
    )


def _read(raw: bytes, source: str, options: ReadOptions) -> list[_Reading]:
    # Overflow and NaN from odd cells are expected; such rows are left out and counted.
    with errors_named(source), np.errstate(all="ignore"):
        enforce_limit(len(raw), MAX_FILE_BYTES, "bytes")
        found = find_spectra(raw, options)
        readings = []
        count = 0
        for block in found.blocks:
            sweeps, sweep_notices = find_sweeps(block)
            impedance, sign_notices = physical_impedance(block, sweeps, options.imaginary_sign, found.vendor)
            notices = (*found.notices, *block.notices, *sweep_notices, *sign_notices)
            readings.append(_Reading(block, impedance, dict(enumerate(sweeps, count + 1)), notices))
            count += len(sweeps)
        if all(_is_one_frequency(block) for block in found.blocks):
            raise SpectrumError("all its rows have the same frequency. Choose the file of a frequency sweep.")
        if options.sweep and options.sweep > count:
            raise SpectrumError(f"data.sweep is {options.sweep}, but the file's last sweep is {count}.")
    return readings


def _is_one_frequency(block: Block) -> bool:
    return not block.own_format and np.ptp(block.frequency_hz) == 0


def _sweep_numbers(reading: _Reading) -> Integers:
    numbers = np.zeros(len(reading.impedance), dtype=np.int64)
    for number, rows in reading.sweeps.items():
        numbers[rows] = number
    return numbers


def _spectrum(reading: _Reading, number: int, count: int, source: str, sha256: str) -> Spectrum:
    block, rows = reading.block, reading.sweeps[number]
    extras = {name: values[rows] for name, values in block.extras.items()}
    return Spectrum(
        frequency_hz=block.frequency_hz[rows],
        impedance=reading.impedance[rows],
        unit=block.unit,
        sigma_real=extras.get("sigma_real"),
        sigma_imag=extras.get("sigma_imag"),
        source=source,
        sha256=sha256,
        sweep=number,
        sweep_count=count,
        dc_current=_typical_magnitude(extras.get("current")),
        dc_current_density=_typical_magnitude(extras.get("current_density")),
        unit_assumed=block.unit_assumed,
        notices=reading.notices,
    )


def _typical_magnitude(values: Floats | None) -> float | None:
    """None for a column of zeros too, which instruments write when they did not measure."""
    recorded = np.empty(0) if values is None else values[np.isfinite(values)]
    return abs(float(np.median(recorded))) if recorded.any() else None
