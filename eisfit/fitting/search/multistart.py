"""Descents from one start after another, until another competitive minimum is unlikely.

After n starts have found w minima, the share of all starts that would find a new one is expected to be
w (w + 1) / n (n − 1) (Boender and Rinnooy Kan, Mathematical Programming 37, 1987). The search stops when
that is below UNSEEN / fit.starts.
"""

import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

from eisfit.arrays import Floats
from eisfit.fitting.kernel.descent import FAR, HOPELESS
from eisfit.fitting.posterior.posterior import Posterior, Solution
from eisfit.fitting.search.descent import MODEL_ERROR, distinct, explore, settled
from eisfit.fitting.search.starts import Starts

UNSEEN = 8.0  # a fifth, for the default of 40 starts
ROUGH_TOLERANCE = 0.5  # of χ²
HOPE = 4.0
SAME_COST = 1.0  # likewise
COMPETITIVE = 15.0  # the χ² above the best within which a minimum is kept


class Search(NamedTuple):
    posterior: Posterior  # with the noise at the best minimum
    minima: list[Solution]  # the best first; none if no start had a steady state
    starts: int
    agreeing: int  # descents that ended as low as the best
    is_complete: bool = True  # it ended by the rule, and not for want of starts


def _margin(posterior: Posterior, best: Solution) -> float:
    """Plain least squares takes a smooth misfit for many independent errors, and so overrates its χ²."""
    return max(COMPETITIVE, 1.5 * best.cost * posterior.is_plain)


def search(starts: Starts, first: Iterable[Floats], most: int, *, estimates_noise: bool = True) -> Search:
    """Tries the starts `first`, then the rivals of each new best minimum, then random ones; `most` in all."""
    posterior, waiting, random = starts.posterior, deque(first), starts.random()
    posterior = posterior.modelled(waiting[0], MODEL_ERROR)
    minima, agreeing, rivalled = list[Solution](), 0, False
    for tried in range(1, most + 1):
        if not waiting and minima and not rivalled:
            waiting, rivalled = deque(starts.rivals(minima[0].x)), True
        least = minima[0].cost if minima else math.inf
        ceiling = least + HOPE * _margin(posterior, minima[0]) if minima else math.inf
        start = waiting.popleft() if waiting else next(random)
        end, ending = explore(posterior, start, ROUGH_TOLERANCE, damping=FAR, known=minima, ceiling=ceiling)
        cost = minima[ending].cost if ending >= 0 else end.cost
        if ending < 0 and ending != HOPELESS:
            minima = distinct(posterior, [*minima, end])
        if cost < least - SAME_COST:
            agreeing, rivalled = 0, False
            if estimates_noise:
                posterior, minima = settled(posterior, minima, ROUGH_TOLERANCE)
        agreeing += cost < least + SAME_COST
        minima = [one for one in minima if one.cost < minima[0].cost + _margin(posterior, minima[0])]
        found = len(minima)
        is_unlikely = found * (found + 1) * posterior.config.fit.starts < UNSEEN * tried * (tried - 1)
        if minima and (not len(start) or (is_unlikely and rivalled and not waiting)):
            return Search(posterior, minima, tried, agreeing)
    return Search(posterior, minima, most, agreeing, is_complete=False)
