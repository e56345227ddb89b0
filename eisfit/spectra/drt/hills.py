"""Part the grid of τ among the hills of γ that stand out of the noise."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats, Mask
from eisfit.spectra.drt.inversion import STEP

BAND_SIGMAS = 1.96  # the band holds 95 %
_AREA_SIGMAS = 3.0  # stricter than the band, as noise has some ten places in which to make a bump
_SMALLEST_AREA = 0.01  # of |Z| at the peak's frequency; instruments distort by about as much
SMALLEST_DOUBTFUL = 0.15  # likewise, if it has no clear summit: less is mostly the broken tail of an arc
_NEVER_LEFT_OUT = 0.03  # of the largest |Z|: so large an area is listed however doubtful it is
_LEAST_SLOPE = 0.3  # of ln γ in ln τ. The flank of an arc has n, which is 0.5 or more


class Hill(NamedTuple):
    """Grid points. A foot may be -1 or the length of the grid, where γ is taken to be 0."""

    summit: int
    first: int
    last: int
    is_group: bool = False  # its area is clear, but no summit in it is


@dataclass(frozen=True, eq=False)
class SignedPart:
    """The part of γ that has one sign."""

    height: Floats  # at least 0
    spread: Floats  # as in `Inversion`
    modulus: Floats

    @property
    def padded(self) -> Floats:
        return np.concatenate([[0.0], self.height, [0.0]])

    def weights(self, hill: Hill) -> Floats:
        """Of its area. The trapezoidal rule, so that two hills share the valley between them."""
        index = np.arange(len(self.height))
        inside = (hill.first < index) & (index < hill.last)
        feet = (index == hill.first) | (index == hill.last)
        return STEP * (inside + 0.5 * feet) * (self.height > 0)

    def summits(self, first: int, last: int) -> list[int]:
        """All local maxima between two feet."""
        padded = self.padded
        found = np.flatnonzero((self.height > padded[:-2]) & (self.height >= padded[2:])).tolist()
        return [summit for summit in found if first < summit < last]

    def hills(self, first: int, last: int) -> list[Hill]:
        """Those between two feet. The weakest is merged into its neighbour until all stand out."""
        summits = self.summits(first, last)
        zeros = np.flatnonzero(self.padded == 0) - 1
        while summits:
            valleys = [left + int(self.height[left:right].argmin()) for left, right in pairwise(summits)]
            hills = [
                Hill(top, max(before, int(zeros[zeros < top][-1])), min(after, int(zeros[zeros > top][0])))
                for top, before, after in zip(summits, [first, *valleys], [*valleys, last], strict=True)
            ]
            strengths = [min(self._rise_strength(hill), self._area_strength(hill)) for hill in hills]
            if min(strengths) >= 1:
                return hills
            del summits[int(np.argmin(strengths))]
        return []

    def without_plateaus(self, hill: Hill) -> Hill:
        """Up to where each flank levels off. What lies beyond is other arcs, though no valley parts them."""
        feet = []
        for foot, step in ((hill.first, -1), (hill.last, 1)):
            flank = np.arange(hill.summit, foot + step, step)
            height = self.padded[flank + 1]
            is_flat = height[1:] > height[:-1] * np.exp(-_LEAST_SLOPE * STEP)
            is_level = is_flat & (height[:-1] < height[0] / 2)
            feet.append(int(flank[is_level.argmax()]) if is_level.any() else foot)
        return hill._replace(first=feet[0], last=feet[1])

    def groups(self, hills: list[Hill], other_sign: Mask) -> list[Hill]:
        """The stretches between the hills whose area counts. None reaches across γ of the other sign."""
        walls = [(hill.first, hill.last) for hill in hills] + [(i, i) for i in np.flatnonzero(other_sign)]
        edges = sorted([(-1, -1), *walls, (len(self.height), len(self.height))])
        found = []
        for (_, first), (last, _) in pairwise(edges):
            inside = first + 1 + np.flatnonzero(self.height[first + 1 : max(last, 0)])
            if inside.size:
                summit = int(inside[(self.height / self.modulus)[inside].argmax()])
                group = Hill(summit, int(inside[0]) - 1, int(inside[-1]) + 1, is_group=True)
                is_large = self.weights(group) @ self.height > _NEVER_LEFT_OUT * self.modulus.max()
                found += [group] if is_large or self._area_strength(group, SMALLEST_DOUBTFUL) >= 1 else []
        return found

    def subdivided(self, hill: Hill) -> list[Hill]:
        """The hill of a smoother γ as one or more of this γ, which cover the same stretch."""
        parts = self.hills(hill.first, hill.last)
        if len(parts) < 2:
            return [hill] if self.weights(hill) @ self.height else []
        cuts = [hill.first, *(part.last for part in parts[:-1]), hill.last]
        return [Hill(part.summit, *feet) for part, feet in zip(parts, pairwise(cuts), strict=True)]

    def _rise_strength(self, hill: Hill) -> float:
        """At least 1 if the hill rises clear of the band at its higher foot."""
        rise, doubt = self.height[hill.summit], self.spread[hill.summit]
        if saddles := [foot for foot in (hill.first, hill.last) if self.padded[foot + 1] > 0]:
            saddle = max(saddles, key=self.height.__getitem__)
            rise, doubt = rise - self.height[saddle], doubt - self.spread[saddle]
        return float(rise / (BAND_SIGMAS * np.linalg.norm(doubt)))

    def _area_strength(self, hill: Hill, smallest: float = _SMALLEST_AREA) -> float:
        """At least 1 if its area counts."""
        weights = self.weights(hill)
        noise = _AREA_SIGMAS * np.linalg.norm(weights @ self.spread)
        return float(weights @ self.height / max(noise, smallest * self.modulus[hill.summit]))
