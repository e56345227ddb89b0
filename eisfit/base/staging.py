"""Files that are whole or absent, whatever stops the program."""

import errno
import os
import shutil
import signal
import stat
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from eisfit.base.errors import OutputError

# s between tries. A virus scanner or a sync client lets go of a file within a second or so; Excel does not.
LOCK_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8)
_ANOTHER_PLACE = "Choose another place for the output."
_FREE_SPACE = "Free some space, or choose another place for the output."
_NO_PERMISSION = "Choose a folder that you may write to."
_MENDS = {
    errno.ENOSPC: _FREE_SPACE,
    errno.EDQUOT: _FREE_SPACE,
    errno.EACCES: _NO_PERMISSION,
    errno.EPERM: _NO_PERMISSION,
    errno.EROFS: _NO_PERMISSION,
    errno.ENAMETOOLONG: "Choose a shorter path.",
}


class LockedFileError(OutputError):
    """One file cannot be replaced, though others in its folder may be."""


@contextmanager
def _uninterrupted() -> Iterator[None]:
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
        mend = _MENDS.get(error.errno or 0, _ANOTHER_PLACE)
        raise OutputError(f"{target}: cannot be written ({error.strerror or error}). {mend}") from None


def _hidden_name(folder: Path) -> Path:
    return folder / f".eisfit-{os.urandom(8).hex()}.tmp"


def _patiently(action: Callable[[], None], target: Path) -> None:
    """Windows neither moves nor removes a file that another program has open. Raises LockedFileError."""
    for pause in (*LOCK_PAUSES, None):
        try:
            return action()
        except OSError as error:
            if error.errno not in (errno.EACCES, errno.EPERM, errno.EBUSY):
                raise
            if pause is None:
                raise LockedFileError(
                    f"{target}: cannot be replaced ({error.strerror}). If Excel or another program has it "
                    "open, close it there; otherwise check its permissions."
                ) from None
            time.sleep(pause)


def _move(source: Path, destination: Path, target: Path) -> None:
    """`target` is the one of the two that the user knows."""
    _patiently(lambda: os.replace(source, destination), target)


def _discard(path: Path) -> None:
    with suppress(OSError, LockedFileError):
        _patiently(path.unlink, path)


def write_files(contents: Mapping[Path, bytes | None], *, is_new: bool = False) -> bool:
    """All these files of one folder, or none. None removes a file. Raises OutputError.

    With `is_new`, the last name must still be free, safely against other processes. False if it is not.
    """
    *_, last = contents
    with writing(last), _uninterrupted(), ExitStack() as cleanup, ExitStack() as undo:
        last.parent.mkdir(parents=True, exist_ok=True)
        drafts: dict[Path, Path | None] = dict.fromkeys(contents)
        for target, content in contents.items():
            if content is not None:
                drafts[target] = draft = _hidden_name(last.parent)
                cleanup.callback(_discard, draft)
                draft.write_bytes(content)
        if is_new and (first := drafts.pop(last)):
            if not _claim(first, last):
                return False
            undo.callback(_discard, last)
        _replace_together(drafts)
        undo.pop_all()
    return True


def _replace_together(drafts: Mapping[Path, Path | None]) -> None:
    """The old files are set aside until all is done. The last is replaced in one step, so is never absent."""
    for target, draft in drafts.items():
        require_writable(target)
        if draft:
            _copy_permissions(target, draft)
    last = next(reversed(list(drafts)), None)
    set_aside = []
    with ExitStack() as undo:
        for target, draft in drafts.items():
            if target != last or draft is None:
                with suppress(FileNotFoundError):
                    _move(target, old := _hidden_name(target.parent), target)
                    set_aside.append(old)
                    undo.callback(_move, old, target, target)
            if draft:
                _move(draft, target, target)
                undo.callback(_discard, target)
        undo.pop_all()
    for old in set_aside:
        _discard(old)


def require_writable(target: Path) -> None:
    """Moving a file into place asks only for the folder's permission. Raises LockedFileError."""
    with suppress(FileNotFoundError):
        mode = target.stat().st_mode
        if stat.S_ISDIR(mode):
            raise LockedFileError(f"{target}: is a folder. Move it, or choose another place for the output.")
        if not (mode & 0o222 and os.access(target, os.W_OK)):
            raise LockedFileError(
                f"{target}: is read-only, and is not replaced. Make it writable, or choose another place."
            )


def _copy_permissions(old: Path, new: Path) -> None:
    """So that a private file stays private, and a shared one shared. Not every file system allows it."""
    with suppress(OSError):
        shutil.copymode(old, new)
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(new, -1, old.stat().st_gid)


def _claim(draft: Path, target: Path) -> bool:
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
        try:
            _move(draft, target, target)
        except (OSError, LockedFileError):
            _discard(target)
            raise
    return True
