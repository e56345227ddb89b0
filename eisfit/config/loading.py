"""A file, a mapping and overrides to a Config."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from eisfit.base.errors import ConfigError
from eisfit.config.derivation import derived_entries
from eisfit.config.files import Tree, checked_tree, read_tree
from eisfit.config.known import CATALYST, KNOWN, USUAL_DOUBT, stated_values
from eisfit.config.mends import in_another_unit, is_credible
from eisfit.config.messages import describe, suggestion
from eisfit.config.overrides import apply_overrides
from eisfit.config.quantities import QUANTITIES, profile_quantity
from eisfit.config.readings import READINGS
from eisfit.config.schema import Document, Entry
from eisfit.config.separators import require_one_decimal_mark
from eisfit.config.setting import ProfileSetting, Setting
from eisfit.config.settings import Config
from eisfit.config.voltage import stated_voltage
from eisfit.physics.cell import Method
from eisfit.physics.gas import saturation_pressure
from eisfit.physics.quantity import Quantity

DEFAULT_INTERVALS = {"paper": "covariance", "extended": "profile"}
WIDEST_DOUBT = 3.0  # an uncertainty over its value; a larger one can only be in another unit


def load_config(
    source: str | os.PathLike[str] | Mapping[str, Any] | Config, overrides: Mapping[str, object] | None = None
) -> Config:
    """Read and check a TOML or YAML config, or the same keys as nested mappings; or change a Config.

    `overrides` maps dotted keys to values, as `--set` does. Raises ConfigError.
    """
    if isinstance(source, Config):
        return with_overrides(source, overrides or {})
    if not isinstance(source, str | os.PathLike | Mapping):
        raise ConfigError(f"A config cannot be of type {type(source).__name__}. Give the path of its file.")
    if isinstance(source, Mapping):
        return build_config("config", source, overrides or {})
    return build_config(os.fspath(source), read_tree(source), overrides or {})


def with_overrides(config: Config, overrides: Mapping[str, object], origin: str = "overridden") -> Config:
    return build_config(config.source, config.tree, overrides, origin) if overrides else config


def build_config(
    source: str, given: Mapping[str, Any], overrides: Mapping[str, object], origin: str = "overridden"
) -> Config:
    """`origin` says in an error where the overrides came from."""
    try:
        tree = checked_tree(given)
        if overrides:
            apply_overrides(tree, overrides)
            tree = checked_tree(tree)
        return _config(source, tree, Document.model_validate(tree))
    except ValidationError as error:
        key, message = describe(error)
        overridden = any(
            f"{other}.".startswith(f"{key}.") or key.startswith(f"{other}.") for other in overrides
        )
        raise ConfigError(f"{source}{f' ({origin})' if overridden else ''}: {message}") from None
    except ValueError as error:
        raise ConfigError(f"{source}{f' ({origin})' if overrides else ''}: {error}") from None


def _config(source: str, tree: Tree, document: Any) -> Config:
    entries = dict(document.cell) | dict(document.operation) | dict(document.parameters)
    if entries["current"] and entries["current_density"]:
        raise ValueError("operation.current and operation.current_density are both given. Keep one.")
    require_one_decimal_mark(tree)
    readings = {name: entries[name] for name in READINGS if entries[name]}
    entries |= derived_entries(entries, document.cell.count, tree.get("operation", {}))
    unused = "current_density" if entries["current"] else "current"
    settings = {
        name: _setting(quantity, entries[name]) for name, quantity in QUANTITIES.items() if name != unused
    }
    settings = _with_terms(settings, entries, document.fit.model)
    profiles, held = {}, []
    for graded, section in document.profiles:
        if section is None:
            continue
        numbered = enumerate(section.factor or (), 1)
        parts = {"ratio": section.ratio} if section.ratio else {f"factor_{n}": entry for n, entry in numbered}
        if section.factor and settings[graded].vary and all(entry.vary for entry in section.factor):
            # Scaling all factors is the same as scaling the parameter.
            parts["factor_1"] = parts["factor_1"].model_copy(update={"vary": False})
            held.append(graded)
        own = [_setting(profile_quantity(graded, part), entry) for part, entry in parts.items()]
        settings |= {setting.quantity.name: setting for setting in own}
        profiles[graded] = ProfileSetting(
            section.shape, section.positions, tuple(s.quantity.name for s in own)
        )
    fit = document.fit
    if fit.intervals is None:
        fit = fit.model_copy(update={"intervals": DEFAULT_INTERVALS[fit.model]})
    for key in ("shared", "separate"):
        if (names := getattr(fit, key)) is not None:
            fit = fit.model_copy(update={key: _known_names(key, names, settings)})
    if both := [name for name in fit.shared or () if name in (fit.separate or ())]:
        raise ValueError(f"fit.shared and fit.separate both name {both[0]}. Take it out of one.")
    method = Method(**dict(document.model))
    config = Config(
        source,
        tree,
        settings,
        document.cell.count,
        profiles,
        method,
        document.data,
        fit,
        tuple(held),
        readings,
        stated_voltage(entries, document.cell.count, tree.get("operation", {})),
        stated_values(KNOWN, document.known, USUAL_DOUBT),
        stated_values(CATALYST, document.cell, None),
    )
    _require_dry_gas(config)
    return config


def _setting(quantity: Quantity, entry: Entry | None) -> Setting:
    entry = entry or Entry()
    low, high = quantity.bounds
    # A bound of 0 or inf lifts the default as far as a logarithm and the quantity allow.
    if entry.min is not None:
        low = entry.min or (low * 1e-6 if quantity.name != "stoichiometry" else 1.0)
    if entry.max is not None:
        high = entry.max if entry.max < math.inf else min(high * 1e6, quantity.largest)
    if low >= high:
        raise ValueError(
            f"{quantity.key}: min = {low:g} is not below max = {high:g}. Give both, in this order."
        )
    vary = (quantity.fitted or entry.uncertainty is not None) if entry.vary is None else entry.vary
    setting = Setting(quantity, entry.value, low, high, vary, entry.uncertainty)
    _check_doubt(setting)
    outside_own = entry.value is not None and not (entry.min or 0.0) <= entry.value <= (entry.max or math.inf)
    if outside_own and setting.vary:
        raise ValueError(setting.outside_bounds_message)
    return setting


def _check_doubt(setting: Setting) -> None:
    key, value = setting.quantity.key, setting.value
    if setting.uncertainty is None:
        return
    if not setting.vary:
        raise ValueError(f"{key} has an uncertainty, which frees it, and vary = false. Keep one of them.")
    if value and not setting.uncertainty.absolute(value) <= WIDEST_DOUBT * abs(value) < math.inf:
        raise ValueError(
            f"{key}: the uncertainty does not suit the value {setting.quantity.text(value)}. "
            "A bare number is in "
            f'the bare unit; write a share of a finite value as in "20 %", or give the unit.'
        )


def _with_terms(settings: dict[str, Setting], entries: Mapping[str, Any], model: str) -> dict[str, Setting]:
    """Free the terms that the config leaves open: all in the extended model, and what a free term needs."""
    blocking = (settings.get("current") or settings["current_density"]).given == 0.0
    settings = dict(settings)
    for name, setting in settings.items():
        quantity, entry = setting.quantity, entries[name] or Entry()
        if not quantity.term or (entry.value, entry.vary, entry.uncertainty) != (None, None, None):
            continue
        owner = settings.get(quantity.belongs_to or "")
        if owner is not None and owner.is_off:
            vary = False
        elif owner is not None and quantity.default is None:
            vary = True
        else:
            vary = model == "extended" and not (blocking and quantity.free_under_load_only)
        settings[name] = replace(setting, vary=vary, automatic=vary or model == "extended")
    return settings


def _known_names(key: str, given: tuple[str, ...], settings: Mapping[str, Setting]) -> tuple[str, ...]:
    by_key = {setting.quantity.key: name for name, setting in settings.items()}
    names = tuple(dict.fromkeys(by_key.get(name, name) for name in given))
    for name in names:
        if name not in settings:
            mend = suggestion(name, by_key, shown=by_key) or 'name parameters, as in ["tafel_slope"].'
            raise ValueError(f'fit.{key} holds the unknown name "{name}"; {mend}')
    return names


def _require_dry_gas(config: Config) -> None:
    gas = [config.settings[name].given for name in ("temperature", "pressure", "relative_humidity")]
    temperature, pressure, humidity = gas
    if config.is_blocking or temperature is None or pressure is None or humidity is None:
        return
    vapour = humidity * saturation_pressure(temperature)
    if vapour >= pressure:
        mends = [
            f" For {quantity.name}: {mend[0].lower()}{mend[1:]}"
            for quantity, value in (
                (QUANTITIES["pressure"], pressure),
                (QUANTITIES["temperature"], temperature),
            )
            if not is_credible(value, quantity)
            and (mend := in_another_unit(config.as_given(quantity.key).get("value"), quantity))
        ]
        raise ValueError(
            f"operation.pressure = {pressure:g} bar is not above the vapour pressure, {vapour:.3g} bar at "
            f"temperature {temperature:g} K and relative_humidity {humidity:g}. Give the absolute pressure, "
            f"or lower the temperature or the humidity.{''.join(mends)}"
        )
