"""What an unknown file holds, for those who must not take it for a spectrum, or must not replace it."""

from contextlib import suppress

from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.cells.workbook import is_workbook
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.reader import parse_sweeps
from eisfit.spectra.read.records import parse_records

_HEADING_WITHIN = 65_536  # bytes from the start of a text file


def holds_spectrum(raw: bytes, options: ReadOptions | None = None) -> bool:
    with suppress(SpectrumError):
        return bool(parse_sweeps(raw, "", options or ReadOptions()))
    return False


def holds_conditions(raw: bytes) -> bool:
    """It has a table with a `file` column. A spectrum may have one too."""
    # The search spares most spectra a second reading. Without its zeros, UTF-16 is searched as well.
    if is_workbook(raw) or b"file" in raw[:_HEADING_WITHIN].replace(b"\0", b"").lower():
        with suppress(SpectrumError):
            return bool(parse_records(raw))
    return False
