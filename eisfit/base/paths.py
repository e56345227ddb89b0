"""Whether two spellings mean one file. That depends on the system, and on who typed or saved the name."""

import os
import re
import sys
import unicodedata
from collections.abc import Hashable
from contextlib import suppress

AnyPath = str | os.PathLike[str]


def with_home(path: str) -> str:
    """Expand a leading ~, which quotes and the Windows shells leave to the program."""
    first = path.replace(os.sep, "/").partition("/")[0]
    # Windows would take any name after ~ for a user's, even that of Excel's lock file ~$a.xlsx.
    is_home = first == "~" or (os.name != "nt" and not os.path.lexists(first))
    return os.path.expanduser(path) if is_home and "\0" not in path else path


def canonical(path: AnyPath) -> str:
    """Absolute and without links. Stored results hold a hash of this text, so it must stay as it is."""
    try:
        return os.path.normcase(os.path.realpath(path))
    except (OSError, ValueError):
        return os.fspath(path)


def comparable(name: str) -> str:
    """The same text for names that look alike: macOS stores "ü" as two characters, and Excel as one."""
    name = unicodedata.normalize("NFC", os.path.normcase(name))
    return name.casefold() if sys.platform == "darwin" else name


def path_key(path: AnyPath) -> str:
    """The same text for all spellings of one path, whether or not it exists."""
    return comparable(canonical(path))


def identities(path: AnyPath) -> set[Hashable]:
    """Two paths are one file if these sets meet: by name, or by what the file system says."""
    found: set[Hashable] = {path_key(path)}
    with suppress(OSError, ValueError):
        status = os.stat(path)
        # Size and time too, as some cloud drives give all their files one number.
        found.add((status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns))
    return found


def as_on_disk(path: str) -> str:
    """The path with each name in the Unicode form in which it exists; unchanged if it does not."""
    if path.isascii() or os.path.lexists(path):
        return path
    folder, name = os.path.split(path)
    if not name:
        return path
    folder = as_on_disk(folder)
    spellings = (os.path.join(folder, unicodedata.normalize(form, name)) for form in ("NFC", "NFD"))
    return next(filter(os.path.lexists, spellings), path)


def natural_order(text: str) -> tuple[list[str | int], str]:
    """run2 before run10, the same on every system."""
    parts = re.split(r"([0-9]{1,18})", text.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], text
