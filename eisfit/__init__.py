"""Fit a physical model of a PEM fuel cell cathode to impedance spectra.

The names in `__all__` are the public interface. They load on first use, so that the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from eisfit.errors import ConfigError, EisfitError, FitError, NoSteadyStateError, OutputError, SpectrumError
from eisfit.version import __version__

if TYPE_CHECKING:
    from eisfit.api import read_spectra, read_spectrum, simulate
    from eisfit.config.loading import load_config
    from eisfit.config.settings import Config
    from eisfit.fitting.joint import fit_joint
    from eisfit.fitting.single import fit
    from eisfit.notice import Notice
    from eisfit.results.result import FitResult, ParameterResult
    from eisfit.spectra.spectrum import Spectrum

__all__ = [
    "Config",
    "ConfigError",
    "EisfitError",
    "FitError",
    "FitResult",
    "NoSteadyStateError",
    "Notice",
    "OutputError",
    "ParameterResult",
    "Spectrum",
    "SpectrumError",
    "__version__",
    "fit",
    "fit_joint",
    "load_config",
    "read_spectra",
    "read_spectrum",
    "simulate",
]

_MODULES = {
    "Config": "config.settings",
    "FitResult": "results.result",
    "Notice": "notice",
    "ParameterResult": "results.result",
    "Spectrum": "spectra.spectrum",
    "fit": "fitting.single",
    "fit_joint": "fitting.joint",
    "load_config": "config.loading",
    "read_spectra": "api",
    "read_spectrum": "api",
    "simulate": "api",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'eisfit' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"eisfit.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
