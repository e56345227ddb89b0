"""The one way from a file to its spectra."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal, NamedTuple

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Integers
from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice
from eisfit.spectra.read.checks.choice import Reading
from eisfit.spectra.read.columns.electrodes import STACK
from eisfit.spectra.read.formats import find_spectra
from eisfit.spectra.read.limits import MAX_FILE_BYTES, enforce_limit
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.sheets import SheetReadings
from eisfit.spectra.read.source import errors_named, read_bytes
from eisfit.spectra.read.sweeps.starts import in_known_order, sweep_starts
from eisfit.spectra.spectrum import DcLog, Spectrum, StatedTime, typical_magnitude
from eisfit.spectra.times import with_settled_starts

_DETECT = ReadOptions()


class _Numbered(NamedTuple):
    reading: Reading
    sweeps: dict[int, Integers]  # the rows of each, by its number in the file or sheet
    origin: SheetReadings
    in_earlier_sheets: int  # sweeps


@dataclass(frozen=True, eq=False)
class Rows:
    """Every usable row of a file in file order, with the physical sign of Im Z."""

    frequency_hz: Floats
    impedance: Complexes
    sweep: Integers  # counted from 1, on through the sheets; 0 for a row in no sweep
    unit: Literal["ohm", "ohm_cm2"]
    notices: tuple[Notice, ...]
    columns_used: tuple[Notice, ...] = ()  # which columns were read in which units
    sheet: Sequence[str] = ()  # of each row, if several were read


def read_sweeps(source: str | os.PathLike[str], options: ReadOptions = _DETECT) -> list[Spectrum]:
    """The sweeps of a file ("-" is stdin) in file order, or only the one that `options.sweep` picks."""
    return parse_sweeps(read_bytes(source), os.fspath(source), options)


def parse_sweeps(raw: bytes, source: str, options: ReadOptions = _DETECT) -> list[Spectrum]:
    """As `read_sweeps`, for bytes that were read from `source`."""
    sha256 = hashlib.sha256(raw).hexdigest()
    spectra = []
    for _, of_sheet in groupby(_read(raw, source, options), key=lambda part: part.origin.sheet):
        sweeps = [(part, number, rows) for part in of_sheet for number, rows in part.sweeps.items()]
        starts = sweep_starts(
            (part.reading.block.clock, rows, part.reading.block.cell) for part, _, rows in sweeps
        )
        for (part, number, _), start in zip(sweeps, starts, strict=True):
            start = start and in_known_order(start, part.reading.vendor, options.date_order)
            spectra.append(_spectrum(part, number, len(sweeps), start, source, sha256))
    return [spectrum for spectrum in with_settled_starts(spectra) if options.sweep in (None, spectrum.sweep)]


def read_rows(source: str | os.PathLike[str], options: ReadOptions = _DETECT) -> Rows:
    """All rows, those between sweeps included, or only those of the sweep that `options.sweep` picks."""
    name = os.fspath(source)
    parts = [
        part for part in _read(read_bytes(source), name, options) if options.sweep in (None, *part.sweeps)
    ]
    readings = [part.reading for part in parts]
    if len({reading.block.unit for reading in readings}) > 1:
        with errors_named(name):
            raise SpectrumError(
                "some sweeps are in ohm and others in ohm cm2. Pick one with data.sweep or data.sheet."
            )
    in_sheet = np.concatenate([_sweep_numbers(part) for part in parts])
    wanted = in_sheet == options.sweep if options.sweep else slice(None)
    lengths = [len(reading.impedance) for reading in readings]
    earlier = np.repeat([part.in_earlier_sheets for part in parts], lengths)
    titles = [part.origin.sheet or "" for part in parts]
    return Rows(
        frequency_hz=np.concatenate([reading.block.frequency_hz for reading in readings])[wanted],
        impedance=np.concatenate([reading.impedance for reading in readings])[wanted],
        sweep=np.where(in_sheet > 0, in_sheet + earlier, 0)[wanted],
        unit=readings[0].block.unit,
        notices=tuple(dict.fromkeys(notice for reading in readings for notice in reading.notices)),
        columns_used=tuple(
            Notice("columns-used", f"Read {used}.", "note")
            for used in dict.fromkeys(reading.block.columns_used for reading in readings)
        ),
        sheet=np.repeat(titles, lengths)[wanted].tolist() if len(set(titles)) > 1 else (),
    )


def _read(raw: bytes, source: str, options: ReadOptions) -> list[_Numbered]:
    # Overflow and NaN from odd cells are expected; such rows are left out and counted.
    with errors_named(source), np.errstate(all="ignore"):
        enforce_limit(len(raw), MAX_FILE_BYTES, "bytes")
        parts = []
        in_earlier_sheets = 0
        for origin in find_spectra(raw, options):
            count = 0
            for reading in origin.readings:
                parts.append(
                    _Numbered(reading, dict(enumerate(reading.sweeps, count + 1)), origin, in_earlier_sheets)
                )
                count += len(reading.sweeps)
            in_earlier_sheets += count
            if options.sweep and options.sweep > count:
                whole = f'in sheet "{origin.sheet}" the' if len(origin.sheets) > 1 else "the file's"
                raise SpectrumError(f"data.sweep is {options.sweep}, but {whole} last sweep is {count}.")
    return parts


def _sweep_numbers(part: _Numbered) -> Integers:
    numbers = np.zeros(len(part.reading.impedance), dtype=np.int64)
    for number, rows in part.sweeps.items():
        numbers[rows] = number
    return numbers


def _spectrum(
    part: _Numbered, number: int, count: int, start: StatedTime | None, source: str, sha256: str
) -> Spectrum:
    reading, block, rows = part.reading, part.reading.block, part.sweeps[number]
    extras = {name: values[rows] for name, values in block.extras.items()}
    current = extras.get("current", extras.get("current_density"))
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
        dc_current=typical_magnitude(extras.get("current")),
        dc_current_density=typical_magnitude(extras.get("current_density")),
        unit_assumed=block.unit_assumed,
        notices=reading.notices,
        sheet=part.origin.sheet,
        sheets=part.origin.sheets,
        dc_voltage=typical_magnitude(extras.get("voltage")),
        dc_log=None if current is None else DcLog(block.frequency_hz[rows], current, extras.get("voltage")),
        stated_start=start,
        loop=int(loop) if np.isfinite(loop := extras.get("loop", [np.nan])[0]) else None,
        cell=block.cell,
        cell_count=None if block.cell in (None, STACK) else 1,
    )
