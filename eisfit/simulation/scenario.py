"""The cell that is simulated: a config's or a result's, with the changes that are tried on it.

    scenario = Source.of_result(result).changed({"operation.pressure": 2.5})

Its spectrum is that of `scenario.config`, and its curve comes from `scenario.basis`.
"""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from eisfit.base.errors import ConfigError, OutputError
from eisfit.config.files import checked_tree, read_tree
from eisfit.config.first_cell import FIRST_CELL
from eisfit.config.known import CATALYST
from eisfit.config.loading import build_config, with_overrides
from eisfit.config.quantities import QUANTITIES
from eisfit.config.settings import Config
from eisfit.physics.trend import Trend, has_steady_flow, values_along
from eisfit.results.content import FitContent
from eisfit.results.fitted import config_as_fitted
from eisfit.results.loading import is_result_file
from eisfit.results.store import read_result

if TYPE_CHECKING:
    from eisfit.simulation.polarisation import Basis, Hold

_OF_A_FIT = {"min", "max", "uncertainty"}
_AIR = {"stoichiometry", "flow"}
_VOLTAGES, _EXCHANGE = {"cell_voltage", "voltage"}, "exchange_current_density"
# These go with the conditions as their priors do: the GDL with the gas, and the loop with b / J.
_FOLLOWING = ("gdl_oxygen_diffusivity", "relaxation_resistance")
# What acts on the membrane, the ionomer and the catalyst in ways that the model lacks, beyond a rounding.
_UNMODELLED = {"temperature": 0.5, "relative_humidity": 0.01}


def _unbounded(part: Any) -> Any:
    """A config's tables without the bounds and priors of a fit, which a simulation does not have."""
    if isinstance(part, Mapping):
        return {key: _unbounded(item) for key, item in part.items() if key not in _OF_A_FIT}
    return list(map(_unbounded, part)) if isinstance(part, list) else part


@dataclass(frozen=True)
class Source:
    name: str
    tree: Mapping[str, Any]
    result: FitContent | None = None

    @classmethod
    def of_result(cls, result: FitContent, name: str | None = None) -> "Source":
        return cls(name or result.label, config_as_fitted(result).tree, result)

    @classmethod
    def of(cls, config_file: str | None) -> "Source":
        if not config_file:
            return cls("built-in config", FIRST_CELL)
        if not is_result_file(Path(config_file)):
            return cls(config_file, read_tree(config_file))
        try:
            return cls.of_result(read_result(Path(config_file)), config_file)
        except OutputError as error:
            raise ConfigError(str(error)) from None

    def _config(self, changes: Mapping[str, object], origin: str = "") -> Config:
        try:
            tree = _unbounded(checked_tree(self.tree))
        except ValueError as error:
            raise ConfigError(f"{self.name}: {error}") from None
        return build_config(self.name, tree, changes, origin)

    @cached_property
    def loaded(self) -> Config | None:
        """Unchanged. None at zero current, and if it takes the changes to complete it."""
        with suppress(ConfigError):
            if (config := self._config({})).cell.current_density:
                return config
        return None

    def changed(
        self,
        changes: Mapping[str, object],
        origin: str = "with --set",
        factors: Mapping[str, float] | None = None,
    ) -> "Scenario":
        """A result's values that are not among `changes` follow the current and the gas, as in its fit.

        `factors` multiply a result's values at all currents.
        """
        config, names = self._config(changes, origin), {part for key in changes for part in key.split(".")}
        if not (self.result and self.loaded):
            return Scenario(self, config, names, {}, {})
        before, after = self.loaded.conditions, config.conditions
        is_aired = bool(names & {*_AIR, "current"}) or after["current_density"] != before["current_density"]
        names -= {"current_density"}
        trend = {name: own for name, own in self.result.by_current.items() if name not in names}
        ratios, values = dict(factors or {}), dict[str, float]()
        if config.is_blocking:
            values = dict.fromkeys({"relaxation_resistance"} - names, 0.0)
        else:
            along = values_along(trend, np.array([after["current_density"]]))
            values = {name: float(own[0]) for name, own in along.items()} | self._air_supply(changes, origin)
            for name in _FOLLOWING:
                if name not in names and (prior := QUANTITIES[name].prior):
                    ratios[name] = ratios.get(name, 1.0) * prior.centre(after) / prior.centre(before)
        for name, ratio in ratios.items():
            values[name] = ratio * values.get(name, after[name])
            trend |= {name: [ratio * one for one in trend[name]]} if name in trend else {}
        if (supplies := self.result.by_current.get("stoichiometry")) and trend.pop("stoichiometry", None):
            ratio = values.get("stoichiometry", after["stoichiometry"]) / before["stoichiometry"]
            trend |= {} if is_aired else {"stoichiometry": [ratio * (one or np.inf) for one in supplies]}
        moved = {name: value for name, value in values.items() if not np.isclose(value, after[name], atol=0)}
        bare = {
            (quantity := config.settings[name].quantity).key: f"{value!r} {quantity.unit}"
            for name, value in moved.items()
        }
        following = {name: value for name, value in values.items() if name in moved or name in names}
        return Scenario(self, with_overrides(config, bare, origin), names, trend, following, factors or {})

    def _air_supply(self, changes: Mapping[str, object], origin: str) -> dict[str, float]:
        """A campaign fits the air that the cell gets. It misses a new set point by the same share."""
        assert self.result and self.loaded
        stated = Source(self.name, self.result.config or {})
        if not (changes and "stoichiometry" in self.result.parameters):
            return {}
        if (before := stated._config({})).settings["stoichiometry"].vary:
            return {}
        share = self.loaded.values["stoichiometry"] / before.values["stoichiometry"]
        return {"stoichiometry": share * stated._config(changes, origin).values["stoichiometry"]}


@dataclass(frozen=True)
class Scenario:
    source: Source
    config: Config
    names: set[str]  # the parts of the keys that were changed
    trend: Trend  # of a joint fit, for the values that were not
    moved: dict[str, float]  # the fitted values that followed the changes
    scaled: Mapping[str, float] = field(default_factory=dict)

    def is_set(self, name: str) -> bool:
        """Whether this value is a given one, which owes nothing to the fit."""
        return name not in self.moved and bool(self.names & (_AIR if name == "stoichiometry" else {name}))

    def gearing(self, name: str, value: float) -> float:
        """How a value on its curve moves with the fitted one: in proportion, unless either is near 0."""
        assert self.source.loaded
        fitted, own = self.source.loaded.values[name], self.config.values[name]
        change = own / fitted if fitted else self.scaled.get(name, 1.0)
        floor = change * self.config.settings[name].quantity.negligible
        return change * ((value + floor) / (own + floor) if own + floor else 1.0)

    def about_moved(self) -> list[str]:
        moved = ", ".join(name for name in self.moved if name not in self.scaled)
        return [f"These follow the current and the gas as in the fit, unless you set them: {moved}."] * bool(
            moved
        )

    def about_air(self, hold: "Hold | None") -> list[str]:
        how = f"is at constant {hold or self.basis.hold}"
        if not hold and "stoichiometry" in self.trend:
            how = f"has the air of the fitted spectra, and beyond them {how}"
        is_aired = bool(np.isfinite(self.config.cell.stoichiometry))
        return [f"The polarisation curve {how}; --hold changes that."] * is_aired

    @cached_property
    def unmodelled(self) -> str:
        """What the model misses of this change, if anything."""
        before, after = self.source.loaded, self.config
        if before is None or after.is_blocking:
            return ""
        names = [n for n, gap in _UNMODELLED.items() if abs(after.values[n] - before.values[n]) > gap]
        return " and the ".join(names).replace("_", " ")

    def why_idle(self, key: str, *, steady: bool) -> str | None:
        """Why changing it can have no effect on the spectrum, nor if `steady` on the steady state."""
        config, (section, name, *rest) = self.config, (*key.strip().split("."), "")
        if section in ("fit", "data", "known") or {"vary", *_OF_A_FIT} & {*rest}:
            return "only bears on a fit"
        if name in CATALYST:
            return "only turns a fit's kinetic current into an activity, and has no effect on the model"
        if name in (*_VOLTAGES, _EXCHANGE) and not steady:
            return "only sets the level of the voltage, and has no effect on a spectrum"
        if name == _EXCHANGE and (self.source.result or config.voltage):
            return "has no effect where the activity is a measured voltage's; set operation.cell_voltage"
        if name == "channel_depth" and np.isinf(config.values["stoichiometry"]):
            return "has no effect at an infinite stoichiometry"
        is_extensive = "current" in config.settings or "flow" in config.readings or config.voltage
        if name in ("area", "count") and not (is_extensive or config.values["cable_inductance"]):
            return "has no effect on Z in ohm cm2 per cell, without a cable, a current in A or a flow"
        if section == "profiles" or name in ("current", "current_density"):
            return None
        if name in QUANTITIES and (owner := QUANTITIES[name].belongs_to) and not config.values[owner]:
            return f"has no effect without {owner}"
        own = name if name in config.settings else "pressure" if section == "operation" else None
        return own and config.why_unused(own)

    @cached_property
    def basis(self) -> "Basis":
        """The catalyst stays that of the unchanged cell, so a change moves the voltage; unless a voltage is
        among the changes. Raises ConfigError where the model cannot predict one."""
        from eisfit.simulation import polarisation as curve  # loads the compiled model

        config, before, result = self.config, self.source.loaded, self.source.result
        curve.require_load(config)
        sets_voltage = bool(self.names & _VOLTAGES)
        if self.unmodelled and not sets_voltage and _EXCHANGE not in self.names:
            raise config.error(
                f"the voltage at another {self.unmodelled} cannot be predicted: the model lacks the effect "
                "on the membrane, the ionomer and the catalyst's activity. Fit spectra that were measured "
                "there, or set the values that hold there, with operation.cell_voltage."
            )
        if before and result:
            basis = curve.fitted_basis(before, result.derived, result.losses, self.trend)
        elif before and before.voltage and not sets_voltage:
            basis = curve.config_basis(before)
        else:
            basis = curve.config_basis(
                config, before.cell if before and _EXCHANGE not in self.names else None
            )
        basis = basis._replace(hold=self._hold)
        return curve.with_stated_voltage(basis, config, required=True) if sets_voltage else basis

    @property
    def _hold(self) -> "Hold":
        """The flow, if that is what the user gave, or what the spectra of a joint fit had in common."""
        result = self.source.result
        stored = ((result and result.config) or self.config.tree).get("operation", {}).get(
            "derived_from"
        ) or {}
        was_flow = "flow" in stored or (result is not None and has_steady_flow(result.by_current))
        is_flow = "flow" in self.config.readings or (was_flow and "stoichiometry" not in self.names)
        return "flow" if is_flow else "stoichiometry"
