"""The measured DC voltage in a config. It is a datum like the spectrum, and never a quantity of the model."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from eisfit.config.quantities import QUANTITIES
from eisfit.config.readings import VOLTAGES
from eisfit.config.schema import Entry
from eisfit.config.units import parse_quantity


class StatedVoltage(NamedTuple):
    key: str
    entry: Entry
    cells: int  # that it is the sum of
    current_density: float | None  # A/cm², that it belongs to, if the config's was overridden afterwards

    @property
    def per_cell(self) -> float:
        return (self.entry.value or 0.0) / self.cells

    @property
    def doubt(self) -> float | None:
        """Of one cell's voltage, if the config states it."""
        stated = self.entry.uncertainty
        return stated and stated.absolute(self.entry.value or 0.0) / self.cells


def stated_voltage(
    entries: Mapping[str, Entry | None], count: int, operation: Mapping[str, Any]
) -> StatedVoltage | None:
    """`operation` is that section as given. Raises ValueError."""
    given = [(VOLTAGES[name].key, entry) for name in VOLTAGES if (entry := entries[name])]
    if len(given) > 1:
        raise ValueError("operation.cell_voltage and operation.voltage are both given. Keep one.")
    if not given:
        return None
    ((key, entry),) = given
    if entry.vary or (entry.min, entry.max) != (None, None):
        raise ValueError(f"{key} is measured and never fitted. Give it a value, and no bounds or vary.")
    if entry.value is None:  # an uncertainty for the values of a conditions table
        return None
    area, density = entries["area"], None
    for name, current in (operation.get("derived_from") or {}).get("voltage_at", {}).items():
        value = current.get("value") if isinstance(current, Mapping) else current
        if name in ("current", "current_density") and value is not None:
            per = (area.value if area and name == "current" else None) or 1.0
            density = parse_quantity(value, QUANTITIES[name]) / per
    return StatedVoltage(key, entry, count if key == "operation.voltage" else 1, density)
