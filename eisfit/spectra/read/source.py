"""Fetch a file's bytes within limits that lie well above real use, and put its name on any error."""

import os
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from eisfit.base.errors import SpectrumError

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 200_000_000
MAX_ROWS = 1_100_000  # a full Excel sheet fits
MAX_CELLS = 20_000_000
MAX_COLUMNS = 16_384  # likewise
STDIN = "-"
# catch_warnings swaps a list that all threads share. Two at once may leave every warning silenced.
_ONE_AT_A_TIME = threading.RLock()


def enforce_limit(amount: int, limit: int, what: str) -> None:
    if amount > limit:
        raise SpectrumError(f"is past the limit of {limit:,} {what}. Save the spectra in smaller files.")


@contextmanager
def errors_named(source: str) -> Iterator[None]:
    """Begin the message of a SpectrumError with the file's name."""
    try:
        yield
    except SpectrumError as error:
        raise SpectrumError(f"{'stdin' if source == STDIN else source}: {error}") from None


@contextmanager
def quietly() -> Iterator[None]:
    """Keep the remarks of file libraries, which are about styles and metadata, from the user."""
    with _ONE_AT_A_TIME, warnings.catch_warnings(action="ignore"):
        yield


def read_bytes(source: str | os.PathLike[str]) -> bytes:
    """The content of a file, or of standard input for "-"."""
    name = os.fspath(source)
    with errors_named(name):
        try:
            raw = sys.stdin.buffer.read(MAX_FILE_BYTES + 1) if name == STDIN else _read_file(name)
        except (OSError, ValueError) as error:
            raise SpectrumError(_why_unreadable(name, error)) from None
        enforce_limit(len(raw), MAX_FILE_BYTES, "bytes")
    return raw


def _read_file(name: str) -> bytes:
    with open(name, "rb") as file:
        size = os.fstat(file.fileno()).st_size
        enforce_limit(size, MAX_FILE_BYTES, "bytes")
        return file.read(size or MAX_FILE_BYTES + 1)  # a pipe reports no size


def _why_unreadable(name: str, error: Exception) -> str:
    if os.path.isdir(name):
        return "is a folder. Name the files in it."
    if isinstance(error, FileNotFoundError):
        return "no such file. Check the name and the folder."
    if isinstance(error, PermissionError):
        return "permission denied. If another program has the file open, close it there."
    return f"cannot be read ({getattr(error, 'strerror', None) or error})."
