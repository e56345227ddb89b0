"""A batch's calls into `fitting`. They load it late, which a resumed run or an unfit input is spared."""

import gc
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from typing import TYPE_CHECKING, Any

from eisfit.base.errors import EisfitError
from eisfit.config.settings import Config
from eisfit.fitting.measurement import prepare
from eisfit.results.content import FitContent
from eisfit.spectra.spectrum import Spectrum

if TYPE_CHECKING:
    from eisfit.fitting.search.multistart import Search


@cache
def _load(*modules: str) -> None:
    """Their objects live for good, so the garbage collector need not look at them, now or later."""
    gc.disable()
    try:
        for name in modules:
            import_module(name)
    finally:
        gc.freeze()
        gc.enable()


def compile_if_cold() -> None:
    """Before workers start, as each of them would otherwise compile the model for itself."""
    from eisfit.physics.kernel.cache import is_cold

    if is_cold():
        _load("eisfit.fitting.kernel.profile")


def single(spectrum: Spectrum, config: Config) -> FitContent:
    measurement = prepare(spectrum, config)
    _load("lmfit", "eisfit.fitting.fit")
    from eisfit.fitting.fit import fit_measurement

    return fit_measurement(measurement)


def member(spectrum: Spectrum, config: Config) -> "Search":
    """A spectrum fitted alone, as the start of a joint fit."""
    measurement = prepare(spectrum, config)
    _load("eisfit.fitting.search.locate")
    from eisfit.fitting.search.locate import locate

    return locate(measurement, for_joint_fit=True)


def campaign(*arguments: Any, **options: Any) -> list[FitContent | EisfitError]:
    _load("eisfit.fitting.fit")
    from eisfit.fitting.fit import fit_campaign

    return fit_campaign(*arguments, **options)


def joint(members: Sequence["Search"]) -> list[FitContent]:
    _load("lmfit", "eisfit.fitting.fit")
    from eisfit.fitting.fit import join

    return join(members)
