"""Slopes of the cathode's impedance that follow from other slopes, and so need no sweep of their own."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eisfit.arrays import Complexes, Floats


class Shortcut(NamedTuple):
    """`slope(value, omega, Z, *slopes)` is ∂Z/∂ln(value), given the same slopes for all of `needs`."""

    needs: tuple[str, ...]
    slope: Callable[..., Complexes]


def _tafel(value: float, omega: Floats, z: Complexes, protons: Complexes, charge: Complexes) -> Complexes:
    """Z / b depends on b only through σ b and C_dl b."""
    return z + protons + charge


def _exponent(value: float, omega: Floats, z: Complexes, charge: Complexes) -> Complexes:
    """n enters only through (iω)ⁿ C_dl."""
    return np.log(omega * 1j) * charge * complex(value)


TAFEL_SLOPE = Shortcut(("proton_conductivity", "double_layer_capacitance"), _tafel)
DOUBLE_LAYER_EXPONENT = Shortcut(("double_layer_capacitance",), _exponent)
