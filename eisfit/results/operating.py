"""The cell and the conditions that a result was fitted at, and when two currents are the same."""

import math

from eisfit.config.quantities import FREQUENCY, QUANTITIES
from eisfit.results.content import FitContent

Settings = dict[str, float]  # by dotted key, in bare units
CURRENT_DENSITY = "operation.current_density"
QUANTITY_OF_KEY = {quantity.key: quantity for quantity in QUANTITIES.values()} | {
    "data.min_frequency": FREQUENCY,
    "data.max_frequency": FREQUENCY,
}
SAME_CURRENT = 0.05  # as a share. Further apart, the cell's water differs, and so does the model's misfit


def same_current(one: float | None, other: float | None) -> bool:
    return math.isclose(one or 0.0, other or 0.0, rel_tol=SAME_CURRENT)


def fixed_settings(result: FitContent) -> Settings:
    """The numbers in the resolved config, and the current density. The start of a fit is no setting."""
    settings = {}
    for section, table in (result.config or {}).items():
        for name, entry in table.items():
            key = f"{section}.{name}"
            if isinstance(entry, dict):
                entry = None if entry.get("vary") else entry.get("value")
            if isinstance(entry, str) and key in QUANTITY_OF_KEY:
                number, _, unit = entry.partition(" ")  # "inf", or a number in the bare unit or in per cent
                entry = float(number) / (100.0 if unit == "%" else 1.0)
            if isinstance(entry, int | float) and not isinstance(entry, bool):
                settings[key] = float(entry)
    if (used := result.operating_point.get("current_density")) is not None:
        settings[CURRENT_DENSITY] = float(used)
    elif {"operation.current", "cell.area"} <= settings.keys():  # stored without an operating point
        settings[CURRENT_DENSITY] = settings["operation.current"] / settings["cell.area"]
    return settings


def current_density(result: FitContent) -> float | None:
    """In A/cm². None for a failed fit."""
    return fixed_settings(result).get(CURRENT_DENSITY)
