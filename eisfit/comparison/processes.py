"""The processes that a verdict speaks of, and the values that drive their losses."""

from typing import NamedTuple

from eisfit.physics.series import SERIES_PARTS
from eisfit.results.posterior import LOSS

LAYER = "ccl_and_film_resistance"  # the two make one loss, and spectra hardly tell them apart
GAS = "gas"  # the row of what other conditions cost


class Process(NamedTuple):
    title: str
    quantity: str | None
    loss: str | None
    drivers: dict[str, str]  # the rows whose changes cost it, each with the fit's variable that moves it
    costed: str | None = None  # the row of a comparison that has its cost, unless that is the quantity's

    @property
    def row(self) -> str:
        return self.costed or self.quantity or ""


def _own(*names: str) -> dict[str, str]:
    return {name: name for name in names}


PROCESSES = (
    Process("kinetic loss", None, LOSS + "kinetic", {}, LOSS + "kinetic"),
    *(
        Process(name.upper() if name == part else name.replace("_", " "), name, LOSS + part, _own(name))
        for part, name in SERIES_PARTS.items()
    ),
    Process(
        "proton resistance",
        "proton_resistance",
        LOSS + "proton_transport",
        {"proton_resistance": "proton_conductivity"} | _own("wet_zone_thickness", "conductivity_grading"),
    ),
    Process(
        "CCL oxygen resistance",
        LAYER,
        LOSS + "ccl_oxygen_transport",
        {"ccl_oxygen_resistance": "ccl_oxygen_diffusivity"} | _own("film_resistance"),
    ),
    Process(
        "GDL oxygen resistance",
        "gdl_oxygen_resistance",
        LOSS + "gdl",
        {"gdl_oxygen_resistance": "gdl_oxygen_diffusivity"},
    ),
    Process("air supply", "stoichiometry", LOSS + "channel", _own("stoichiometry"), LOSS + "channel"),
    Process("gas", None, GAS, {}, GAS),
    # The transport losses are in proportion to the steady state's slope.
    Process("Tafel slope", "tafel_slope_per_decade", None, _own("dc_tafel_slope_per_decade")),
    Process("capacitance", "capacitance", None, {}),
)
DRIVERS = {name: variable for process in PROCESSES for name, variable in process.drivers.items()}
