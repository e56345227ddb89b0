"""The one way from a file to its spectra."""

import hashlib
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Integers
from eisfit.base.errors import SpectrumError
from eisfit.base.notice import Notice
from eisfit.spectra.read.checks.choice import Reading
from eisfit.spectra.read.columns.electrodes import STACK
from eisfit.spectra.read.dates import with_settled_starts
from eisfit.spectra.read.formats import find_spectra
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.source import MAX_FILE_BYTES, enforce_limit, errors_named, read_bytes
from eisfit.spectra.read.sweeps.starts import in_known_order, sweep_starts
from eisfit.spectra.spectrum import DcLog, Spectrum, StatedTime, typical_magnitude

_DETECT = ReadOptions()
_MOST_MISTYPED = 0.2  # of a sweep's frequencies. With more, it may as well be the others that are wrong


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
    for readings in _read(raw, source, options):
        sweeps = [(reading, rows) for reading in readings for rows in reading.sweeps]
        starts = sweep_starts((reading.block.clock, rows, reading.block.cell) for reading, rows in sweeps)
        for number, ((reading, rows), start) in enumerate(zip(sweeps, starts, strict=True), 1):
            spectrum = _spectrum(reading, rows, start, options)
            spectra.append(
                replace(spectrum, source=source, sha256=sha256, sweep=number, sweep_count=len(sweeps))
            )
    return [spectrum for spectrum in with_settled_starts(spectra) if options.sweep in (None, spectrum.sweep)]


def read_rows(source: str | os.PathLike[str], options: ReadOptions = _DETECT) -> Rows:
    """All rows, those between sweeps included, or only those of the sweep that `options.sweep` picks."""
    name = os.fspath(source)
    readings, places, sweeps, earlier = [], [], [], 0
    for of_sheet in _read(read_bytes(source), name, options):
        count = 0
        for reading in of_sheet:
            numbers = np.zeros(len(reading.impedance), dtype=np.int64)
            for rows in reading.sweeps:
                numbers[rows] = count = count + 1
            if (wanted := np.flatnonzero((numbers == options.sweep) | (not options.sweep))).size:
                readings.append(reading)
                places.append(wanted)
                sweeps.append(np.where(numbers > 0, numbers + earlier, 0)[wanted])
        earlier += count
    if len({reading.block.unit for reading in readings}) > 1:
        with errors_named(name):
            raise SpectrumError(
                "some sweeps are in ohm and others in ohm cm2. Pick one with data.sweep or data.sheet."
            )
    parts = list(zip(readings, places, strict=True))
    titles = [reading.sheet or "" for reading, rows in parts for _ in rows]
    return Rows(
        frequency_hz=np.concatenate([reading.block.frequency_hz[rows] for reading, rows in parts]),
        impedance=np.concatenate([reading.impedance[rows] for reading, rows in parts]),
        sweep=np.concatenate(sweeps),
        unit=readings[0].block.unit,
        notices=tuple(dict.fromkeys(notice for reading in readings for notice in reading.notices)),
        columns_used=tuple(
            Notice("columns-used", f"Read {used}.", "note")
            for used in dict.fromkeys(reading.block.columns_used for reading in readings)
        ),
        sheet=titles if len(set(titles)) > 1 else (),
    )


def _read(raw: bytes, source: str, options: ReadOptions) -> list[list[Reading]]:
    # Overflow and NaN from odd cells are expected; such rows are left out and counted.
    with errors_named(source), np.errstate(all="ignore"):
        enforce_limit(len(raw), MAX_FILE_BYTES, "bytes")
        by_sheet = find_spectra(raw, options)
        for readings in by_sheet:
            if (options.sweep or 0) > (count := sum(len(reading.sweeps) for reading in readings)):
                whole = f'in sheet "{readings[0].sheet}" the' if len(readings[0].sheets) > 1 else "the file's"
                raise SpectrumError(f"data.sweep is {options.sweep}, but {whole} last sweep is {count}.")
    return by_sheet


def _spectrum(reading: Reading, rows: Integers, start: StatedTime | None, options: ReadOptions) -> Spectrum:
    block, is_mistyped = reading.block, np.isin(rows, reading.mistyped)
    fatal = {
        "frequencies-mistyped": is_mistyped.mean() > _MOST_MISTYPED,
        "frequencies-reversed": True,
        "not-a-spectrum": not options.columns,  # naming the columns vouches for a very bad measurement
    }
    extras = {name: values[rows] for name, values in block.extras.items()}
    current = extras.get("current", extras.get("current_density"))
    return Spectrum(
        frequency_hz=block.frequency_hz[rows],
        impedance=reading.impedance[rows],
        unit=block.unit,
        sigma_real=extras.get("sigma_real"),
        sigma_imag=extras.get("sigma_imag"),
        dc_current=typical_magnitude(extras.get("current")),
        dc_current_density=typical_magnitude(extras.get("current_density")),
        unit_assumed=block.unit_assumed,
        notices=reading.notices,
        sheet=reading.sheet,
        sheets=reading.sheets,
        dc_voltage=typical_magnitude(extras.get("voltage")),
        dc_log=None if current is None else DcLog(block.frequency_hz[rows], current, extras.get("voltage")),
        stated_start=start and in_known_order(start, reading.vendor, options.date_order),
        loop=int(loop) if np.isfinite(loop := extras.get("loop", [np.nan])[0]) else None,
        cell=block.cell,
        cell_count=None if block.cell in (None, STACK) else 1,
        mistyped=tuple(np.flatnonzero(is_mistyped).tolist()),
        defect=next(
            (n.message for code in fatal for n in reading.notices if n.code == code and fatal[code]), None
        ),
    )
