"""Numba settings, and a cache that follows the source of the whole kernel.

Numba checks only the file of the cached function, not the files that it calls into. So the cache lives
in a folder named after a hash of them all.
"""

import hashlib
import logging
import os
import pickle
import shutil
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])
_numba_config: Any = numba.config
KERNEL_FOLDER = Path(__file__).parent
# NaN and infinity keep their meaning: the Newton solver detects failure by them.
SETTINGS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}}
INTERNAL = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True, **SETTINGS}


def compiled(function: Function) -> Function:
    """For a function that only other compiled code calls."""
    return cast(Function, numba.njit(**INTERNAL)(function))


def inlined(function: Function) -> Function:
    """For a formula inside a loop that has to vectorise."""
    return cast(Function, numba.njit(forceinline=True, **INTERNAL)(function))


def source_hash(folder: Path) -> str:
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(folder.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _cache_homes() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen)
    yield KERNEL_FOLDER / "__pycache__"
    import platformdirs

    yield platformdirs.user_cache_path("eisfit", appauthor=False)


@cache
def cache_folder() -> Path | None:
    """The first place that takes a file, or None."""
    name = f"eisfit-{source_hash(KERNEL_FOLDER)}"
    for home in _cache_homes():
        try:
            (home / name).mkdir(parents=True, exist_ok=True)
            # Not TemporaryFile: on Windows it retries without end in a folder it may not write to.
            probe = home / name / f"probe-{os.urandom(8).hex()}"
            probe.touch()
            probe.unlink()
        except OSError:
            continue
        return home / name
    return None


@cache
def _announce() -> None:
    if cache_folder():
        message = "Compiling the model. This happens once and takes up to half a minute."
    else:
        message = "Compiling the model. Set NUMBA_CACHE_DIR to a writable folder to have it happen once."
    logging.getLogger("eisfit").warning(message)


class _Announcer(event.Listener):
    def on_start(self, _: event.Event) -> None:
        _announce()

    def on_end(self, _: event.Event) -> None:
        pass


def entry_point(function: Function, signature: tuple[Any, ...]) -> Function:
    """Load a function that Python calls from the cache, or compile it."""
    if _numba_config.DISABLE_JIT:
        return function
    folder, users_folder = cache_folder(), _numba_config.CACHE_DIR
    _numba_config.CACHE_DIR = str(folder)
    try:
        dispatcher = numba.njit(cache=folder is not None, **SETTINGS)(function)
    finally:
        _numba_config.CACHE_DIR = users_folder
    with event.install_listener("numba:compile", _Announcer()):
        try:
            dispatcher.compile(signature)
        except (OSError, EOFError, pickle.UnpicklingError):
            # A full disk or a damaged cache costs time, never the result.
            if not dispatcher.signatures:
                _discard(folder)
                dispatcher = numba.njit(signature, **SETTINGS)(function)
    dispatcher.disable_compile()
    return cast(Function, dispatcher)


def _discard(folder: Path | None) -> None:
    if folder:
        shutil.rmtree(folder, ignore_errors=True)
