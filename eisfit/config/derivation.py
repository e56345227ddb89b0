"""From a test stand's readings to the stoichiometry, the humidity and the absolute pressure."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from eisfit.config.conversion import ATMOSPHERE, is_gauge, tidy
from eisfit.config.quantities import QUANTITIES
from eisfit.config.readings import READINGS, STANDS_FOR, flow_used_up, humidity_at
from eisfit.config.schema import ENTRY_FIELDS, Entry
from eisfit.physics.quantity import Doubt

Entries = Mapping[str, Entry | None]
_NUMBERS = ("value", "min", "max")
_STEP = 0.01  # K, for the slope of the vapour pressure


def derived_entries(entries: Entries, count: int, operation: Mapping[str, Any]) -> dict[str, Entry]:
    """The entries that the readings replace. `operation` is that section as given. Raises ValueError.

    One that lacks something to convert it with gives nothing yet: the file may still bring the current.
    """
    derived = {}
    if pressure := _absolute_pressure(entries, operation.get("pressure")):
        derived["pressure"] = pressure
    for name, converted in (("flow", _stoichiometry), ("dew_point", _humidity)):
        if reading := entries[name]:
            target = STANDS_FOR[name]
            _require_one_of_pair(name, reading, entries[target])
            if reading.value is not None and (entry := converted(reading, reading.value, entries, count)):
                own = entries[target] or Entry()
                derived[target] = own.model_copy(update=_stated(entry))
    return derived


def _stated(entry: Entry) -> dict[str, Any]:
    return {field: value for field in ENTRY_FIELDS if (value := getattr(entry, field)) is not None}


def _require_one_of_pair(name: str, reading: Entry, target: Entry | None) -> None:
    """The model's own quantity may still say what the reading leaves open, such as `vary`."""
    if target and target.value is not None and reading.value is None:
        raise ValueError(
            f"operation.{name} has no value, and operation.{STANDS_FOR[name]} has one. Keep one of the two."
        )
    if target and (target.value is not None or _stated(target).keys() & _stated(reading).keys()):
        raise ValueError(f"operation.{name} and operation.{STANDS_FOR[name]} are both given. Keep one.")


def _value(entries: Entries, name: str) -> float | None:
    entry = entries[name]
    return entry.value if entry else None


def _mapped(reading: Entry, rising: Callable[[float], float], doubt: Doubt | None) -> Entry:
    """A bound of 0 or inf is no bound, and stays."""
    numbers = {field: getattr(reading, field) for field in _NUMBERS}
    converted = {field: tidy(rising(x)) for field, x in numbers.items() if x not in (None, 0.0, math.inf)}
    return reading.model_copy(update={**converted, "uncertainty": doubt})


def _stoichiometry(reading: Entry, flow: float, entries: Entries, count: int) -> Entry | None:
    current = _value(entries, "current")
    if current is None:
        current = (_value(entries, "current_density") or 0.0) * (_value(entries, "area") or 0.0)
    if not current:
        return None
    oxygen = _value(entries, "oxygen_fraction") or QUANTITIES["oxygen_fraction"].default
    assert oxygen, "it has a default"
    least = flow_used_up(current, count, oxygen)
    if flow <= least:
        raise ValueError(
            f"operation.flow = {flow:.4g} slpm brings less oxygen than {current:.4g} A use up in {count} "
            f"cell{'s' * (count > 1)}: that takes {least:.3g} slpm. Give the flow of dry cathode gas for the "
            "whole device, and check its unit, the current and cell.area."
        )
    doubt = reading.uncertainty and Doubt(reading.uncertainty.absolute(flow) / flow, relative=True)
    entry = _mapped(reading, lambda x: x / least, doubt)
    return entry.model_copy(update={"min": 0.0}) if entry.min and entry.min <= 1.0 else entry


def _humidity(reading: Entry, dew_point: float, entries: Entries, count: int) -> Entry | None:
    if (temperature := _value(entries, "temperature")) is None:
        return None
    doubt = None
    if reading.uncertainty:
        # The slope from below, which a saturated gas has too.
        top = min(dew_point, temperature)
        slope = (humidity_at(top, temperature) - humidity_at(top - _STEP, temperature)) / _STEP
        doubt = Doubt(tidy(slope * reading.uncertainty.absolute(dew_point)), relative=False)
    return _mapped(reading, lambda x: humidity_at(x, temperature), doubt)


def _absolute_pressure(entries: Entries, given: object) -> Entry | None:
    """The parser has added one atmosphere to a gauge pressure; this puts the ambient one in its place."""
    ambient = entries["ambient_pressure"]
    if ambient and _stated(ambient).keys() - {"value", "uncertainty"}:
        raise ValueError(
            "operation.ambient_pressure is never fitted. Give it a value, and no bounds or vary."
        )
    table = given if isinstance(given, Mapping) else {"value": given}
    gauge_fields = [field for field in _NUMBERS if is_gauge(table.get(field))]
    if not gauge_fields or (entry := entries["pressure"]) is None:
        return None
    outside = _value(entries, "ambient_pressure") or ATMOSPHERE
    update: dict[str, Any] = {
        field: tidy(getattr(entry, field) - ATMOSPHERE + outside) for field in gauge_fields
    }
    if min(update.values()) <= 0.0:
        raise ValueError(
            f"operation.pressure is not above a vacuum, with {READINGS['ambient_pressure'].key} = "
            f"{outside:g} bar. Check both."
        )
    if "value" in update:
        parts = ((entry.uncertainty, update["value"] - outside), (ambient and ambient.uncertainty, outside))
        if sizes := [doubt.absolute(value) for doubt, value in parts if doubt]:
            if not any(sizes):
                raise ValueError(
                    "operation.pressure is 0 on the gauge, so a share of it is no uncertainty. "
                    "Give one with a unit."
                )
            update["uncertainty"] = Doubt(tidy(math.hypot(*sizes)), relative=False)
    return entry.model_copy(update=update)
