"""The means of two groups of repeats, and the scatter between them."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.comparison.contrast import student
from eisfit.comparison.linear import Linear, mean
from eisfit.comparison.members import Member
from eisfit.comparison.table import Table


class Repeats(NamedTuple):
    before: Linear
    after: Linear
    scatter: Floats  # between the repeats, as a share of each value; NaN where that is not positive
    counts: tuple[int, int]
    of_specimens: bool


def _means(values: Sequence[Linear], keys: Sequence[Hashable]) -> dict[Hashable, Linear]:
    groups = dict[Hashable, list[Linear]]()
    for one, key in zip(values, keys, strict=True):
        groups.setdefault(key, []).append(one)
    return {key: mean(own) for key, own in groups.items()}


def over_repeats(
    table: Table, sides: Sequence[Sequence[Member]], values: Sequence[Sequence[Linear]], confidence: float
) -> Repeats:
    """The means of both sides, with the error that the scatter between their repeats leaves in them.

    Repeats are specimens, or else states. Where the same ones are on both sides, their changes scatter.
    """
    of_specimens = len({one.state.specimen for side in sides for one in side}) > 1
    units = [_means(own, [one.line for one in side]) for side, own in zip(sides, values, strict=True)]
    is_paired = len(pairs := [key for key in units[0] if key in units[1]]) > 1
    if is_paired:
        cells = [key[0] if len({k[0] for k in pairs}) > 1 else key for key in pairs]  # type: ignore[index]
        units = [_means([own[key] for key in pairs], cells) for own in units]
    else:
        by_specimen = len({one.state.specimen for side in sides for one in side}) > 2
        keys = [[one.state.specimen if by_specimen else k for k, one in enumerate(side)] for side in sides]
        units = [_means(own, key) for own, key in zip(values, keys, strict=True)]
    means, counts = [mean(list(own.values())) for own in units], (len(units[0]), len(units[1]))
    degrees = counts[0] - 1 if is_paired else sum(counts) - 2
    if degrees < 1:
        return Repeats(means[0], means[1], np.full(len(means[0].best), np.nan), counts, of_specimens)
    # Values scatter by a share of their size, and costs by millivolts.
    is_share = (np.array([one.best for one in means]) > 0.0).all(axis=0) & (
        np.arange(len(means[0].best)) < len(table.names)
    )
    scales = [np.where(is_share, one.best, 1.0) for one in means]
    gaps = [
        (np.array([one.best for one in own.values()]) - centre.best) / scale
        for own, centre, scale in zip(units, means, scales, strict=True)
    ]
    squares = (
        ((gaps[1] - gaps[0]) ** 2).sum(axis=0) / 2.0 if is_paired else (np.concatenate(gaps) ** 2).sum(axis=0)
    )
    scatter, widening = np.sqrt(squares / degrees), student(degrees, confidence) / table.quantile
    before, after = (
        centre.with_own_errors(widening * scatter * scale / np.sqrt(count))
        for centre, scale, count in zip(means, scales, counts, strict=True)
    )
    return Repeats(before, after, np.where(is_share, scatter, np.nan), counts, of_specimens)
