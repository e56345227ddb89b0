"""The optimiser's coordinates x, and the values of the free quantities that they stand for.

A positive quantity is fitted as its logarithm. One that may be zero is divided by the size at which it
matters, or, if it spans decades, fitted as ln(1 + value / negligible). A step of 1 in any x is then a large
but sensible change.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.config.setting import Setting


class Coordinate(NamedTuple):
    """value = scale · x if linear, else scale · exp(x) − offset."""

    setting: Setting
    name: str
    linear: bool
    scale: float
    offset: float

    @classmethod
    def of(cls, setting: Setting, size: float) -> "Coordinate":
        quantity = setting.quantity
        linear = not (quantity.logarithmic or quantity.negligible)
        return cls(
            setting,
            quantity.name,
            linear,
            size if linear else quantity.negligible or 1.0,
            quantity.negligible,
        )

    def place(self, value: float) -> float:
        return (
            value / self.scale if self.linear else math.log(max((value + self.offset) / self.scale, 1e-300))
        )

    def value(self, x: float) -> float:
        return float(x * self.scale) if self.linear else self.scale * math.exp(min(x, 700.0)) - self.offset

    def stride(self, value: float) -> float:
        """d value / dx."""
        return self.scale if self.linear else value + self.offset


class Coordinates(list[Coordinate]):
    """With their fields as arrays."""

    def __init__(self, coordinates: Sequence[Coordinate]) -> None:
        super().__init__(coordinates)
        self.names = np.array([one.name for one in self], str)
        self.linear = np.array([one.linear for one in self], bool)
        table = [
            (c.scale, c.offset, c.setting.quantity.acts_as, c.place(c.setting.min), c.place(c.setting.max))
            for c in self
        ]
        self.scales, self.offsets, self.powers, self.lower, self.upper = np.reshape(table, (-1, 5)).T.copy()

    def clip(self, x: Floats) -> Floats:
        return np.minimum(np.maximum(x, self.lower), self.upper)

    def values(self, x: Floats, indices: Any) -> Floats:
        """`x` has the coordinates `indices` along its last axis."""
        linear = self.linear[indices]
        return self.scales[indices] * np.where(linear, x, np.exp(x * ~linear)) - self.offsets[indices]
