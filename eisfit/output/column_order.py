"""Scripts may count on the names and places of columns, so each edition of a table only adds to its end."""

import re
from collections.abc import Container, Sequence

INTERVAL_ENDINGS = ("", "_lower", "_upper")
# Never add to one of these. When a release has brought new values, close their edition with another set.
_EDITIONS = (
    {
        *("area", "ccl_thickness", "gdl_thickness", "channel_depth", "exchange_current_density"),
        *("current_density", "current", "temperature", "pressure", "relative_humidity", "oxygen_fraction"),
        *("stoichiometry", "tafel_slope", "double_layer_capacitance", "proton_conductivity"),
        *("ccl_oxygen_diffusivity", "gdl_oxygen_diffusivity", "hfr", "cable_inductance"),
        "double_layer_exponent",
    },
    {
        *("relaxation_resistance", "relaxation_time", "anode_resistance", "anode_time_constant"),
        *("cable_exponent", "leak_conductance", "gdl_porosity", "ccl_porosity"),
        *("tafel_slope_per_decade", "capacitance", "proton_resistance"),
        *("gdl_oxygen_resistance", "ccl_oxygen_resistance"),
        *("resistance_hfr", "resistance_charge_transfer", "resistance_proton_transport"),
        *("resistance_ccl_oxygen_transport", "resistance_gdl", "resistance_channel"),
        *("resistance_anode", "resistance_relaxation", "resistance_total"),
    },
)
_PROFILE_PART = re.compile(r"_(ratio|factor_\d+)$")


def edition(column: str) -> int:
    """0 for the first values. What no set lists is of the newest edition."""
    name = _PROFILE_PART.sub("", column)
    return next((number for number, names in enumerate(_EDITIONS) if name in names), len(_EDITIONS))


def is_added(column: str) -> bool:
    """Since the first two editions. Rows of those keep the order of the table of quantities."""
    return edition(column) > 1


def unique(name: str, taken: Container[str], prefix: str, endings: Sequence[str] = ("",)) -> str:
    """Of two columns with one name, that of the later edition takes a prefix."""
    while any(name + ending in taken for ending in endings):
        name = prefix + name
    return name
