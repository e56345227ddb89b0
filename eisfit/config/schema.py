"""Which keys a config may hold, and of what type."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, create_model, model_validator

from eisfit.config.files import parse_value
from eisfit.config.known import CATALYST, KNOWN
from eisfit.config.quantities import FREQUENCY, POSITION, profile_quantity
from eisfit.config.readings import ALL_QUANTITIES
from eisfit.config.units import parse_quantity, parse_uncertainty
from eisfit.physics.cell import GRADED
from eisfit.physics.quantity import Doubt, Quantity
from eisfit.spectra.read.options import parse_option

MAX_CELLS = 10_000
MAX_SEGMENTS = 2_000
MAX_MESH = 2_000_000  # cells × segments
MAX_PROFILE_POINTS = 200
ENTRY_FIELDS = ("value", "min", "max", "vary", "uncertainty")
_FACTOR = profile_quantity("any", "factor")
_PROFILE_KEYS = {
    "exponential": ("ratio",),
    "linear": ("ratio",),
    "layers": ("edges", "factor"),
    "table": ("x", "factor"),
}


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Entry(Section):
    """A physical quantity as the config gives it."""

    value: float | None = None
    min: float | None = None
    max: float | None = None
    vary: bool | None = None
    uncertainty: Doubt | None = None


def _parse_entry(quantity: Quantity, given: object) -> dict[str, object]:
    table = dict(given) if isinstance(given, Mapping) else {"value": given}
    for field in ("value", "min", "max"):
        if field in table:
            table[field] = parse_quantity(table[field], quantity, is_bound=field != "value")
    if "uncertainty" in table:
        table["uncertainty"] = parse_uncertainty(table["uncertainty"], quantity)
    return table


def _parse_factors(given: object) -> object:
    """`{value = [1, 0.3], vary = true}` is short for a list of such tables."""
    if isinstance(given, Mapping) and isinstance(given.get("value"), list):
        return [{**given, "value": value} for value in given["value"]]
    return given


def _entry(quantity: Quantity) -> BeforeValidator:
    return BeforeValidator(partial(_parse_entry, quantity))


def _number(quantity: Quantity) -> BeforeValidator:
    return BeforeValidator(lambda given: parse_quantity(given, quantity))


def _option(key: str) -> BeforeValidator:
    return BeforeValidator(lambda given: parse_option(key, given))


def _parse_count(given: object) -> object:
    if isinstance(given, bool):
        raise ValueError("give a whole number")
    return given


Count = Annotated[int, BeforeValidator(_parse_count), Field(ge=1)]
Factor = Annotated[Entry, _entry(_FACTOR)]
Positions = Annotated[list[Annotated[float, _number(POSITION)]], Field(max_length=MAX_PROFILE_POINTS)]


class ProfileSection(Section):
    shape: Literal["exponential", "linear", "layers", "table"]
    ratio: Factor | None = None
    edges: Positions | None = None
    x: Positions | None = None
    factor: Annotated[list[Factor] | None, BeforeValidator(_parse_factors)] = None

    @property
    def positions(self) -> tuple[float, ...]:
        return tuple(self.edges or self.x or ())

    @model_validator(mode="after")
    def _fits_its_shape(self) -> "ProfileSection":
        keys = _PROFILE_KEYS[self.shape]
        if self.model_fields_set - {"shape"} != set(keys):
            raise ValueError(f'shape = "{self.shape}" takes {" and ".join(keys)}, and nothing else')
        if self.factor is None:
            return self
        breaks = (0.0, *self.positions, 1.0) if self.shape == "layers" else self.positions
        rising = all(right - left > 1e-6 for left, right in pairwise(breaks))
        if len(breaks) < 2 or (breaks[0], breaks[-1]) != (0.0, 1.0) or not rising:
            span = "strictly between 0 and 1" if self.shape == "layers" else "from 0 to 1"
            raise ValueError(f"{keys[0]} = {list(self.positions)} must rise {span}")
        needed = len(self.positions) + (self.shape == "layers")
        if len(self.factor) != needed:
            raise ValueError(f"these {keys[0]} need {needed} factors, not {len(self.factor)}")
        return self


class ModelSection(Section):
    channel: Literal["coupled", "local"] = "coupled"
    solver: Literal["matrix", "bvp"] = "matrix"
    cells: Annotated[Count, Field(le=MAX_CELLS)] | None = None
    segments: Annotated[Count, Field(le=MAX_SEGMENTS)] | None = None

    @model_validator(mode="after")
    def _fits_in_memory(self) -> "ModelSection":
        if (self.cells or 1) * (self.segments or 1) > MAX_MESH:
            raise ValueError(f"cells × segments is past the limit of {MAX_MESH:,}. Lower one of them")
        return self


def _parse_excluded(given: object) -> list[float | list[float]]:
    """A frequency, or a list of frequencies and of bands."""

    def band(ends: Sequence[object]) -> list[float]:
        if len(ends) != 2:
            raise ValueError('a band has two ends, as in ["50 Hz", ["900 Hz", "1.1 kHz"]]')
        return sorted(parse_quantity(end, FREQUENCY, is_bound=True) for end in ends)

    if isinstance(given, str) and given.startswith("["):  # the shell has eaten the inner quotes
        given = parse_value(re.sub(r"[^][,\s][^][,]*", r'"\g<0>"', given))
    entries = given if isinstance(given, list) else [given]
    return [band(one) if isinstance(one, list) else parse_quantity(one, FREQUENCY) for one in entries]


class DataSection(Section):
    min_frequency: Annotated[float | None, _number(FREQUENCY)] = None
    max_frequency: Annotated[float | None, _number(FREQUENCY)] = None
    exclude: Annotated[list[float | list[float]] | None, BeforeValidator(_parse_excluded)] = None
    names: str | None = None
    impedance_unit: Annotated[Any, _option("impedance_unit")] = None
    imaginary_sign: Annotated[Any, _option("imaginary_sign")] = None
    columns: Annotated[Any, _option("columns")] = None
    sweep: Annotated[Any, _option("sweep")] = None
    sheet: Annotated[Any, _option("sheet")] = None
    encoding: Annotated[Any, _option("encoding")] = None
    date_order: Annotated[Any, _option("date_order")] = None

    @model_validator(mode="after")
    def _has_a_window(self) -> "DataSection":
        low, high = self.min_frequency or 0.0, self.max_frequency
        if high is not None and low >= high:
            raise ValueError(f"min_frequency = {low:g} Hz is not below max_frequency = {high:g} Hz. Widen it")
        return self


def _parse_names(given: object) -> object:
    if isinstance(given, str):
        return [name.strip(" '\"") for name in given.strip("[]").split(",") if name.strip()]
    return given


class FitSection(Section):
    model: Literal["extended", "paper"] = "extended"
    weighting: Literal["modulus", "unit", "sigma"] = "modulus"
    intervals: Literal["covariance", "profile"] | None = None  # None: that of the model
    confidence: Annotated[
        float, _number(Quantity("fit.confidence", "", '"95 %"', (0, 1), largest=1.0)), Field(ge=0.5, lt=1)
    ] = 0.95
    starts: Annotated[Count, Field(le=1000)] = 40
    seed: Annotated[int, Field(ge=0)] = 0
    outliers: bool = True
    shared: Annotated[tuple[str, ...] | None, BeforeValidator(_parse_names)] = None
    separate: Annotated[tuple[str, ...] | None, BeforeValidator(_parse_names)] = None
    stored_joint: Count | None = None  # the spectra of the joint fit whose result is this config


def _quantity_section(section: str, **others: Any) -> Any:
    entries: dict[str, Any] = {
        quantity.name: (Annotated[Entry | None, _entry(quantity)], None)
        for quantity in (*ALL_QUANTITIES.values(), *CATALYST.values(), *KNOWN.values())
        if quantity.key.startswith(f"{section}.")
    }
    return create_model(section, __base__=Section, **entries, **others)


_StoredReadings = dict[Literal["flow", "dew_point", "voltage_at", "spectrum"], dict[str, Any]]
_profile_fields: dict[str, Any] = dict.fromkeys(GRADED, (ProfileSection | None, None))
SECTIONS: dict[str, Any] = {
    "cell": _quantity_section("cell", count=(Annotated[Count, Field(le=10_000)], 1)),
    "operation": _quantity_section("operation", derived_from=(_StoredReadings | None, None)),
    "parameters": _quantity_section("parameters"),
    "known": _quantity_section("known"),
    "profiles": create_model("profiles", __base__=Section, **_profile_fields),
    "model": ModelSection,
    "data": DataSection,
    "fit": FitSection,
}
_section_fields: dict[str, Any] = {
    name: (model, Field(default_factory=dict, validate_default=True)) for name, model in SECTIONS.items()
}
Document: Any = create_model("Document", __base__=Section, **_section_fields)

KEYS = (
    *(f"{section}.{name}" for section, model in SECTIONS.items() for name in model.model_fields),
    *(f"profiles.{graded}.{name}" for graded in GRADED for name in ProfileSection.model_fields),
)
