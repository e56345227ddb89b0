"""Files that are whole or absent, whatever stops the program."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from eisfit.errors import OutputError


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and a polite kill until the block is done."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    received: list[int] = []
    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, lambda number, _: received.append(number)) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)
        if received:
            signal.raise_signal(received[0])


@contextmanager
def writing(target: Path) -> Iterator[None]:
    """Turn a failure into an OutputError that names the file."""
    try:
        yield
    except OSError as error:
        raise OutputError(
            f"{target}: cannot be written ({error.strerror or error}). Free some space, close the file in "
            "other programs, or choose another place with --out."
        ) from None


@contextmanager
def staged(folder: Path, content: bytes) -> Iterator[Path]:
    """A hidden file with the content, to be moved into place. It is removed if it was not."""
    path = folder / f".eisfit-{os.urandom(8).hex()}.tmp"
    try:
        path.write_bytes(content)
        yield path
    finally:
        with suppress(OSError):
            path.unlink()


def claim(draft: Path, target: Path) -> bool:
    """Move a staged file into place unless that name exists, safely against other processes."""
    try:
        os.link(draft, target)
    except FileExistsError:
        return False
    except OSError:  # a file system without hard links
        try:
            target.touch(exist_ok=False)
        except FileExistsError:
            return False
        os.replace(draft, target)
    return True
