"""Numba's settings, and the loading or compiling of the functions that Python calls."""

import logging
import pickle
import shutil
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from eisfit.physics.kernel.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
_numba_config: Any = numba.config
IS_COMPILED = not _numba_config.DISABLE_JIT
# NaN and infinity keep their meaning: the Newton solver detects failure by them.
SETTINGS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}}
INTERNAL = {"forceinline": True, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, **SETTINGS}


def compiled(function: Function) -> Function:
    """For a function that only other compiled code calls. It is inlined, so that all runs agree to the bit.

    Numba optimises such a function on its own, and again within each caller, with other multiply-adds
    fused. A call that is left would go to the first copy in the process that compiles, but to the second
    in one that loads the cache.
    """
    return cast(Function, numba.njit(**INTERNAL)(function))


inlined = compiled  # marks a formula inside a loop that has to vectorise, which no call may interrupt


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
    if not IS_COMPILED:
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
