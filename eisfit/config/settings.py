"""A checked config, and the cell that it describes."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from operator import itemgetter
from typing import Any

from eisfit.base.arrays import Floats, Mask
from eisfit.base.errors import ConfigError
from eisfit.config.known import CATALYST, KNOWN, Known, spelled
from eisfit.config.quantities import QUANTITIES
from eisfit.config.readings import READINGS, STANDS_FOR, VOLTAGES
from eisfit.config.schema import DataSection, Entry, FitSection, ModelSection
from eisfit.config.setting import ProfileSetting, Setting, as_json, reading_spelled_out, spelled_out
from eisfit.config.voltage import StatedVoltage
from eisfit.physics import series
from eisfit.physics.cell import GRADED, Cell, Method
from eisfit.physics.profiles import UNIFORM
from eisfit.physics.vector import SLOT, factor_slots
from eisfit.spectra.read.options import ReadOptions

POINT_REACH = 1.03  # of an excluded frequency: a logarithmic sweep has 50.1 or 48.8 Hz, and seldom 50
BAND_REACH = 1.005  # messages round a frequency to three digits
_CELL_VALUES = itemgetter(*Cell._fields[:-2])
_NOT_GRADED = (UNIFORM,) * len(GRADED)


@dataclass(frozen=True)
class Config:
    """What `load_config` returns. Pass it on; its attributes are free to change."""

    source: str
    tree: dict[str, Any] = field(repr=False)  # as given, with the overrides
    settings: dict[str, Setting] = field(repr=False)  # by the names that results use
    count: int
    profiles: dict[str, ProfileSetting]
    method: Method
    data: DataSection
    fit: FitSection
    held_first_factors: tuple[str, ...] = ()  # the profiles whose first factor was fixed against `vary`
    readings: dict[str, Entry] = field(default_factory=dict, repr=False)  # those of READINGS that are given
    voltage: StatedVoltage | None = None
    known: dict[str, Known] = field(default_factory=dict)
    catalyst: dict[str, Known] = field(default_factory=dict)

    def as_given(self, key: str) -> dict[str, Any]:
        """A quantity's entry as the user wrote it, in the form of a table."""
        section, _, name = key.partition(".")
        entry = self.tree.get(section, {}).get(name)
        return dict(entry) if isinstance(entry, Mapping) else {"value": entry}

    @property
    def read_options(self) -> ReadOptions:
        return ReadOptions(
            **self.data.model_dump(exclude={"min_frequency", "max_frequency", "exclude", "names"})
        )

    def in_window(self, frequency_hz: Floats) -> Mask:
        """The points that are neither beyond the limits nor excluded."""
        low, high = self.data.min_frequency or 0.0, self.data.max_frequency or math.inf
        # A limit that is copied from a listing of six digits still takes its point.
        inside = (frequency_hz >= low * (1.0 - 1e-6)) & (frequency_hz <= high * (1.0 + 1e-6))
        for excluded in self.excluded(frequency_hz):
            inside &= ~excluded
        return inside

    def excluded(self, frequency_hz: Floats) -> Iterator[Mask]:
        """The points of each entry of `data.exclude`."""
        for entry in self.data.exclude or ():
            (low, high), reach = (
                (entry, BAND_REACH) if isinstance(entry, list) else ([entry] * 2, POINT_REACH)
            )
            yield (frequency_hz >= low / reach) & (frequency_hz <= high * reach)

    @property
    def current_setting(self) -> Setting:
        return self.settings.get("current") or self.settings["current_density"]

    @property
    def is_blocking(self) -> bool:
        """Zero current: an H2/N2 measurement."""
        return self.current_setting.given == 0.0

    @cached_property
    def relevant(self) -> dict[str, Setting]:
        """The settings that the model uses."""
        return {name: setting for name, setting in self.settings.items() if not self.why_unused(name)}

    def why_unused(self, name: str) -> str | None:
        quantity = self.settings[name].quantity
        if quantity.needs_oxygen and self.is_blocking:
            return "has no effect at zero current"
        if quantity.needs_blocking and not self.is_blocking:
            return "has no effect under load"
        if quantity.belongs_to and self.settings[quantity.belongs_to].is_off:
            return f"has no effect without {quantity.belongs_to}"
        if quantity.yields_to in self.profiles:
            return f"is off, as {quantity.yields_to} has a profile"
        return None

    def with_settings(self, changed: Mapping[str, Setting]) -> "Config":
        return replace(self, settings=self.settings | dict(changed)) if changed else self

    def for_band(self, lowest_hz: float, highest_hz: float) -> "Config":
        """With those terms off that were left to the fit, but that such a spectrum cannot feel."""
        unfelt = {
            name: replace(setting, vary=False)
            for name, setting in self.settings.items()
            if setting.automatic
            and (band := setting.quantity.free_in_band)
            and (highest_hz < band[0] or lowest_hz > band[1])
        }
        return self.with_settings(unfelt)

    @property
    def reported(self) -> dict[str, Setting]:
        """What a result lists: the cathode's parameters, whatever else is free, and the profiles' numbers."""
        own = {name: s for name, s in self.settings.items() if s.quantity.key.startswith("parameters.")}
        return own | {name: s for name, s in self.settings.items() if s.vary or name not in QUANTITIES}

    @cached_property
    def values(self) -> dict[str, float]:
        """A number for everything. 1 stands in for what has no effect, or is left to a fit to find."""
        values = {name: 1.0 if (value := one.value) is None else value for name, one in self.settings.items()}
        values["cell_count"] = float(self.count)
        return values

    @cached_property
    def conditions(self) -> dict[str, float]:
        """`values`, with the current as a density however it was given."""
        return self.values | {"current_density": self.build_cell(self.values).current_density}

    def operating_point(self, values: Mapping[str, float]) -> dict[str, float]:
        """What a result says it was fitted at, for a changed copy of `self.values`."""
        point = {"current_density": self.build_cell(values).current_density}
        if self.settings["area"].given is not None:
            point["current"] = point["current_density"] * values["area"]
        gas = (name for name, one in self.relevant.items() if one.quantity.key.startswith("operation."))
        return point | {name: values[name] for name in gas}

    def build_cell(self, values: Mapping[str, float]) -> Cell:
        """The cell for a changed copy of `self.values`."""
        if "current" in values:
            values = {**values, "current_density": values["current"] / values["area"]}
        elements = {name: values[name] for name in series.NAMES}
        if not self.profiles:
            return Cell._make((*_CELL_VALUES(values), elements, _NOT_GRADED))
        profiles = (
            self.profiles[name].build(values) if name in self.profiles else UNIFORM for name in GRADED
        )
        off = {name: one.default for name, one in QUANTITIES.items() if one.yields_to in self.profiles}
        return Cell._make((*_CELL_VALUES({**values, **off}), elements, tuple(profiles)))

    def slot(self, name: str) -> int:
        """Where a setting's value lies in the cell's row of numbers."""
        for graded, profile in self.profiles.items():
            if name in profile.names:
                slots = factor_slots(self.build_cell(self.values), GRADED.index(graded))
                return slots[profile.names.index(name) - len(profile.names)]
        return SLOT[name]

    @cached_property
    def cell(self) -> Cell:
        """The cell that `simulate` computes."""
        self.require_current()
        self.require_values(fitting=False)
        return self.build_cell(self.values)

    def error(self, message: str) -> ConfigError:
        return ConfigError(f"{self.source}: {message}")

    def require_current(self) -> None:
        if self.current_setting.given is None:
            raise self.error(
                'operation.current_density is missing. Give it, as in "400 mA/cm2", or operation.current; '
                "0 means H2/N2."
            )

    def require_values(self, *, fitting: bool) -> None:
        """Raise ConfigError for what is missing or out of bounds. A fit needs no start for what it varies."""
        for setting in self.relevant.values() if fitting else ():
            if setting.vary and setting.given is not None and not setting.min <= setting.given <= setting.max:
                raise self.error(setting.outside_bounds_message)
        if "current" in self.settings and not self.is_blocking and self.settings["area"].given is None:
            raise self.error('operation.current needs cell.area. Give it, as in "25 cm2".')
        self._require_readings()
        missing = [
            setting.quantity
            for name, setting in self.settings.items()
            if setting.given is None
            and setting.quantity.default is None
            and self._needs_value(setting, fitting=fitting)
            and not self.why_unused(name)
        ]
        if missing:
            keys = ", ".join(quantity.key for quantity in missing)
            verb = "has" if len(missing) == 1 else "have"
            others = "".join(
                f" operation.{name} can stand for the {target}."
                for name, target in STANDS_FOR.items()
                if QUANTITIES[target] in missing
            )
            if not fitting and sum(quantity.fitted for quantity in missing) > 1:
                others += (
                    " A simulation needs the values that a fit would find: use a result, NAME.json, as the "
                    "config, or start from configs/realistic.toml, which `eisfit init --example DIR` writes."
                )
            raise self.error(
                f"{keys} {verb} no value. Give one, as in {missing[0].name} = {missing[0].example}.{others}"
            )

    def _require_readings(self) -> None:
        for name, needed in (("flow", "area"), ("dew_point", "temperature")):
            if name not in self.readings or self.is_blocking:
                continue
            reading, other = READINGS[name], QUANTITIES[needed]
            if self.readings[name].value is None:
                raise self.error(f"{reading.key} has no value. Give one, as in {reading.example}.")
            if self.settings[needed].given is None:
                raise self.error(f"{reading.key} needs {other.key}. Give it, as in {other.example}.")

    def _needs_value(self, setting: Setting, *, fitting: bool) -> bool:
        quantity = setting.quantity
        if fitting:
            needs_no_start = setting.vary and (quantity.fitted or quantity.prior is not None)
            return not needs_no_start or setting.uncertainty is not None
        return not quantity.belongs_to or self.values[quantity.belongs_to] != 0.0

    def defaults(self, *, fitting: bool) -> dict[str, object]:
        """The defaults that a run relies on, by key."""
        used: dict[str, object] = {
            setting.quantity.key: setting.value
            for setting in self.relevant.values()
            if setting.given is None and setting.value is not None and not (fitting and setting.vary)
        }
        others: dict[str, object] = {"cell.count": self.count}
        others |= {"model.channel": self.method.channel, "model.solver": self.method.solver}
        if fitting:
            others |= {f"fit.{name}": value for name, value in self.fit if value is not None}
        for key, value in others.items():
            section, name = key.split(".")
            if name not in self.tree.get(section, {}):
                used[key] = value
        return used

    def resolved(self) -> dict[str, Any]:
        """Everything spelled out in bare units, as strict JSON that `load_config` takes back."""
        tree: dict[str, Any] = {
            "cell": {"count": self.count},
            "operation": {},
            "parameters": {},
            "profiles": {},
        }
        for name, setting in self.settings.items():
            if name in QUANTITIES and (entry := spelled_out(setting)) is not None:
                tree[setting.quantity.key.partition(".")[0]][name] = entry
        tree["operation"] |= self._resolved_readings()
        tree["cell"] |= spelled(self.catalyst, CATALYST)
        tree |= {"known": spelled(self.known, KNOWN)} if self.known else {}
        for graded, profile in self.profiles.items():
            entries = [spelled_out(self.settings[name]) for name in profile.names]
            positions = {"layers": "edges", "table": "x"}.get(profile.shape)
            parts = (
                {positions: list(profile.positions), "factor": entries}
                if positions
                else {"ratio": entries[0]}
            )
            tree["profiles"][graded] = {"shape": profile.shape, **parts}
        chosen = ((name, getattr(self.method, name)) for name in ModelSection.model_fields)
        tree["model"] = {name: value for name, value in chosen if value is not None}
        tree["data"] = {name: as_json(value) for name, value in self.data if value is not None}
        tree["fit"] = self.fit.model_dump(mode="json", exclude_none=True, exclude={"stored_joint"})
        return tree

    def _resolved_readings(self) -> dict[str, Any]:
        """Kept for when the stored config is used at another current, temperature or gauge pressure."""
        spelled = {name: reading_spelled_out(READINGS[name], entry) for name, entry in self.readings.items()}
        ambient = spelled.pop("ambient_pressure", None)
        sources = self.tree.get("operation", {}).get("derived_from", {}) | spelled
        stored = {"ambient_pressure": ambient, "derived_from": sources}
        if self.voltage:
            name = self.voltage.key.partition(".")[2]
            stored[name] = reading_spelled_out(VOLTAGES[name], self.voltage.entry)
        return {name: entry for name, entry in stored.items() if entry}
