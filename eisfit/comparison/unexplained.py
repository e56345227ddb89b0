"""How much the spectra changed, and how much of that the model does not follow."""

import math
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Complexes
from eisfit.base.notice import Notice, hertz, percent
from eisfit.results.content import FitContent

WIDTH = 0.12  # decades, of the Gaussian mean that brings two grids to one: a fifth of an arc's half-width
# A change is unexplained if the model leaves more than a repeat differs by and this share of it, or the last.
REPEAT, SHARE_LEFT, MOST_LEFT = 5e-3, 0.25, 0.015


class Gap(NamedTuple):
    """Of a pair, as rms shares of |Z| with the white noise taken off."""

    change: float
    unexplained: float
    worst_hz: float
    current_density: float

    @property
    def is_unexplained(self) -> bool:
        return self.unexplained > min(max(REPEAT, SHARE_LEFT * self.change), MOST_LEFT)


def gap_of(*pair: FitContent) -> Gap | None:
    """None without their points, or without frequencies in common."""
    each = [
        (own, np.flatnonzero(own.used)[np.argsort(own.frequency_hz[own.used])])
        for one in pair
        if (own := one.points)
    ]
    places = [np.log10(points.frequency_hz[rows]) for points, rows in each]
    if len(each) < 2 or not len(
        grid := np.arange(max(one[0] for one in places), min(one[-1] for one in places), WIDTH)
    ):
        return None
    models, misses, variance = list[Complexes](), list[Complexes](), 0.0
    for result, (points, rows), place in zip(pair, each, places, strict=True):
        model = points.model[rows]
        distances = ((grid[:, None] - place) / WIDTH) ** 2
        weights = np.exp(-0.5 * (distances - distances.min(axis=1, keepdims=True)))
        weights /= weights.sum(axis=1, keepdims=True)
        models.append(np.interp(grid, place, np.log(model)))
        misses.append(weights @ (points.measured[rows] / model - 1.0))
        variance += 2.0 * (result.statistics.noise or 0.0) ** 2 * float((weights**2).sum(axis=1).mean())
    left = misses[1] - misses[0]
    change, unexplained = (
        math.sqrt(max(float(np.mean(np.abs(one) ** 2)) - variance, 0.0))
        for one in (models[1] - models[0] + left, left)
    )
    worst = 10.0 ** grid[np.abs(left).argmax()]
    return Gap(change, unexplained, worst, pair[0].operating_point["current_density"])


def unexplained_notices(gaps: list[Gap]) -> list[Notice]:
    if not (found := [gap for gap in gaps if gap.is_unexplained]):
        return []
    gap = max(found, key=lambda one: one.unexplained)
    message = (
        f"At {gap.current_density:.3g} A/cm2 the spectra differ by {percent(gap.change)} rms, and the model "
        f"leaves {percent(gap.unexplained)}, most near {hertz(gap.worst_hz)}. Look there for drift, another "
        "cable, or a process that the model lacks."
    )
    return [Notice("unexplained-change", message)]
