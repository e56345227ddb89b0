"""What a fit found, as plain data: all that a table, a plot or a stored file is made from."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, fields, replace
from pathlib import PurePath
from typing import Any, Literal, Self

import numpy as np

from eisfit.base.arrays import Complexes, Floats, Mask
from eisfit.base.errors import OutputError
from eisfit.base.notice import Notice
from eisfit.base.version import __version__
from eisfit.results.posterior import PosteriorRecord
from eisfit.results.records import Alternative, InputRecord, JointVerdict, ProfileResult, Statistics

FORMAT_VERSION = 1
Status = Literal["determined", "undetermined", "at-bound", "fixed"]
_REQUIRED = {
    "name": str,
    "source": str,
    "status": str,
    "parameters": dict,
    "statistics": dict,
    "warnings": list,
}
_TABLES = ("parameters", "resistances", "derived", "losses")  # each holds a ParameterResult by name
_NOT_IN_JSON = ("points", "unknown")
# The warnings after which none of a fit's values means anything, each with the reason.
NOT_TO_BE_USED = {
    "poor-fit": "the model does not follow the data",
    "impossible-size": "the impedance is impossible at this current and area",
    "not-a-spectrum": "the columns that were read cannot be an impedance spectrum",
    "not-converged": "the search stopped before it reached the best fit",
}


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
    from_data: float | None = None  # the share by which the data narrowed the prior's interval


_ENTRY_KEYS = {one.name for one in fields(ParameterResult)}
_OPTIONAL_NUMBERS = ("stderr", "lower", "upper", "from_data")


@dataclass(frozen=True, eq=False)
class FittedPoints:
    """Every point of the spectrum in file order, in Ω·cm² per cell."""

    frequency_hz: Floats
    measured: Complexes
    model: Complexes
    used: Mask
    outlier: Mask  # a point that is neither used nor an outlier was left out by the config

    @property
    def residual(self) -> Complexes:
        """(model − measured) / |measured|."""
        return (self.model - self.measured) / np.maximum(np.abs(self.measured), 1e-300)


@dataclass(frozen=True, eq=False, repr=False)
class FitContent:
    """The fields of a `FitResult`, and their form in JSON. A new field of plain data needs only its line."""

    name: str
    source: str
    status: Literal["ok", "failed"] = "ok"
    message: str | None = None
    _: KW_ONLY
    version: str = __version__  # of the eisfit that made the fit; empty if a stored result does not say
    parameters: dict[str, ParameterResult] = field(default_factory=dict)
    derived: dict[str, ParameterResult] = field(default_factory=dict)
    losses: dict[str, ParameterResult] = field(default_factory=dict)  # of voltage, in V
    resistances: dict[str, ParameterResult] = field(default_factory=dict)
    statistics: Statistics = field(
        default_factory=lambda: Statistics(points=None, rms_relative_residual=None)
    )
    warnings: tuple[Notice, ...] = ()
    notes: tuple[Notice, ...] = ()
    operating_point: dict[str, float] = field(default_factory=dict)  # as the fit used it, in bare units
    by_current: dict[str, list[float]] = field(default_factory=dict)  # as in `physics.trend`
    correlations: dict[str, dict[str, float | None]] = field(default_factory=dict)
    outliers: tuple[float, ...] = ()  # Hz
    alternatives: tuple[Alternative, ...] = ()
    profiles: dict[str, ProfileResult] = field(default_factory=dict)
    joint: JointVerdict | None = None
    posterior: PosteriorRecord | None = None
    conditions: dict[str, str | float] = field(default_factory=dict)
    input: InputRecord = field(default_factory=InputRecord)
    defaults: dict[str, Any] = field(default_factory=dict)
    config: dict[str, Any] | None = None
    points: FittedPoints | None = None
    unknown: dict[str, Any] = field(default_factory=dict)  # from a later release, for `to_dict` to give back

    def __post_init__(self) -> None:
        """Plain dicts, from JSON or from a user's program, become records."""
        records = {
            "statistics": Statistics(**self.statistics),
            "alternatives": tuple(Alternative(**other) for other in self.alternatives),
            "profiles": {name: ProfileResult(**profile) for name, profile in self.profiles.items()},
            "joint": None if self.joint is None else JointVerdict(**self.joint),
            "posterior": None if self.posterior is None else PosteriorRecord(**self.posterior),
            "input": InputRecord(**self.input),
        }
        vars(self).update(records)

    @property
    def label(self) -> str:
        """How a message names the spectrum."""
        given = self.input
        label = source_label(self.source, given.sweep, given.sweeps, given.telling_sheet)
        return f"{label} ({given.cell})" if given.cell else label

    @property
    def usable(self) -> bool:
        """The fit succeeded, and no warning says that all its values are meaningless."""
        return self.status == "ok" and not any(notice.code in NOT_TO_BE_USED for notice in self.warnings)

    def with_statuses_doubted(self) -> Self:
        """Nothing is `determined` in a fit that a warning puts in doubt as a whole."""
        reasons = NOT_TO_BE_USED | {
            "unlikely-size": "the impedance is unlikely at this current and area",
            "known-conflict": "the spectra contradict a known value",
            "current-mismatch": "the file records another current than the config gives",
        }
        if any(one.code == "unlikely-setting" and "Did you mean" in one.message for one in self.warnings):
            reasons["unlikely-setting"] = "a value of the config seems to be in another unit"
        if not (codes := [notice.code for notice in self.warnings if notice.code in reasons]):
            return self
        reason = f"is in doubt, as {reasons[codes[0]]}"

        def doubted(table: Mapping[str, ParameterResult]) -> dict[str, ParameterResult]:
            return {
                name: replace(one, status="undetermined", reason=reason)
                if one.status == "determined"
                else one
                for name, one in table.items()
            }

        changed: dict[str, Any] = {name: doubted(getattr(self, name)) for name in _TABLES}
        if self.joint and (cell := doubted(self.cell_values)):
            changed["joint"] = self.joint | {"cell": {name: vars(one) for name, one in cell.items()}}
        return replace(self, **changed)

    @property
    def cell_values(self) -> dict[str, ParameterResult]:
        """Of a joint fit: the parameters and derived quantities of the cell as a whole. Else empty."""
        cell = (self.joint and self.joint.cell) or {}
        return {name: _parameter(_plain(entry)) for name, entry in cell.items()}

    def to_dict(self) -> dict[str, Any]:
        """Strict JSON data: None stands for what is not finite."""
        known = {name: value for name, value in vars(self).items() if name not in _NOT_IN_JSON}
        content = _plain({"format_version": FORMAT_VERSION, **known})
        for key, value in _plain(self.unknown).items():
            if key in _TABLES:
                content[key] = {name: entry | value.get(name, {}) for name, entry in content[key].items()}
            else:
                content[key] = value
        return content

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `to_dict`. Raises OutputError unless it is a result that this version can read."""
        _require_format(stored)
        names = {one.name for one in fields(cls)}.difference(_NOT_IN_JSON)
        known: dict[str, Any] = {"version": ""} | {
            key: stored[key] for key in names if stored.get(key) is not None
        }
        try:
            unknown = {key: stored[key] for key in stored if key not in names and key != "format_version"}
            for table in _TABLES:
                entries = known.get(table, {})
                known[table] = {name: _parameter(entry) for name, entry in entries.items()}
                for name, entry in entries.items():
                    if extra := entry.keys() - _ENTRY_KEYS:
                        unknown.setdefault(table, {})[name] = {key: entry[key] for key in sorted(extra)}
            known["outliers"] = tuple(known.get("outliers", ()))
            known["warnings"] = tuple(_notice(one, "warning") for one in known["warnings"])
            known["notes"] = tuple(_notice(one, "note") for one in known.get("notes", ()))
            result = cls(**known, unknown=unknown)
            result.cell_values  # noqa: B018 (so that damage shows now)
        except (KeyError, TypeError, AttributeError) as error:
            raise OutputError(
                f"is damaged ({type(error).__name__}: {error}). Fit that spectrum again."
            ) from None
        return result


def result_name(source: str, sweep: int = 1, sweeps: int = 1) -> str:
    stem = "stdin" if source == "-" else PurePath(source).stem or "spectrum"
    return f"{stem}-sweep{sweep}" if sweeps > 1 else stem


def source_label(source: str, sweep: int = 1, sweeps: int = 1, sheet: str | None = None) -> str:
    """How a message names a spectrum."""
    name = "stdin" if source == "-" else source or "spectrum"
    name += "" if sheet is None else f', sheet "{sheet}"'
    return f"{name}, sweep {sweep}" if sweeps > 1 else name


def _require_format(stored: object) -> None:
    keys = stored if isinstance(stored, Mapping) else {}
    version = keys.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise OutputError(f"has format_version {version}, which is newer than this eisfit. Upgrade it.")
    if version != FORMAT_VERSION or not all(
        isinstance(keys.get(key), kind) for key, kind in _REQUIRED.items()
    ):
        raise OutputError("is not an eisfit result.")


def _notice(entry: Mapping[str, Any], level: Literal["warning", "note"]) -> Notice:
    return Notice(str(entry["code"]), str(entry["message"]), level)


def _parameter(entry: Mapping[str, Any]) -> ParameterResult:
    value, stderr, lower, upper, share = numbers = entry["value"], *map(entry.get, _OPTIONAL_NUMBERS)
    for number in numbers:
        if number is not None and not isinstance(number, (float, int)):
            raise TypeError(f"{number!r} is not a number")
    unit, status = entry["unit"], entry["status"]
    return ParameterResult(value, unit, stderr, lower, upper, status, entry.get("reason"), share)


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
