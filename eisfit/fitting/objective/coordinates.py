"""The optimiser's coordinates x, and the values of the free quantities that they stand for.

A positive quantity is fitted as its logarithm. One that may be zero is divided by the size at which it
matters, or, if it spans decades, fitted as ln(value + negligible). A step of 1 in any x is then a large but
sensible change.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from eisfit.arrays import Floats
from eisfit.config.settings import Setting

LARGEST_EXPONENT = 700.0  # exp overflows beyond it


class Coordinates:
    """`sizes` has an entry for each setting, which only the linear ones use."""

    def __init__(self, settings: Sequence[Setting], sizes: Sequence[float]) -> None:
        self.settings, self.sizes = list(settings), list(sizes)
        self.quantities = [setting.quantity for setting in settings]
        self.names = [quantity.name for quantity in self.quantities]
        self.linear = [not (one.logarithmic or one.negligible) for one in self.quantities]
        self._maps = list(
            zip(self.linear, self.sizes, (one.negligible for one in self.quantities), strict=True)
        )
        self.lower = np.array([self.place(index, setting.min) for index, setting in enumerate(settings)])
        self.upper = np.array([self.place(index, setting.max) for index, setting in enumerate(settings)])

    def __len__(self) -> int:
        return len(self.names)

    def part(self, indices: Sequence[int]) -> "Coordinates":
        return Coordinates([self.settings[i] for i in indices], [self.sizes[i] for i in indices])

    def place(self, index: int, value: float) -> float:
        linear, size, offset = self._maps[index]
        return value / size if linear else math.log(max(value + offset, 1e-300))

    def value(self, index: int, x: float) -> float:
        linear, size, offset = self._maps[index]
        return x * size if linear else math.exp(min(x, LARGEST_EXPONENT)) - offset

    def places(self, values: Mapping[str, float]) -> Floats:
        return np.array([self.place(index, values[name]) for index, name in enumerate(self.names)])

    def values(self, x: Floats) -> list[float]:
        return [
            place * size if linear else math.exp(place) - offset
            for place, (linear, size, offset) in zip(x.tolist(), self._maps, strict=True)
        ]

    def strides(self, x: Floats) -> list[float]:
        """d value / dx."""
        return [
            size if linear else math.exp(place)
            for place, (linear, size, _) in zip(x.tolist(), self._maps, strict=True)
        ]
