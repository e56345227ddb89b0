"""The elements in series with the cathode. Each gives its Z, and may suggest its start.

To add one, write its class, list it in ELEMENTS, and give its quantities their rows in config/quantities.py.
Impedances are in Ω·cm² per cell, as functions of s = iω.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from eisfit.base.arrays import Complexes, Floats
from eisfit.physics.cell import Cell

Values = Mapping[str, float]
CABLE_OMEGA = 2.0 * math.pi * 1e3  # rad/s at which a lossy cable has the reactance of an ideal one


class Glance(NamedTuple):
    """What can be read off a spectrum without fitting it."""

    omega: Floats
    modulus: Floats  # |Z|
    intercept: float  # Re Z at high frequency, Ω·cm²
    reactance: float  # Im Z / ω at high frequency, Ω·cm²·s
    line: float  # A of the term A/√(iω) at high frequency, which is 1/√(σ C_dl)
    loop: float  # how far Re Z has fallen back from its highest value at the slowest point, Ω·cm²


class Element:
    """It is off while the first of its `quantities` is 0. Only `formula` has to be written."""

    part: str | None = None  # its name among the resistances, if it has one
    quantities: tuple[str, ...] = ()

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
    quantities = ("hfr",)

    @staticmethod
    def formula(s: Any, own: Any) -> Any:
        return own[0] + 0.0 * s

    def start(self, glance: Glance, values: Values) -> dict[str, float]:
        return {"hfr": glance.intercept}

    def sizes(self, glance: Glance, values: Values) -> dict[str, float]:
        return {"hfr": float(np.min(glance.modulus))}


class Cable(Element):
    """L ω₀ (s/ω₀)ᵃ / (1 + sτ), with L that of the whole device. a < 1 is a skin loss, and τ an eddy loss."""

    quantities = ("cable_inductance", "cable_exponent", "cable_time_constant", "area", "cell_count")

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
    quantities = ("anode_resistance", "anode_time_constant")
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


class Relaxation(Element):
    """A slow change of the oxide or of hydration that lowers the resistance: the inductive loop."""

    part = "relaxation"
    quantities = ("relaxation_resistance", "relaxation_time")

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
NAMES = tuple(name for element in ELEMENTS for name in element.quantities if name not in Cell._fields)


def values_of(cell: Cell) -> Values:
    return {**cell.series, "area": cell.area, "cell_count": cell.cell_count}


def with_series(cathode: Complexes, values: Values, s: Any) -> Complexes:
    """Adds all elements to `cathode`, in place."""
    for element in ELEMENTS:
        if values[element.quantities[0]]:
            cathode += element.impedance(s, values)
    return cathode
