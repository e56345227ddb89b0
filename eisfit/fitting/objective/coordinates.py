"""The optimiser's coordinates x, and the values of the free quantities that they stand for.

A positive quantity is fitted as its logarithm. One that may be zero is divided by the size at which it
matters, or, if it spans decades, fitted as ln(1 + value / negligible). A step of 1 in any x is then a large
but sensible change.
"""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from eisfit.arrays import Floats
from eisfit.config.setting import Setting

LARGEST_EXPONENT = 700.0  # exp overflows beyond it


class Coordinates:
    """`sizes` has an entry for each setting, which only the linear ones use."""

    def __init__(self, settings: Sequence[Setting], sizes: Sequence[float]) -> None:
        self.settings, self.sizes = list(settings), list(sizes)
        self.quantities = [setting.quantity for setting in settings]
        self.names = [quantity.name for quantity in self.quantities]
        self.linear = [not (one.logarithmic or one.negligible) for one in self.quantities]
        offsets = [one.negligible for one in self.quantities]
        # value = scale · x if linear, else scale · exp(x) − offset
        scales = [
            size if linear else offset or 1.0
            for size, linear, offset in zip(sizes, self.linear, offsets, strict=True)
        ]
        self._maps = list(zip(self.linear, scales, offsets, strict=True))
        self.powers = np.array([float(one.acts_as) for one in self.quantities])
        self.lower = np.array([self.place(index, setting.min) for index, setting in enumerate(settings)])
        self.upper = np.array([self.place(index, setting.max) for index, setting in enumerate(settings)])

    def __len__(self) -> int:
        return len(self.names)

    def part(self, indices: Sequence[int]) -> "Coordinates":
        return Coordinates([self.settings[i] for i in indices], [self.sizes[i] for i in indices])

    def place(self, index: int, value: float) -> float:
        linear, scale, offset = self._maps[index]
        return value / scale if linear else math.log(max((value + offset) / scale, 1e-300))

    def value(self, index: int, x: float) -> float:
        linear, scale, offset = self._maps[index]
        return float(x * scale) if linear else scale * math.exp(min(x, LARGEST_EXPONENT)) - offset

    def places(self, values: Mapping[str, float]) -> Floats:
        return np.array([self.place(index, values[name]) for index, name in enumerate(self.names)])

    def values(self, x: Floats) -> list[float]:
        return [
            place * scale if linear else scale * math.exp(place) - offset
            for place, (linear, scale, offset) in zip(x.tolist(), self._maps, strict=True)
        ]

    def strides(self, x: Floats) -> list[float]:
        """d value / dx."""
        return [
            scale if linear else scale * math.exp(place)
            for place, (linear, scale, _) in zip(x.tolist(), self._maps, strict=True)
        ]
