"""The files that a command is told to write: each whole or absent, and none in place of a user's file."""

import os
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from eisfit.base.errors import ConfigError
from eisfit.base.journal import Journal, checksum
from eisfit.base.paths import identities
from eisfit.base.staging import LockedFileError, require_writable, write_files, writing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOT_FORMATS = (".png", ".svg", ".pdf")


def plot_format(target: Path) -> str:
    """As in "png". Raises ConfigError for an unknown ending."""
    if target.suffix.lower() not in PLOT_FORMATS:
        raise ConfigError(f"{target}: the ending sets the format of a plot. Use {', '.join(PLOT_FORMATS)}.")
    return target.suffix[1:].lower()


def is_earlier_output(target: Path, kind: str, journal_of: Callable[[Path], Journal] = Journal) -> bool:
    """eisfit wrote it as this kind of output, and nobody has changed it since."""
    with suppress(OSError, ValueError):
        target = Path(os.path.realpath(target))
        written = journal_of(target.parent).checksums(kind, target.name)
        return bool(written) and target.is_file() and checksum(target.read_bytes()) in written
    return False


def _require_replaceable(target: Path, kind: str) -> None:
    if not target.is_file():
        return
    if target.stat().st_size and not is_earlier_output(target, kind):
        raise ConfigError(
            f"{target} is not known as an earlier {kind} of eisfit, or was changed since, and is not "
            "replaced. Give the output another name, or delete that file."
        )
    try:
        require_writable(target)
    except LockedFileError as error:
        raise ConfigError(str(error)) from None


def write_atomically(target: Path, content: bytes, kind: str = "output") -> None:
    """Raises OutputError, or ConfigError rather than replace anything but an earlier output."""
    with writing(target):
        if target.exists() and not target.is_file() and not target.is_dir():
            target.write_bytes(content)  # a device or a pipe must not be replaced
            return
        _require_replaceable(target, kind)
    target = Path(os.path.realpath(target))
    Journal(target.parent).add(kind, {target.name: content})
    write_files({target: content})


def write_plot(target: Path, figure: "Figure") -> None:
    from eisfit.output.plots.style import render  # loads matplotlib

    write_atomically(target, render(figure, plot_format(target)))


def write_new(target: Path, content: bytes) -> None:
    """Raise ConfigError rather than replace a file."""
    if not write_files({target: content}, is_new=True):
        raise ConfigError(f"{target} exists already. Give another name, or edit that file.")


def require_distinct(
    outputs: Iterable[Path | None], inputs: Iterable[str | os.PathLike[str] | None], kind: str = "output"
) -> None:
    """Raise ConfigError if an output would replace an input, another output, or a user's file."""
    taken = {mark: "an input" for path in inputs if path for mark in identities(path)}
    for output in filter(None, outputs):
        marks = identities(output)
        if role := next(filter(None, map(taken.get, marks)), None):
            raise ConfigError(f"{output} is {role} of this command. Choose another name for the output.")
        with writing(output):
            _require_replaceable(output, kind)
        taken |= dict.fromkeys(marks, "another output")
