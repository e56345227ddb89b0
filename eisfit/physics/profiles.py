"""Factors that grade a property from the membrane (x = 0) to the GDL (x = 1)."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from eisfit.arrays import Floats


@dataclass(frozen=True)
class Profile:
    """A piecewise function: piece i runs from ends[i][0] at breaks[i] to ends[i][1] at breaks[i + 1]."""

    breaks: tuple[float, ...] = (0.0, 1.0)
    ends: tuple[tuple[float, float], ...] = ((1.0, 1.0),)
    geometric: bool = False  # pieces are exponentials, not straight lines

    @classmethod
    def exponential(cls, ratio: float) -> "Profile":
        return cls(ends=((1.0, ratio),), geometric=True)

    @classmethod
    def linear(cls, ratio: float) -> "Profile":
        return cls(ends=((1.0, ratio),))

    @classmethod
    def layers(cls, edges: tuple[float, ...], factors: tuple[float, ...]) -> "Profile":
        return cls((0.0, *edges, 1.0), tuple((factor, factor) for factor in factors))

    @classmethod
    def table(cls, x: tuple[float, ...], factors: tuple[float, ...]) -> "Profile":
        return cls(x, tuple(pairwise(factors)))

    def over(self, start: float, stop: float) -> tuple[float, float]:
        """The factor at both ends of a stretch that lies within one piece."""
        piece = bisect_right(self.breaks, 0.5 * (start + stop)) - 1
        left, right = self.ends[piece]
        origin, width = self.breaks[piece], self.breaks[piece + 1] - self.breaks[piece]
        t0, t1 = (start - origin) / width, (stop - origin) / width
        if self.geometric:
            return left * (right / left) ** t0, left * (right / left) ** t1
        return left + (right - left) * t0, left + (right - left) * t1

    def mean(self, power: Literal[1, -1]) -> float:
        """Of the factor, or of its reciprocal, through the layer."""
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
        return left * (right / left) ** t if self.geometric else left + (right - left) * t


UNIFORM = Profile()


def common_breaks(profiles: tuple[Profile, ...]) -> list[float]:
    """Every profile's breaks in order; those that differ only by rounding count as one."""
    breaks = [0.0]
    for x in sorted({x for profile in profiles for x in profile.breaks}):
        if x - breaks[-1] > 1e-9 and x < 1.0 - 1e-9:
            breaks.append(x)
    return [*breaks, 1.0]
