"""The elements in series with the cathode. Each gives its Z, its slopes, its share of Z(0) and its start.

To add one, write its class, list it in ELEMENTS, and give its quantities their rows in config/quantities.py.
Impedances are in Ω·cm² per cell, as functions of s = iω.
"""

import math
from collections.abc import Container, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from eisfit.arrays import Complexes, Floats
from eisfit.physics.cell import Cell

Values = Mapping[str, float]
CABLE_OMEGA = 2.0 * math.pi * 1e3  # rad/s at which a lossy cable has the reactance of an ideal one
_LOG_I_OVER_OMEGA = complex(-math.log(CABLE_OMEGA), 0.5 * math.pi)
_DC = np.zeros(1, complex)
DIFFERENCE = 1e-5  # relative step of the default slopes


class Glance(NamedTuple):
    """What can be read off a spectrum without fitting it."""

    omega: Floats
    modulus: Floats  # |Z|
    intercept: float  # Re Z at high frequency, Ω·cm²
    reactance: float  # Im Z / ω at high frequency, Ω·cm²·s
    line: float  # A of the term A/√(iω) at high frequency, which is 1/√(σ C_dl)
    loop: float  # how far Re Z has fallen back from its highest value at the slowest point, Ω·cm²


class Element:
    """`quantities` are the names of the values that it depends on. Only `impedance` has to be written."""

    part: str | None = None  # its name among the resistances, if it has one
    quantities: tuple[str, ...] = ()

    def impedance(self, s: Complexes, values: Values) -> Complexes | complex:
        """At each s; one number if it is the same at all."""
        raise NotImplementedError

    def slopes(self, s: Complexes, values: Values) -> Sequence[Complexes | complex]:
        """∂Z/∂value for each of `quantities`. By central differences, unless an element knows better."""
        slopes = []
        for name in self.quantities:
            step = DIFFERENCE * (abs(values[name]) or 1.0)
            above, below = (self.impedance(s, {**values, name: values[name] + d}) for d in (step, -step))
            slopes.append((above - below) / (2.0 * step))
        return slopes

    def resistance(self, values: Values) -> float:
        """Its share of Z(0)."""
        return np.asarray(self.impedance(_DC, values)).item().real

    def start(self, glance: Glance, values: Values) -> dict[str, float]:
        """Start values that the spectrum suggests. The rest start at their prior's median."""
        return {}

    def twins(self, values: Values) -> list[dict[str, float]]:
        """Changes to a minimum that may lead to another one with nearly the same spectrum."""
        return []

    def sizes(self, glance: Glance, values: Values) -> dict[str, float]:
        """For a quantity that is fitted on a linear scale, the value at which it rivals |Z|."""
        return {}


class Ohmic(Element):
    """Membrane and contacts."""

    part = "hfr"
    quantities = ("hfr",)

    def impedance(self, s: Complexes, values: Values) -> Complexes | complex:
        return complex(values["hfr"])

    def slopes(self, s: Complexes, values: Values) -> Sequence[Complexes | complex]:
        return (1.0,)

    def start(self, glance: Glance, values: Values) -> dict[str, float]:
        return {"hfr": glance.intercept}

    def sizes(self, glance: Glance, values: Values) -> dict[str, float]:
        return {"hfr": float(np.sort(glance.modulus)[len(glance.modulus) // 4])}


class Cable(Element):
    """L ω₀ (s/ω₀)ᵃ. The inductance belongs to the whole device; a < 1 stands for eddy and skin losses."""

    quantities = ("cable_inductance", "cable_exponent", "area")

    @staticmethod
    def _impedance(s: Complexes, values: Values, inductance: float) -> Complexes:
        size, exponent = inductance * values["area"] / values["cell_count"], values["cable_exponent"]
        if exponent == 1.0:
            return complex(size) * s
        return (size * CABLE_OMEGA ** (1.0 - exponent) * 1j**exponent) * s.imag**exponent

    def impedance(self, s: Complexes, values: Values) -> Complexes:
        return self._impedance(s, values, values["cable_inductance"])

    def slopes(self, s: Complexes, values: Values) -> Sequence[Complexes | complex]:
        per_henry = self._impedance(s, values, 1.0)
        z = complex(values["cable_inductance"]) * per_henry
        return per_henry, z * (np.log(s.imag) + _LOG_I_OVER_OMEGA), z * complex(1.0 / values["area"])

    def start(self, glance: Glance, values: Values) -> dict[str, float]:
        return {"cable_inductance": glance.reactance * values["cell_count"] / values["area"]}

    def sizes(self, glance: Glance, values: Values) -> dict[str, float]:
        reactance = float(np.min(glance.modulus / glance.omega))
        return {"cable_inductance": reactance * values["cell_count"] / values["area"]}


class Arc(Element):
    """± R / (1 + sτ), for the quantities R and τ in this order."""

    sign = 1.0

    def impedance(self, s: Complexes, values: Values) -> Complexes:
        resistance, time = self.quantities
        rate = 1.0 / values[time]
        return complex(self.sign * values[resistance] * rate) / (s + complex(rate))

    def resistance(self, values: Values) -> float:
        return self.sign * values[self.quantities[0]]

    def slopes(self, s: Complexes, values: Values) -> Sequence[Complexes | complex]:
        resistance, time = self.quantities
        rate = 1.0 / values[time]
        shape = complex(self.sign * rate) / (s + complex(rate))
        return shape, complex(-self.sign * values[resistance]) * s * shape * shape


class Anode(Arc):
    """Hydrogen oxidation beside the anode's double layer."""

    part = "anode"
    quantities = ("anode_resistance", "anode_time_constant")
    FAST, SLOW, TYPICAL = 3e-5, 8e-4, 5e-3  # s, s and Ω·cm²

    def twins(self, values: Values) -> list[dict[str, float]]:
        """A small arc can hide at either end of the protons' line."""
        time = self.FAST if values["anode_time_constant"] ** 2 > self.FAST * self.SLOW else self.SLOW
        return [
            {"anode_resistance": max(values["anode_resistance"], self.TYPICAL), "anode_time_constant": time}
        ]


class Relaxation(Arc):
    """A slow change of the oxide or of hydration that lowers the resistance: the inductive loop."""

    part = "relaxation"
    quantities = ("relaxation_resistance", "relaxation_time")
    sign = -1.0

    def start(self, glance: Glance, values: Values) -> dict[str, float]:
        # A sweep seldom passes the top of the loop, where half of it has been traced.
        seen = 2.0 * glance.loop
        return {"relaxation_resistance": seen} if seen > values["relaxation_resistance"] else {}


ELEMENTS = (Ohmic(), Cable(), Anode(), Relaxation())
NAMES = tuple(name for element in ELEMENTS for name in element.quantities if name not in Cell._fields)


def values_of(cell: Cell) -> Values:
    return {**cell.series, "area": cell.area, "cell_count": cell.cell_count}


def elements_on(values: Values, free: Container[str] = ()) -> list[Element]:
    """An element is off while its first quantity is 0 and not among those that are `free` to change."""
    return [one for one in ELEMENTS if values[one.quantities[0]] or one.quantities[0] in free]


def with_series(cathode: Complexes, values: Values, s: Any) -> Complexes:
    """Adds all elements to `cathode`, in place."""
    for element in ELEMENTS:
        if values[element.quantities[0]]:
            cathode += element.impedance(s, values)
    return cathode
