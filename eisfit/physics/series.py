"""The elements in series with the cathode. Each gives its Z, and may suggest its start.

To add one, write its class and list it in ELEMENTS. The config, the fit and all output follow from that.
Impedances are in Ω·cm² per cell, as functions of s = iω.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.physics.cell import Cell
from eisfit.physics.quantity import ANY, OWN, SHARED, Prior, Quantity, usual_tafel_slope

Values = Mapping[str, float]
CABLE_OMEGA = 2.0 * math.pi * 1e3  # rad/s at which a lossy cable has the reactance of an ideal one
MILLIOHM = ("mohm cm2", 1e3)
NO_TAIL = 0.05  # all but Gaussian: hydrogen on platinum is fast, so a large or slow anode is seldom real


class Glance(NamedTuple):
    """What can be read off a spectrum without fitting it."""

    omega: Floats
    modulus: Floats  # |Z|
    intercept: float  # Re Z at high frequency, Ω·cm²
    reactance: float  # Im Z / ω at high frequency, Ω·cm²·s
    line: float  # A of the term A/√(iω) at high frequency, which is 1/√(σ C_dl)
    loop: float  # how far Re Z has fallen back from its highest value at the slowest point, Ω·cm²


class Element:
    """It is off while the first of its `rows` is 0. Only those and `formula` have to be written."""

    rows: tuple[Quantity, ...] = ()
    of_the_cell: tuple[str, ...] = ()  # fields of `Cell` that the formula needs too
    part: str | None = None  # its name among the resistances and the losses, if it has a resistance
    is_loss = True  # that resistance times the current is a loss of voltage

    def __init__(self) -> None:
        self.quantities = (*(row.name for row in self.rows), *self.of_the_cell)

    @staticmethod
    def formula(s: Any, own: Any) -> Any:
        """Z for the values of `quantities`. Plain arithmetic: the kernel compiles it for one s at a time."""
        raise NotImplementedError

    def impedance(self, s: Any, values: Values) -> Any:
        own = [values[name] for name in self.quantities]
        return self.formula(s, own) if own[0] else 0.0 * s

    def resistance(self, values: Values) -> float:
        """Its share of Z(0)."""
        return float(self.impedance(0j, values).real) + 0.0

    def start(self, glance: Glance, values: Values) -> dict[str, float]:
        """Start values that the spectrum suggests. The rest start at their prior's median."""
        return {}

    def rivals(self, values: Values) -> list[dict[str, float]]:
        """Changes to a minimum that may lead to another one with nearly the same spectrum."""
        return []

    def sizes(self, glance: Glance, values: Values) -> dict[str, float]:
        """For a quantity that is fitted on a linear scale, the value at which it rivals |Z|."""
        return {}


class Ohmic(Element):
    """Membrane and contacts."""

    part = "hfr"
    # fmt: off
    rows = (
        Quantity("parameters.hfr", "ohm cm2", '"39 mohm cm2"', (0.0, 100.0), default=0.0, fitted=True,
                 may_be_zero=True, bare=(0.0, 10.0), plausible=(0.0, 1.0), shown_in=MILLIOHM, spread=0.07,
                 shared_in_paper=False),
    )
    # fmt: on

    @staticmethod
    def formula(s: Any, own: Any) -> Any:
        return own[0] + 0.0 * s

    def start(self, glance: Glance, values: Values) -> dict[str, float]:
        return {"hfr": glance.intercept}

    def sizes(self, glance: Glance, values: Values) -> dict[str, float]:
        return {"hfr": float(np.min(glance.modulus))}


class Cable(Element):
    """L ω₀ (s/ω₀)ᵃ / (1 + sτ), with L that of the whole device. a < 1 is a skin loss, and τ an eddy loss."""

    of_the_cell = ("area", "cell_count")
    # fmt: off
    rows = (
        Quantity("parameters.cable_inductance", "H", '"17 nH"', (0.0, 1e-3), default=0.0, fitted=True,
                 may_be_zero=True, bare=(0.0, 1e-3), plausible=(0.0, 1e-5), shown_in=("nH", 1e9),
                 shared_in_paper=False, of_the_rig=True),
        Quantity("parameters.cable_exponent", "", "0.95", (0.5, 1.0), default=1.0, largest=1.0,
                 belongs_to="cable_inductance", free_in_band=(500.0, math.inf), scatter=0.05,
                 prior=Prior(0.97, 0.05)),
        Quantity("parameters.cable_time_constant", "s", '"1 us"', (0.0, 1e-3), default=0.0, may_be_zero=True,
                 bare=(0.0, 1e-2), shown_in=("us", 1e6), belongs_to="cable_inductance",
                 free_in_band=(500.0, math.inf), acts_as=1, negligible=3e-7, prior=Prior(5e-7, 1.5)),
    )
    # fmt: on

    @staticmethod
    def formula(s: Any, own: Any) -> Any:
        inductance, exponent, time, area, count = own
        turn = complex(math.cos(0.5 * math.pi * exponent), math.sin(0.5 * math.pi * exponent))
        shape = s if exponent == 1.0 else CABLE_OMEGA * (s.imag / CABLE_OMEGA) ** exponent * turn
        return inductance * area / count * shape / (1.0 + s * time)

    def start(self, glance: Glance, values: Values) -> dict[str, float]:
        return {"cable_inductance": glance.reactance * values["cell_count"] / values["area"]}

    def sizes(self, glance: Glance, values: Values) -> dict[str, float]:
        reactance = float(np.min(glance.modulus / glance.omega))
        return {"cable_inductance": reactance * values["cell_count"] / values["area"]}


class Anode(Element):
    """Hydrogen oxidation beside the anode's double layer."""

    part = "anode"
    # fmt: off
    rows = (
        Quantity("parameters.anode_resistance", "ohm cm2", '"5 mohm cm2"', (0.0, 10.0), default=0.0,
                 may_be_zero=True, bare=(0.0, 1.0), shown_in=MILLIOHM, free_in_band=(50.0, math.inf),
                 acts_as=1, negligible=3e-3, prior=Prior(2.5e-3, 0.7, tail=NO_TAIL), spread=0.3),
        Quantity("parameters.anode_time_constant", "s", '"0.3 ms"', (1e-6, 0.1), shown_in=("ms", 1e3),
                 belongs_to="anode_resistance", free_in_band=ANY, prior=Prior(1.5e-4, 1.5, tail=NO_TAIL)),
    )
    # fmt: on
    FAST, SLOW, TYPICAL = 4e-5, 8e-4, 5e-3  # s, s and Ω·cm²

    @staticmethod
    def formula(s: Any, own: Any) -> Any:
        resistance, time = own
        return resistance / (1.0 + s * time)

    def rivals(self, values: Values) -> list[dict[str, float]]:
        """A small arc can hide at either end of the protons' line. The far end comes first."""
        is_slow = values["anode_time_constant"] ** 2 > self.FAST * self.SLOW
        resistance = max(values["anode_resistance"], self.TYPICAL)
        times = (self.FAST, self.SLOW) if is_slow else (self.SLOW, self.FAST)
        return [{"anode_resistance": resistance, "anode_time_constant": time} for time in times]


def _usual_loop(cell: Values) -> float:
    """A slow change of the kinetics takes back a share of the charge-transfer resistance."""
    return 0.2 * usual_tafel_slope(cell) / cell["current_density"] if cell["current_density"] else 0.02


class Relaxation(Element):
    """A slow change of the oxide or of hydration that lowers the resistance: the inductive loop."""

    part = "relaxation"
    is_loss = False  # it is part of why the steady state's Tafel slope is the smaller one
    # fmt: off
    rows = (
        Quantity("parameters.relaxation_resistance", "ohm cm2", '"20 mohm cm2"', (0.0, 100.0), default=0.0,
                 may_be_zero=True, may_be_negative=True, bare=(-5.0, 5.0), shown_in=MILLIOHM,
                 free_in_band=(0.0, 20.0), free_under_load_only=True, **OWN, acts_as=1, negligible=3e-3,
                 prior=Prior(_usual_loop, 1.3)),
        Quantity("parameters.relaxation_time", "s", '"0.5 s"', (1e-3, 1e3), free_in_band=ANY, **OWN,
                 belongs_to="relaxation_resistance", prior=Prior(0.5, 1.5)),
    )
    # fmt: on

    @staticmethod
    def formula(s: Any, own: Any) -> Any:
        resistance, time = own
        return -resistance / (1.0 + s * time)

    def start(self, glance: Glance, values: Values) -> dict[str, float]:
        # A sweep seldom passes the top of the loop, where half of it has been traced.
        seen = 2.0 * glance.loop
        return {"relaxation_resistance": seen} if seen > values["relaxation_resistance"] else {}

    def rivals(self, values: Values) -> list[dict[str, float]]:
        """A loop that the sweep does not show may lie beyond it, or under the arcs."""
        return [{"relaxation_time": 0.07 if values["relaxation_time"] > 0.25 else 1.0}]


ELEMENTS = (Ohmic(), Cable(), Anode(), Relaxation())
ROWS = tuple(row for element in ELEMENTS for row in element.rows)
NAMES = tuple(row.name for row in ROWS)
RESISTORS = {element.part: element for element in ELEMENTS if element.part}
SERIES_PARTS = {part: one.quantities[0] for part, one in RESISTORS.items() if one.is_loss}  # and their sizes
# What moves such a loss, and may differ between the currents of a joint fit.
POOLED = tuple(row.name for part in SERIES_PARTS for row in RESISTORS[part].rows if row.spread != SHARED)


def values_of(cell: Cell) -> Values:
    return {**cell.series, "area": cell.area, "cell_count": cell.cell_count}


def with_series(cathode: Complexes, values: Values, s: Any) -> Complexes:
    """Adds all elements to `cathode`, in place."""
    for element in ELEMENTS:
        if values[element.quantities[0]]:
            cathode += element.impedance(s, values)
    return cathode
