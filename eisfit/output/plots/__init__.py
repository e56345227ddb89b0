"""Figures for papers. They load on first use, so that the report can share the rest without matplotlib."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from eisfit.output.plots.fit import fit_figure
    from eisfit.output.plots.spectra import spectra_figure
    from eisfit.output.plots.steady_state import steady_state_figure
    from eisfit.output.plots.style import render

__all__ = ["fit_figure", "render", "spectra_figure", "steady_state_figure"]

_MODULES = {
    "fit_figure": "fit",
    "render": "style",
    "spectra_figure": "spectra",
    "steady_state_figure": "steady_state",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
