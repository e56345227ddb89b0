"""Which existing file an output may replace: only an earlier output of its own kind.

That is told by content. A list of what to spare would miss the measurements that eisfit cannot read.
"""

import re
from itertools import islice
from pathlib import Path

from eisfit.base.errors import ConfigError, SpectrumError
from eisfit.spectra.read.cells.workbook import is_workbook, open_sheets, read_grids
from eisfit.spectra.read.content import holds_conditions, holds_spectrum
from eisfit.spectra.read.source import read_bytes

CONFIG_ENDINGS = (".toml", ".yaml", ".yml")
_FIRST_HEADINGS = 3  # of a table; the later ones vary with the run
_PICTURE = re.compile(rb"\x89PNG|%PDF-|(?:<\?xml[^>]*>\s*)?(?:<!DOCTYPE svg|<svg)")
_PAGE = re.compile(rb"\s*<!doctype html>", re.IGNORECASE)
_SIMULATED_HEADING = re.compile(rb"frequency_hz,z_real_ohm_cm2,z_imag_ohm_cm2(?:,sweep,[\w.]+)?")


def require_replaceable(target: Path, content: bytes | None = None) -> None:
    """Raise ConfigError if the file must be kept. Without `content`, its kind is not compared."""
    if obstacle := _obstacle(target, content):
        raise ConfigError(f"{target} {obstacle}, and is not replaced. Give the output another name.")


def is_earlier_output(target: Path, content: bytes) -> bool:
    """The file exists, and `content` may take its place."""
    return target.is_file() and not _obstacle(target, content)


def _obstacle(target: Path, content: bytes | None) -> str | None:
    if not target.is_file():
        return None
    try:
        old = read_bytes(target.absolute())
    except SpectrumError:
        return "cannot be read to see what it holds (another program may have it open)"
    if not old.strip():
        return None
    is_drawn = _PICTURE.match(old) or _PAGE.match(old)
    if not (is_drawn or _is_simulated(old)):
        if target.suffix.lower() in CONFIG_ENDINGS:
            return "is a config"
        if holds_conditions(old):
            return "holds a conditions table"
        if holds_spectrum(old):
            return "holds a measurement"
    if content is None or _kinds(old) & _kinds(content):
        return None
    return "holds a spectrum" if _is_simulated(old) else "is no earlier output of this kind"


def _is_simulated(raw: bytes) -> bool:
    """A measurement may be headed as `simulate` heads its table, but has not exactly its 12 digits."""
    heading, *lines = raw.splitlines()
    if not _SIMULATED_HEADING.fullmatch(heading):
        return False
    try:
        parts = [(cell.decode(), float(cell)) for line in lines for cell in line.split(b",")[1:3]]
    except ValueError:
        return False
    return all(text == f"{value:.12g}" for text, value in parts) and any(
        text != f"{value:.11g}" for text, value in parts
    )


def _kinds(raw: bytes) -> set[object]:
    """A table is known by its first headings, and a workbook by those of any of its sheets."""
    if _PICTURE.match(raw):
        return {"picture"}
    if _PAGE.match(raw):
        return {"page"}
    if not is_workbook(raw):
        return {tuple(raw.splitlines()[0].split(b",")[:_FIRST_HEADINGS])}
    try:
        grids = read_grids(open_sheets(raw))
    except SpectrumError:
        return set()
    return {tuple(row[:_FIRST_HEADINGS]) for grid in grids for row in islice(grid.rows, 1)}
