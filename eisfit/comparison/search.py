"""The minima of the posterior of two states, and how much the states have in common."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple, cast

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import FitError
from eisfit.comparison.posterior import PairedPosterior
from eisfit.comparison.priors import ONE_CELL, TWO_CELLS, Kinship
from eisfit.fitting.posterior.posterior import Solution
from eisfit.fitting.posterior.spectrum import FittedSpectrum
from eisfit.fitting.search.descent import MODEL_ERROR, descend, refined
from eisfit.fitting.search.multistart import search
from eisfit.fitting.search.starts import Starts, feasible

Values = Sequence[Mapping[str, float]]
MOST_STARTS = 8  # each state has had a search of its own
# Of Occam's factor, with which one cell must still win. In full it takes two similar cells for one.
SURE_SHARE = 0.5


class Found(NamedTuple):
    posterior: PairedPosterior
    minima: list[Solution]  # the best first


def locate(spectra: Sequence[FittedSpectrum], stored: Values, same_cell: bool | None) -> list[Found]:
    """For each kinship that the intervals have to allow for, the wider first.

    Without `same_cell` the evidence decides, and where it leaves doubt both count.
    """
    found = _search(spectra, stored, TWO_CELLS if same_cell is False else ONE_CELL)
    if same_cell is not None:
        return [found]
    near, best = found.posterior, found.minima[0]
    # The values alone decide. The larger misfit is a caution, and must not count against two cells.
    trial = TWO_CELLS._replace(own_misfit=ONE_CELL.own_misfit)
    apart = replace(PairedPosterior.of_pairs(near.spectra, trial), noises=near.noises, common=near.common)
    other = descend(apart := apart.reweighted(descend(apart, best.x)), best.x)
    misfit, occam = np.subtract(apart.deviance(other), near.deviance(best))
    if misfit + SURE_SHARE * occam >= 0.0:
        return [found]
    return [_search(spectra, stored, TWO_CELLS), *([found] if misfit + occam > 0.0 else [])]


def _start(posterior: PairedPosterior, values: Values) -> Floats:
    """A fit may lie nearer to the limiting current than `feasible` would leave it."""
    x = posterior.place(values)
    return x if posterior.modelled(x, MODEL_ERROR).at(x, 0.0).cost < np.inf else feasible(posterior, x)


def _search(spectra: Sequence[FittedSpectrum], stored: Values, kinship: Kinship) -> Found:
    """From the two fits as they are, and from each for both states.

    The two fits may lie in rival minima. Their difference would then pass for a change.
    """
    posterior = PairedPosterior.of_pairs(spectra, kinship)
    starts = Starts(posterior, stored)
    carried = ([stored[i - i % 2 + state] for i in range(len(stored))] for state in (0, 1))
    first = [_start(posterior, values) for values in (stored, *carried)]
    found = search(starts, chain(first, starts.designed()), len(first), MOST_STARTS)
    if not found.minima:
        raise FitError("The two states have no steady state in one fit. Check their currents and configs.")
    exact, minima = refined(found.posterior, [one.x for one in found.minima])
    return Found(cast(PairedPosterior, exact), minima)
