"""Descents from one start after another, until another minimum is unlikely.

After n starts have found w minima, the share of all starts that would find a new one is expected to be
w (w + 1) / n (n − 1) (Boender and Rinnooy Kan, Mathematical Programming 37, 1987). The search stops when
that is below UNSEEN / (fit.starts · surprise³). So it is short where there is one plausible minimum, and long
where there are many or the best is far from its priors. The first starts count as two, since they are alike.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.fitting.kernel.descent import FAR, HOPELESS, MOST_STEPS
from eisfit.fitting.posterior.posterior import Posterior, Solution
from eisfit.fitting.search.descent import MODEL_ERROR, ROUGH_TOLERANCE, descend, distinct, explore, settled
from eisfit.fitting.search.starts import Starts, Values

UNSEEN = 10.0  # a quarter, for the default of 40 starts
SAME_COST = 1.0  # of χ²
COMPETITIVE = 10.0  # the χ² above the best within which a minimum may matter to the intervals


class Search(NamedTuple):
    posterior: Posterior  # with the noise at the best minimum
    minima: list[Solution]  # the best first; none if no start had a steady state
    starts: int
    agreeing: int  # descents that ended as low as the best
    is_complete: bool = True  # it ended by the rule, and not for want of starts


def tolerance_factor(posterior: Posterior) -> float:
    """A factor for the tolerances of χ², as each of many spectra leaves its own remainder."""
    return max(len(posterior.spectra) / 10.0, 1.0)


def _ceiling(posterior: Posterior, minima: list[Solution], margins: float) -> float:
    """Plain least squares takes a smooth misfit for many independent errors, and so overrates its χ²."""
    least = minima[0].cost if minima else math.inf
    return least + margins * max(COMPETITIVE, least if posterior.is_plain else 0.0)


def _surprise(posterior: Posterior, best: Solution) -> float:
    """A false minimum gives itself away by the χ² of each prior, or without priors by that of each point."""
    rows, priors = np.split(best.residuals**2, [posterior.frame.data_rows], axis=1)
    if not posterior.is_plain:
        return max(float(priors.sum()) / max(len(posterior.frame.layout.priors), 1), 1.0)
    # Against the noise that was known before this search: that of the search takes up any misfit.
    factors = [
        (new.white / one.noise.white) ** 2
        for new, one in zip(posterior.noises, posterior.spectra, strict=True)
    ]
    return max(float(rows.sum(axis=1) @ factors) / sum(len(one.weights) for one in posterior.spectra), 1.0)


def search(
    starts: Starts, fresh: Iterator[Floats], first: int, most: int, *, estimates_noise: bool = True
) -> Search:
    """Tries the `first` of the `fresh` starts. Two rivals of the best minimum then take turns with each
    further one, up to `most` starts in all."""
    start = next(fresh)
    posterior = starts.posterior.modelled(start, MODEL_ERROR)
    minima, rivals, turn, untried = list[Solution](), list[Values](), 0, 0
    tried, agreeing, is_complete = 0, 0, False
    damping = 3.0 * FAR if posterior.is_plain else FAR  # no priors then keep the first steps from the bounds
    # In a long series one spectrum or another always holds a descent up, and rivals lie far apart in χ².
    tolerance, steps = (
        ROUGH_TOLERANCE * tolerance_factor(posterior),
        MOST_STEPS if tolerance_factor(posterior) == 1.0 else 25,
    )
    while tried < most and not is_complete:
        if untried and tried >= first and (tried - first) % 3 < 2:
            # A new best minimum goes on with the kinds of rival that have waited longest.
            start, turn, untried = (
                starts.moved(minima[0].x, rivals[turn % len(rivals)]),
                turn + 1,
                untried - 1,
            )
        elif tried:
            start = next(fresh)
        least, ceiling = minima[0].cost if minima else math.inf, _ceiling(posterior, minima, 4.0)
        end, ending = explore(
            posterior, start, tolerance, damping=damping, steps=steps, known=minima, ceiling=ceiling
        )
        cost = minima[ending].cost if ending >= 0 else end.cost
        if ending < 0 and ending != HOPELESS:
            minima = distinct(posterior, [*minima, end])
        if cost < least - COMPETITIVE and not estimates_noise:  # or the quick model's error counts as misfit
            posterior = posterior.exact_at(minima[0].x)
            minima = distinct(posterior, [descend(posterior, one.x, tolerance) for one in minima])
        if cost < least - SAME_COST:
            if estimates_noise:
                posterior, minima = settled(posterior, minima, tolerance)
            rivals = starts.rivals(minima[0].x)
            agreeing, untried = 0, len(rivals)
        tried, agreeing = tried + 1, agreeing + (cost < least + SAME_COST)
        found = len(minima := [one for one in minima if one.cost < _ceiling(posterior, minima, 4.0)])
        if found and tried >= first:
            n, doubt = (
                tried - max(first - 2, 0),
                _surprise(posterior, minima[0]) ** 3 * posterior.config.fit.starts,
            )
            is_complete = found * (found + 1) * doubt < UNSEEN * n * (n - 1) or not len(start)
    competing = [one for one in minima if one.cost < _ceiling(posterior, minima, 1.0)]
    return Search(posterior, competing, tried, agreeing, is_complete)
