"""Factors that grade a property from the membrane (x = 0) to the GDL (x = 1)."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from eisfit.base.arrays import Floats

WET_FLOOR = 0.01  # the resistivity at the membrane over that behind the wet zone


def between(left: float, right: float, t: float, geometric: bool) -> float:
    return left * (right / left) ** t if geometric else left + (right - left) * t


def wet_deficit(zone: float, rate: float, start: float, stop: float) -> float:
    """∫ exp(rate · x − (x/zone)²) dx."""
    shift = 0.5 * rate * zone
    area = math.erf(stop / zone - shift) - math.erf(start / zone - shift)
    return 0.5 * math.sqrt(math.pi) * zone * math.exp(shift * shift) * area


def mean_resistivity(zone: float, grading: float) -> float:
    """The mean through the layer of (1 + WET_FLOOR − exp(−(x/zone)²)) / gradingˣ, or without a zone, of
    1 / gradingˣ."""
    rate = -math.log(grading)
    mean = math.expm1(rate) / rate if rate else 1.0
    return (1.0 + WET_FLOOR) * mean - wet_deficit(zone, rate, 0.0, 1.0) if zone > 0.0 else mean


@dataclass(frozen=True)
class Profile:
    """A piecewise function. Piece i runs from breaks[i] to breaks[i + 1], between the factors pairs[i]."""

    breaks: tuple[float, ...] = (0.0, 1.0)
    factors: tuple[float, ...] = (1.0,)
    pairs: tuple[tuple[int, int], ...] = ((0, 0),)
    geometric: bool = False  # pieces are exponentials, not straight lines

    @classmethod
    def exponential(cls, ratio: float) -> "Profile":
        return cls(factors=(1.0, ratio), pairs=((0, 1),), geometric=True)

    @classmethod
    def linear(cls, ratio: float) -> "Profile":
        return cls(factors=(1.0, ratio), pairs=((0, 1),))

    @classmethod
    def layers(cls, edges: tuple[float, ...], factors: tuple[float, ...]) -> "Profile":
        return cls((0.0, *edges, 1.0), factors, tuple((i, i) for i in range(len(factors))))

    @classmethod
    def table(cls, x: tuple[float, ...], factors: tuple[float, ...]) -> "Profile":
        return cls(x, factors, tuple(pairwise(range(len(factors)))))

    @property
    def ends(self) -> list[tuple[float, float]]:
        return [(self.factors[left], self.factors[right]) for left, right in self.pairs]

    def locate(self, start: float, stop: float) -> tuple[tuple[int, int], float, float]:
        """The pair of the piece that holds a stretch, and how far along the piece both its ends lie."""
        piece = bisect_right(self.breaks, 0.5 * (start + stop)) - 1
        origin, width = self.breaks[piece], self.breaks[piece + 1] - self.breaks[piece]
        return self.pairs[piece], (start - origin) / width, (stop - origin) / width

    def mean(self, power: Literal[1, -1]) -> float:
        """Of the factor, or of its reciprocal, through the layer."""
        if len(self.factors) == 1:
            return self.factors[0] ** power
        total = 0.0
        for (start, stop), (left, right) in zip(pairwise(self.breaks), self.ends, strict=True):
            ratio = math.log(right / left)
            logarithmic = left * math.expm1(ratio) / ratio if ratio else left
            if power == 1:
                total += (stop - start) * (logarithmic if self.geometric else 0.5 * (left + right))
            else:
                total += (stop - start) * (
                    logarithmic / (left * right) if self.geometric else 1.0 / logarithmic
                )
        return total

    def __call__(self, x: Floats) -> Floats:
        breaks = np.asarray(self.breaks)
        piece = np.clip(np.searchsorted(breaks, x, side="right") - 1, 0, len(self.ends) - 1)
        left, right = np.asarray(self.ends).T[:, piece]
        t = (x - breaks[piece]) / np.diff(breaks)[piece]
        return between(left, right, t, self.geometric)  # type: ignore[return-value]


UNIFORM = Profile()


def common_breaks(profiles: tuple[Profile, ...]) -> list[float]:
    """Every profile's breaks in order; those that differ only by rounding count as one."""
    breaks = [0.0]
    for x in sorted({x for profile in profiles for x in profile.breaks}):
        if x - breaks[-1] > 1e-9 and x < 1.0 - 1e-9:
            breaks.append(x)
    return [*breaks, 1.0]
