"""The files that a command is told to write: each whole or absent, and none in place of an input."""

import os
from collections.abc import Iterable
from pathlib import Path

from eisfit.base.errors import ConfigError
from eisfit.base.paths import identities
from eisfit.base.staging import claim, replace_together, staged, uninterrupted, writing
from eisfit.output.overwriting import require_replaceable

PLOT_FORMATS = (".png", ".svg", ".pdf")


def plot_format(target: Path) -> str:
    """As in "png". Raises ConfigError for an unknown ending."""
    if target.suffix.lower() not in PLOT_FORMATS:
        raise ConfigError(f"{target}: the ending sets the format of a plot. Use {', '.join(PLOT_FORMATS)}.")
    return target.suffix[1:].lower()


def write_atomically(target: Path, content: bytes) -> None:
    """Raises OutputError, or ConfigError rather than replace anything but an earlier output."""
    with writing(target):
        require_replaceable(target, content)
        if target.exists() and not target.is_file() and not target.is_dir():
            target.write_bytes(content)  # a device or a pipe must not be replaced
            return
        target = Path(os.path.realpath(target))
        target.parent.mkdir(parents=True, exist_ok=True)
        with uninterrupted(), staged(target.parent, content) as draft:
            replace_together({target: draft})


def write_new(target: Path, content: bytes) -> None:
    """Raise ConfigError rather than replace a file."""
    with writing(target), uninterrupted():
        target.parent.mkdir(parents=True, exist_ok=True)
        with staged(target.parent, content) as draft:
            if not claim(draft, target):
                raise ConfigError(f"{target} exists already. Give another name, or edit that file.")


def require_distinct(outputs: Iterable[Path | None], inputs: Iterable[str | os.PathLike[str] | None]) -> None:
    """Raise ConfigError if an output would replace an input, another output, or any measurement or config."""
    taken = {mark: "an input" for path in inputs if path for mark in identities(path)}
    for output in filter(None, outputs):
        marks = identities(output)
        if role := next(filter(None, map(taken.get, marks)), None):
            raise ConfigError(f"{output} is {role} of this command. Choose another name for the output.")
        with writing(output):
            require_replaceable(output)
        taken |= dict.fromkeys(marks, "another output")
