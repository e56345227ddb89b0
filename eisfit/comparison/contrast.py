"""From sums of the states' values to changes with intervals.

An interval reaches over the ellipsoid about each minimum of the campaign.
"""

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.comparison.linear import Linear
from eisfit.comparison.result import Change
from eisfit.comparison.table import Table

FURTHEST = 50.0  # of a logarithm; keeps a ratio that the data do not set finite
ROUNDING = 1e-7  # as a share: what single precision leaves of two equal values


def student(degrees: float, confidence: float) -> float:
    from scipy.special import stdtrit  # slow to import, and a pair of states needs none

    return float(stdtrit(degrees, 0.5 + 0.5 * confidence))


def ends(table: Table, change: Linear, level: Linear | None = None) -> Floats:
    """(2, rows). A change that is in proportion to a doubtful `level` is as doubtful, but keeps its sign."""
    variances, size, factor = change.covariance(change), np.abs(change.best), np.zeros(len(change.best))
    if level is not None:
        with np.errstate(all="ignore"):
            doubt, along = level.deviations / level.best, change.covariance(level) / level.deviations
            factor = np.nan_to_num(np.clip(along / change.best, 0.0, doubt)) * (level.best > 0.0)
            variances = variances - np.nan_to_num(along**2 - (along - factor * change.best) ** 2)
    reach = table.quantile * table.rooms
    grown = np.minimum(np.outer(factor, reach), FURTHEST)
    plain, away = (
        np.outer(np.sqrt(np.maximum(variances, 0.0)), reach),
        np.where(change.best < 0.0, -1.0, 1.0)[:, None],
    )
    down, up = (np.hypot(plain, size[:, None] * np.expm1(side * away * grown)) for side in (-1.0, 1.0))
    return np.array(
        [np.fmin.reduce(change.values - down, axis=1), np.fmax.reduce(change.values + up, axis=1)]
    )


def changes(
    table: Table, names: dict[int, tuple[str, str]], before: Linear, after: Linear, level: Linear
) -> dict[str, Change]:
    """Of these rows, each with its name and unit. Those that either side lacks are left out."""
    difference = after - before
    differences, deviations = ends(table, difference, level), difference.deviations
    with np.errstate(all="ignore"):
        shift = after.scaled(1.0 / after.best) - before.scaled(1.0 / before.best)
        shift = Linear(np.log(after.values / before.values), shift.errors)
        ratios = np.exp(np.clip(ends(table, shift), -FURTHEST, FURTHEST))
    found = {}
    for i, (name, unit) in names.items():
        one, other = float(before.best[i]), float(after.best[i])
        if not np.isfinite([one, other, deviations[i]]).all():
            continue
        ratio = other / one if min(one, other) > 0.0 else None
        if not deviations[i] and not before.deviations[i]:
            found[name] = Change(
                name, unit, one, other, ratio, None, None, other - one, None, None, False, True
            )
            continue
        (least, most), (lower, upper) = (
            differences[:, i].tolist(),
            ratios[:, i].tolist() if ratio else (None, None),
        )
        is_real = least * most > 0.0 and abs(other - one) > ROUNDING * abs(one)
        if lower is not None and upper is not None:  # the more cautious of the two intervals decides for both
            is_real = is_real and not lower <= 1.0 <= upper
            if not is_real:
                lower, upper, least, most = min(lower, 1.0), max(upper, 1.0), min(least, 0.0), max(most, 0.0)
        found[name] = Change(name, unit, one, other, ratio, lower, upper, other - one, least, most, is_real)
    return found
