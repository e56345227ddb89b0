"""Everything the impedance depends on."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from eisfit.base.errors import NoSteadyStateError
from eisfit.physics import supply
from eisfit.physics.gas import FARADAY, oxygen_concentration
from eisfit.physics.profiles import UNIFORM, Profile


class Cell(NamedTuple):
    """Its numbers lie in the order of `physics.vector`."""

    area: float  # cm²
    cell_count: float
    ccl_thickness: float  # cm
    gdl_thickness: float  # cm
    channel_depth: float  # cm
    exchange_current_density: float  # A/cm³
    current_density: float  # A/cm²; 0 is a blocking electrode
    temperature: float  # K
    pressure: float  # bar
    relative_humidity: float
    oxygen_fraction: float
    stoichiometry: float  # inf: no channel
    tafel_slope: float  # V per e-fold
    double_layer_capacitance: float  # F/cm³
    proton_conductivity: float  # S/cm
    ccl_oxygen_diffusivity: float  # cm²/s
    gdl_oxygen_diffusivity: float  # cm²/s
    double_layer_exponent: float
    gdl_porosity: float
    ccl_porosity: float
    leak_conductance: float  # S/cm², at zero current
    film_resistance: float  # s/cm
    wet_zone_thickness: float  # in units of the layer's
    conductivity_grading: float  # at the GDL over that at the membrane, apart from the wet zone
    series: Mapping[str, float]  # the quantities of `series.ELEMENTS`, by name
    profiles: tuple[Profile, ...] = (UNIFORM, UNIFORM, UNIFORM)  # in the order of GRADED

    @property
    def hfr(self) -> float:
        return self.series["hfr"]

    @property
    def oxygen_charge(self) -> float:
        """4 F c_ref in C/cm³: the charge that the inlet gas can accept."""
        gas = (self.temperature, self.pressure, self.relative_humidity, self.oxygen_fraction)
        return 4.0 * FARADAY * oxygen_concentration(*gas)

    @property
    def channel_span(self) -> float:
        return supply.channel_span(self.stoichiometry)

    @property
    def inlet_excess(self) -> float:
        return supply.inlet_excess(self.stoichiometry)

    @property
    def proton_drop(self) -> float:
        """The ohmic drop if the whole current crossed the layer, in Tafel slopes."""
        return self.current_density * self.ccl_thickness / (self.proton_conductivity * self.tafel_slope)

    @property
    def limiting_current_density(self) -> float:
        """The most that channel, GDL and film can supply, in A/cm². With a film and a profile of the
        layer's diffusivity, an upper bound."""
        if self.stoichiometry <= 1.0 or (charge := self.oxygen_charge) <= 0.0:
            return 0.0
        gdl = charge * self.gdl_oxygen_diffusivity / self.gdl_thickness
        layer = charge * self.ccl_oxygen_diffusivity * max(self.profiles[2].factors) / self.ccl_thickness
        return supply.inlet_limit(gdl, layer, self.film_resistance / charge) / self.inlet_excess


GRADED = ("proton_conductivity", "double_layer_capacitance", "ccl_oxygen_diffusivity")


@dataclass(frozen=True)
class Method:
    """How the model is solved. None leaves a count to the solver."""

    channel: Literal["coupled", "local"] = "coupled"
    solver: Literal["matrix", "bvp"] = "matrix"
    cells: int | None = None
    segments: int | None = None
    coarseness: float = 1.0  # widens the cells that the solver chooses


def require_steady_state(cell: Cell) -> None:
    """Raise NoSteadyStateError unless oxygen can reach the layer as fast as the current uses it."""
    if cell.current_density == 0.0:
        return
    limit = cell.limiting_current_density
    if cell.current_density < limit * (1.0 - supply.LIMIT_MARGIN):
        return
    raise NoSteadyStateError(
        f"operation.current_density = {cell.current_density:g} A/cm2 has no steady state: the limiting "
        f"current is {limit:.4g} A/cm2. Lower the current, or raise gdl_oxygen_diffusivity "
        f"({cell.gdl_oxygen_diffusivity:g} cm2/s), the stoichiometry or the pressure."
        + (" Or lower film_resistance." if cell.film_resistance else "")
    )
