"""The paths in a list, from a file or as they arrive on standard input."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from eisfit.base.errors import ConfigError
from eisfit.base.paths import with_home
from eisfit.base.text import decode, decode_text
from eisfit.batch.inputs import is_office_lock
from eisfit.batch.windows import console_code_pages
from eisfit.spectra.read.source import STDIN


def listed_paths(source: str) -> Iterable[str]:
    """The paths in a file, one a line; from standard input, each as soon as its line has arrived."""
    paths = map(_path_in, _arriving_lines()) if source == STDIN else _paths_in_file(source)
    return (path for path in paths if path and not is_office_lock(path))


def _paths_in_file(source: str) -> list[str]:
    try:
        raw = Path(source).read_bytes()
    except OSError as error:
        raise ConfigError(f"{source}: {error.strerror}. Give --files-from a list of paths, or -.") from None
    if (decoded := decode(raw)).guessed_page:
        return [_path_in(line) for line in re.split(b"[\r\n\0]", raw)]
    return [_cleaned(line) for line in re.split("[\n\0]", decoded.text)]


def _arriving_lines() -> Iterator[bytes]:
    # Unbuffered, since a thread that waits inside a buffered reader stops Python from exiting.
    stream = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
    pending = b""
    while chunk := stream.read(65536):
        *lines, pending = re.split(b"[\n\0]", pending + chunk)
        yield from lines
    yield pending


def _path_in(line: bytes) -> str:
    """The bytes do not name their code page, so the one that gives a file decides."""
    spellings = []
    for encoding in ("utf-8", *console_code_pages()):
        with suppress(UnicodeDecodeError, LookupError):
            spellings.append(line.decode(encoding))
    spellings.append(decode_text(line))  # the ANSI page, in which most Windows programs write
    with suppress(UnicodeDecodeError):
        spellings.append(os.fsdecode(line))
    paths = [_cleaned(text) for text in spellings]
    return next(filter(os.path.lexists, paths), paths[0])


def _cleaned(line: str) -> str:
    """Explorer's "Copy as path" adds quotes."""
    line = line.lstrip("\ufeff").rstrip("\r\n")
    return line if os.path.lexists(line) else with_home(line.strip().strip('"'))
