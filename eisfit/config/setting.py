"""One quantity or profile as a config sets it, and as a stored config spells it out."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from eisfit.config.schema import Entry
from eisfit.physics.profiles import Profile
from eisfit.physics.quantity import Doubt, Quantity


@dataclass(frozen=True)
class Setting:
    """One physical quantity, in its own unit."""

    quantity: Quantity
    given: float | None  # the value in the config
    min: float
    max: float
    vary: bool
    uncertainty: Doubt | None = None
    automatic: bool = False  # a term that the config leaves to the fit

    @property
    def is_off(self) -> bool:
        return self.value == 0.0 and not self.vary

    @property
    def value(self) -> float | None:
        return self.quantity.default if self.given is None else self.given

    @property
    def outside_bounds_message(self) -> str:
        unit = f" {self.quantity.unit}".rstrip()
        return (
            f"{self.quantity.key} starts at {self.given:g}{unit}, outside its bounds {self.min:g} to "
            f"{self.max:g}{unit}. Move the value, give a wider min or max, or set vary = false."
        )


@dataclass(frozen=True)
class ProfileSetting:
    shape: str
    positions: tuple[float, ...]  # the edges of "layers", or the x of "table"
    names: tuple[str, ...]  # of the settings that hold its ratio or its factors

    def build(self, values: Mapping[str, float]) -> Profile:
        factors = tuple(values[name] for name in self.names)
        if self.shape == "layers":
            return Profile.layers(self.positions, factors)
        if self.shape == "table":
            return Profile.table(self.positions, factors)
        return Profile.linear(*factors) if self.shape == "linear" else Profile.exponential(*factors)


def reading_spelled_out(quantity: Quantity, entry: Entry) -> dict[str, object]:
    numbers = {"value": entry.value, "min": entry.min, "max": entry.max}
    table: dict[str, object] = {
        name: f"{number!r} {quantity.unit}" for name, number in numbers.items() if number is not None
    }
    if entry.uncertainty:
        table["uncertainty"] = _doubt_spelled_out(entry.uncertainty)
    return table if entry.vary is None else table | {"vary": entry.vary}


def _doubt_spelled_out(doubt: Doubt) -> object:
    return f"{100.0 * doubt.size:.15g} %" if doubt.relative else doubt.size


def as_json(value: Any) -> Any:
    return list(map(as_json, value)) if isinstance(value, list) else "inf" if value == math.inf else value


def spelled_out(setting: Setting) -> object:
    quantity = setting.quantity
    if setting.automatic:
        return {"min": setting.min, "max": as_json(setting.max)}
    value = setting.given if setting.vary else setting.value
    shown = as_json(value)
    if value is not None and not quantity.bare[0] <= value <= quantity.bare[1]:
        shown = f"{value!r} {quantity.unit}" if quantity.unit else f"{100.0 * value!r} %"
    if not (setting.vary or quantity.fitted):
        return shown
    entry = {} if value is None else {"value": shown}
    bounds = {"min": setting.min, "max": as_json(setting.max)} if setting.vary else {}
    if doubt := setting.uncertainty:
        entry["uncertainty"] = _doubt_spelled_out(doubt)
    return entry | bounds | {"vary": setting.vary}
