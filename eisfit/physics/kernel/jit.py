"""Numba's settings, and the loading or compiling of the kernel's units."""

import gc
import logging
import pickle
import shutil
from collections.abc import Callable, Container, Iterator
from contextlib import contextmanager
from functools import cache, wraps
from typing import Any, TypeVar, cast

import numba
from llvmlite import binding
from numba import types
from numba.core import cgutils, event
from numba.core.typing.templates import ConcreteTemplate, infer_global
from numba.extending import lower_builtin, register_jitable

from eisfit.physics.kernel.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])
_numba_config: Any = numba.config
IS_COMPILED = not _numba_config.DISABLE_JIT
# NaN and infinity keep their meaning: the Newton solver detects failure by them.
SETTINGS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract", "arcp", "nsz"}}
INTERNAL: dict[str, Any] = {
    "forceinline": True,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    **SETTINGS,
}
# Numba has no public form of this option, nor of what `unit` does. pyproject.toml caps its version.
INTERNAL["_nrt"] = True  # count references, even when called from code that does not
UNCOUNTED: dict[str, Any] = INTERNAL | {"_nrt": False}

REAL, INTEGER, FLAG = types.float64, types.int64, types.boolean
ROW, TABLE, STACK = REAL[::1], REAL[:, ::1], REAL[:, :, ::1]
INDICES, FLAGS, COMPLEX_ROW = INTEGER[::1], FLAG[::1], types.complex128[::1]
ALL = range(99)  # of a unit's arguments


def compiled(function: Function) -> Function:
    """For a function that only other compiled code calls. It is inlined, so that all runs agree to the bit.

    Numba optimises such a function on its own, and again within each caller, with other multiply-adds
    fused. A call that is left would go to the first copy in the process that compiles, but to the second
    in one that loads the cache.
    """
    return cast(Function, numba.njit(**INTERNAL)(function))


def inlined(function: Function) -> Function:
    """As `compiled`, for one that neither makes nor returns an array, and so need not count references.

    Those counts are atomic, and in the inner loops took a tenth of a fit.
    """
    return cast(Function, numba.njit(**UNCOUNTED)(function))


def also_compiled(*functions: Callable[..., Any]) -> None:
    """Lets compiled code call these plain formulas, whose modules need not import Numba."""
    for function in functions:
        register_jitable(forceinline=True, **SETTINGS)(function)


def record(kind: Any, *fields: Any) -> Any:
    """The Numba type of a NamedTuple."""
    return types.BaseTuple.from_types(fields, kind)


def _lend(context: Any, builder: Any, kind: Any, value: Any) -> Any:
    """With arrays that have no owner, so that the callee counts no references to them."""
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder, value)
        array.meminfo = cgutils.get_null_value(array.meminfo.type)
        return array._getvalue()
    fields: Any = kind if isinstance(kind, types.BaseTuple) else ()
    for place, field in enumerate(fields):
        value = builder.insert_value(
            value, _lend(context, builder, field, builder.extract_value(value, place)), place
        )
    return value


@cache
def _announce() -> None:
    if cache_folder():
        message = "Compiling the model. This happens once and takes up to a minute."
    else:
        message = "Compiling the model. Set NUMBA_CACHE_DIR to a writable folder to have it happen once."
    logging.getLogger("eisfit").warning(message)


class _Announcer(event.Listener):
    def on_start(self, _: event.Event) -> None:
        _announce()

    def on_end(self, _: event.Event) -> None:
        pass


@contextmanager
def _without_collecting() -> Iterator[None]:
    """Python's search for garbage among Numba's many objects takes a tenth of the compiling."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _load(function: Callable[..., Any], signature: tuple[Any, ...], from_python: bool) -> Any:
    folder, users_folder = cache_folder(), _numba_config.CACHE_DIR
    settings: dict[str, Any] = SETTINGS | {"no_cfunc_wrapper": True, "no_cpython_wrapper": not from_python}
    _numba_config.CACHE_DIR = str(folder)
    try:
        dispatcher = numba.njit(cache=folder is not None, **settings)(function)
    finally:
        _numba_config.CACHE_DIR = users_folder
    with event.install_listener("numba:compile", _Announcer()), _without_collecting():
        try:
            dispatcher.compile(signature)
        except (OSError, EOFError, pickle.UnpicklingError):
            # A full disk or a damaged cache costs time, never the result.
            if not dispatcher.signatures:
                if folder:
                    shutil.rmtree(folder, ignore_errors=True)
                dispatcher = numba.njit(signature, **settings)(function)
    dispatcher.disable_compile()
    return dispatcher


def unit(
    *signature: Any, from_python: bool = True, borrows: Container[int] = ()
) -> Callable[[Function], Function]:
    """A function that is compiled once, or loaded from the cache, when its module is imported.

    Other compiled code calls it through a symbol, as in a shared library. Numba would otherwise copy it
    into each caller and optimise it again there, which multiplies the time of the first run.

    `borrows` numbers the arguments whose references it need not count, which is quicker. It must then never
    return one of their arrays or a view of one, as nothing would keep that alive.
    """

    def define(function: Function) -> Function:
        if not IS_COMPILED:
            return function
        dispatcher = _load(function, signature, from_python)
        (built,) = dispatcher.overloads.values()
        symbol, returned = f"{function.__module__}.{function.__name__}", built.signature.return_type
        binding.add_symbol(symbol, built.library.get_pointer_to_function(built.fndesc.llvm_func_name))

        @wraps(function)
        def call(*arguments: Any) -> Any:
            return dispatcher(*arguments)

        template = type(symbol, (ConcreteTemplate,), {"key": call, "cases": [returned(*signature)]})
        infer_global(call, types.Function(template))

        @lower_builtin(call, *signature)
        def _(context: Any, builder: Any, __: Any, arguments: Any) -> Any:
            kind = context.call_conv.get_function_type(returned, signature)
            callee = cgutils.get_or_insert_function(builder.module, kind, symbol)
            given = [
                _lend(context, builder, own, value) if place in borrows else value
                for place, (own, value) in enumerate(zip(signature, arguments, strict=True))
            ]
            status, result = context.call_conv.call_function(builder, callee, returned, signature, given)
            with cgutils.if_unlikely(builder, status.is_error):
                context.call_conv.return_status_propagate(builder, status)
            return result

        return cast(Function, call)

    return define
