"""Fit a physical model of a PEM fuel cell cathode to impedance spectra.

The names in `__all__` are the public interface. They load on first use, so that the command starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from eisfit.errors import ConfigError, EisfitError, FitError, NoSteadyStateError, OutputError, SpectrumError
from eisfit.version import __version__

if TYPE_CHECKING:
    from eisfit.api import fit, fit_joint, read_spectra, read_spectrum, simulate, to_frame
    from eisfit.comparison.api import compare
    from eisfit.comparison.result import Change, Comparison
    from eisfit.config.loading import load_config
    from eisfit.config.settings import Config
    from eisfit.inspection import check, drt
    from eisfit.notice import Notice
    from eisfit.output.plots.drt import plot_drt
    from eisfit.results.loading import load_result, load_results
    from eisfit.results.result import FitResult, ParameterResult
    from eisfit.spectra.check.kramers_kronig import DataCheck
    from eisfit.spectra.drt.distribution import Drt
    from eisfit.spectra.spectrum import Spectrum

__all__ = [
    "Change",
    "Comparison",
    "Config",
    "ConfigError",
    "DataCheck",
    "Drt",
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
    "check",
    "compare",
    "drt",
    "fit",
    "fit_joint",
    "load_config",
    "load_result",
    "load_results",
    "plot_drt",
    "read_spectra",
    "read_spectrum",
    "simulate",
    "to_frame",
]

_MODULES = {
    "Change": "comparison.result",
    "Comparison": "comparison.result",
    "Config": "config.settings",
    "DataCheck": "spectra.check.kramers_kronig",
    "Drt": "spectra.drt.distribution",
    "FitResult": "results.result",
    "Notice": "notice",
    "ParameterResult": "results.result",
    "Spectrum": "spectra.spectrum",
    "check": "inspection",
    "compare": "comparison.api",
    "drt": "inspection",
    "fit": "api",
    "fit_joint": "api",
    "load_config": "config.loading",
    "load_result": "results.loading",
    "load_results": "results.loading",
    "plot_drt": "output.plots.drt",
    "read_spectra": "api",
    "read_spectrum": "api",
    "simulate": "api",
    "to_frame": "api",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'eisfit' has no attribute {name!r}")
    globals()[name] = getattr(import_module(f"eisfit.{_MODULES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return __all__
