"""What the user knows from other methods: the section [known], and the catalyst's loading and area."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from eisfit.config.quantities import QUANTITIES
from eisfit.physics.derived import UNITS
from eisfit.physics.quantity import ANY, Doubt, Quantity, Range

USUAL_DOUBT = Doubt(0.1, relative=True)  # of a known value that states none


def _derived(
    name: str, example: str, plausible: Range, shown_in: tuple[str, float] | None = None
) -> Quantity:
    return Quantity(
        f"known.{name}", UNITS[name], example, ANY, bare=plausible, plausible=plausible, shown_in=shown_in
    )


KNOWN = {
    quantity.name: quantity
    for quantity in (
        _derived("tafel_slope_per_decade", '"70 mV/decade"', (0.02, 0.5), ("mV/decade", 1e3)),
        _derived("dc_tafel_slope_per_decade", '"70 mV/decade"', (0.02, 0.5), ("mV/decade", 1e3)),
        _derived("capacitance", '"30 mF/cm2"', (2e-4, 1.0), ("mF/cm2", 1e3)),
        _derived("proton_resistance", '"60 mohm cm2"', (1e-3, 5.0), ("mohm cm2", 1e3)),
        _derived("gdl_oxygen_resistance", '"0.7 s/cm"', (0.01, 20.0)),
        _derived("ccl_oxygen_resistance", '"0.3 s/cm"', (1e-3, 20.0)),
        _derived("oxygen_resistance", '"1 s/cm"', (0.01, 20.0)),
        *(
            replace(one, key=f"known.{name}", may_be_zero=False, may_be_negative=False)
            for name, one in QUANTITIES.items()
            if one.fitted or one.term
        ),
    )
}
# These bear on no fit. They only turn the kinetic current into activities.
CATALYST = {
    quantity.name: quantity
    for quantity in (
        Quantity("cell.platinum_loading", "mg/cm2", '"0.4 mg/cm2"', ANY, bare=(1e-3, 10.0), largest=20.0),
        Quantity("cell.ecsa", "m2/g", '"55 m2/g"', ANY, bare=(1.0, 250.0), largest=300.0),
    )
}


class Known(NamedTuple):
    value: float  # in the bare unit
    spread: float  # one standard deviation, as a share of the value


def stated_values(table: Mapping[str, Quantity], section: Any, usual: Doubt | None) -> dict[str, Known]:
    """Of a checked section. An uncertainty alone waits for a column to bring its value. Raises ValueError."""
    found = {}
    for name, quantity in table.items():
        if (entry := getattr(section, name)) is None:
            continue
        if (entry.min, entry.max, entry.vary) != (None, None, None):
            raise ValueError(f"{quantity.key} takes a value and an uncertainty, and nothing else.")
        if entry.value is not None:
            doubt = entry.uncertainty or usual
            found[name] = Known(entry.value, doubt.absolute(entry.value) / entry.value if doubt else 0.0)
            if found[name].spread > 3.0:
                raise ValueError(
                    f"{quantity.key}: the uncertainty does not suit the value {quantity.text(entry.value)}. "
                    'Write a share as in "20 %", or give the unit.'
                )
    return found


def spelled(values: Mapping[str, Known], table: Mapping[str, Quantity]) -> dict[str, dict[str, str]]:
    """As a config takes them back."""
    return {
        name: {"value": f"{value!r} {table[name].unit}".strip()}
        | ({"uncertainty": f"{100.0 * spread:.12g} %"} if spread else {})
        for name, (value, spread) in values.items()
    }
