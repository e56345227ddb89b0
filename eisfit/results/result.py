"""What a fit returns."""

import math
from dataclasses import dataclass, field
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from eisfit.arrays import Complexes, Floats, Mask
from eisfit.notice import Notice
from eisfit.version import __version__

if TYPE_CHECKING:
    import pandas

FORMAT_VERSION = 1
Status = Literal["determined", "undetermined", "at-bound", "fixed"]


@dataclass(frozen=True)
class ParameterResult:
    """A value with its confidence interval, all in `unit`. What is not known is None."""

    value: float | None
    unit: str
    stderr: float | None = None
    lower: float | None = None
    upper: float | None = None
    status: Status = "fixed"
    reason: str | None = None  # why it is undetermined or at a bound


@dataclass(frozen=True, eq=False)
class FittedPoints:
    """Every point of the spectrum in file order, in Ω·cm² per cell."""

    frequency_hz: Floats
    measured: Complexes
    model: Complexes
    used: Mask
    outlier: Mask  # a point that is neither used nor an outlier lies outside the frequency window

    @property
    def residual(self) -> Complexes:
        """(model − measured) / |measured|."""
        return (self.model - self.measured) / np.maximum(np.abs(self.measured), 1e-300)


@dataclass(frozen=True, eq=False)
class FitResult:
    """The content of NAME.json, and the points of NAME.spectrum.csv; docs/results.md explains each field."""

    name: str
    source: str
    status: Literal["ok", "failed"] = "ok"
    message: str | None = None
    parameters: dict[str, ParameterResult] = field(default_factory=dict)
    statistics: dict[str, Any] = field(
        default_factory=lambda: {"points": None, "rms_relative_residual": None}
    )
    warnings: tuple[Notice, ...] = ()
    notes: tuple[Notice, ...] = ()
    resistances: dict[str, ParameterResult] = field(default_factory=dict)
    correlations: dict[str, dict[str, float | None]] = field(default_factory=dict)
    outliers: tuple[float, ...] = ()  # Hz
    alternatives: tuple[dict[str, Any], ...] = ()
    profiles: dict[str, dict[str, Any]] = field(default_factory=dict)
    joint: dict[str, Any] | None = None
    conditions: dict[str, str | float] = field(default_factory=dict)
    input: dict[str, Any] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict)
    config: dict[str, Any] | None = None
    points: FittedPoints | None = field(default=None, repr=False)

    def to_frame(self) -> "pandas.DataFrame":
        """The parameters, one row each."""
        import pandas

        return pandas.DataFrame.from_dict(
            {name: vars(one) for name, one in self.parameters.items()}, orient="index"
        )

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data: None stands for what is not finite."""
        content = {name: value for name, value in vars(self).items() if name != "points"}
        return _plain({"format_version": FORMAT_VERSION, **content, "version": __version__})


def result_name(source: str, sweep: int = 1, sweeps: int = 1) -> str:
    stem = "stdin" if source == "-" else PurePath(source).stem or "spectrum"
    return f"{stem}-sweep{sweep}" if sweeps > 1 else stem


def source_label(source: str, sweep: int = 1, sweeps: int = 1) -> str:
    """How a message names a spectrum."""
    name = "stdin" if source == "-" else source or "spectrum"
    return f"{name}, sweep {sweep}" if sweeps > 1 else name


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Notice):
        return {"code": value.code, "message": value.message}
    return _plain(vars(value)) if isinstance(value, ParameterResult) else value
