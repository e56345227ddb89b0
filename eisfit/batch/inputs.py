"""Files, folders, patterns and lists to the paths of spectra."""

import glob
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator

from eisfit.errors import ConfigError
from eisfit.notice import first_few
from eisfit.ordering import natural_order
from eisfit.paths import canonical
from eisfit.results.store import PARAMETERS, POINTS
from eisfit.spectra.read.source import STDIN
from eisfit.text import decode_text

# In a folder, these are known not to be spectra. Anything else is tried, as content decides the format.
NOT_SPECTRA = (
    *(".toml", ".yaml", ".yml", ".json", ".md", ".py", ".html", ".ini", ".db", ".mps", ".mpl"),
    *(".png", ".jpg", ".jpeg", ".svg", ".pdf", ".docx", ".pptx", PARAMETERS, POINTS),
)


def expand(arguments: Iterable[str], not_spectra: Iterable[str], tell: Callable[[str], None]) -> list[str]:
    """Each file once, in the order given. What matches nothing stays, to be reported as missing.

    Windows shells leave patterns to the program. A file whose own name looks like one is taken as it is.
    """
    known = set(map(canonical, not_spectra))
    paths: dict[str, str] = {}
    for argument in arguments:
        found = [argument]
        if argument != STDIN and not os.path.lexists(argument):
            matches = glob.glob(os.path.expanduser(argument), recursive=True) if "\0" not in argument else []
            matches = [
                m for m in matches if canonical(m) not in known and not m.endswith((PARAMETERS, POINTS))
            ]
            files = list(filter(os.path.isfile, matches))
            found = sorted(files or matches, key=natural_order) or found
        for path in found:
            for file in _in_folder(path, known, tell) if os.path.isdir(path) else [path]:
                paths.setdefault(canonical(file), file)
    return list(paths.values())


def _in_folder(folder: str, known: set[str], tell: Callable[[str], None]) -> list[str]:
    try:
        names = sorted(
            (name for name in os.listdir(folder) if not name.startswith((".", "~$"))), key=natural_order
        )
    except OSError as error:
        raise ConfigError(f"{folder}: cannot be listed ({error.strerror}). Check its permissions.") from None
    paths = [path for name in names if canonical(path := os.path.join(folder, name)) not in known]
    files = [path for path in paths if os.path.isfile(path) and not path.lower().endswith(NOT_SPECTRA)]
    if not files:
        raise ConfigError(
            f'{folder}: holds no spectra. For those in its subfolders, give "{folder}/**/*.csv".'
        )
    if passed_over := [os.path.basename(path) for path in sorted(set(paths) - set(files))]:
        tell(f"{folder}: passed over {first_few(passed_over, 3)}.")
    return files


def listed_paths(source: str) -> Iterable[str]:
    """The paths in a file, one a line; from standard input, each as soon as its line has arrived."""
    if source == STDIN:
        return filter(None, map(_cleaned, _arriving_lines()))
    try:
        with open(source, "rb") as file:
            return [path for line in re.split("[\n\0]", decode_text(file.read())) if (path := _cleaned(line))]
    except OSError as error:
        raise ConfigError(f"{source}: {error.strerror}. Give --files-from a list of paths, or -.") from None


def _arriving_lines() -> Iterator[str]:
    # Unbuffered, since a thread that waits inside a buffered reader stops Python from exiting.
    stream = getattr(sys.stdin.buffer, "raw", sys.stdin.buffer)
    pending = b""
    while chunk := stream.read(65536):
        *lines, pending = re.split(b"[\n\0]", pending + chunk)
        yield from map(_decoded, lines)
    yield _decoded(pending)


def _decoded(line: bytes) -> str:
    """As the file system spells names, or else in the console's code page."""
    try:
        return os.fsdecode(line)
    except UnicodeDecodeError:
        return decode_text(line)


def _cleaned(line: str) -> str:
    """Explorer's "Copy as path" adds quotes."""
    line = line.lstrip("\ufeff").rstrip("\r\n")
    return line if not line or ("\0" not in line and os.path.lexists(line)) else line.strip().strip('"')
