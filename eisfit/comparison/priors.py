"""The priors of two states, made of those that a fit of each has.

A fit's prior is on some combination f of its coordinates: a value, or a spectrum's distance from the cell's.
For two states it holds for their mean, and a narrower one holds for their difference:

    (f₀ + f₁) / 2 = centre + spread · e,      f₁ − f₀ = share · spread · e′,      e, e′: heavy-tailed.

So the states can swap places. Coordinate k of one state's layout becomes 2k before and 2k + 1 after.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from eisfit.fitting.posterior.pooling import TIED, Layout
from eisfit.fitting.posterior.priors import Prior
from eisfit.physics.quantity import Quantity

WITHOUT_PRIOR = 1.0  # the spread, in x, of a quantity that a fit needs no prior for


class Kinship(NamedTuple):
    """How much two states have in common."""

    share: float  # of the spread among all cells, by which a quantity may differ
    terms_share: float  # the same for the extra terms, which mostly describe a cell's make
    scatter: float  # of its spread between the currents, by which that difference may vary with the current
    own_misfit: float  # of |Z|: the usual size of the smooth errors that are one spectrum's alone
    same_geometry: bool


# The shares give a usual cell's values about 10 to 30 % to age by. Two cells share little of their misfit.
ONE_CELL = Kinship(0.3, 0.15, 0.3, 1e-3, same_geometry=True)
TWO_CELLS = Kinship(1.0, 0.7, 1.0, 3e-3, same_geometry=False)


def is_geometry(quantity: Quantity) -> bool:
    """A porosity is not, as water fills the pores."""
    return quantity.key.startswith("cell.") and not quantity.term


def lay_out_both(before: Layout, after: Layout, kinship: Kinship) -> Layout:
    """The two have the same free quantities in the same places. Each block is a pair of spectra."""
    return Layout(
        coordinates=[one for pair in zip(before.coordinates, after.coordinates, strict=True) for one in pair],
        common=2 * before.common,
        indices=[
            {name: 2 * k + state for name, k in indices.items()}
            for indices in before.indices
            for state in (0, 1)
        ],
        blocks=[block for block in before.blocks for _ in (0, 1)],
        priors=list(_priors(before, after, kinship)),
        reference=2 * before.reference,
    )


def _priors(before: Layout, after: Layout, kinship: Kinship) -> Iterator[Prior]:
    # Each coordinate has one prior at most, and is the last of those in it.
    earlier, later = ({max(prior.factors): prior for prior in one.priors} for one in (before, after))
    for k, coordinate in enumerate(before.coordinates):
        if not coordinate.name:  # padding
            continue
        quantity, first, second = coordinate.setting.quantity, earlier.get(k), later.get(k)
        share = kinship.terms_share if quantity.term else kinship.share
        spread = share * (quantity.prior.spread if quantity.prior else WITHOUT_PRIOR)
        spread = TIED if kinship.same_geometry and is_geometry(quantity) else spread
        if not (first and second):
            yield from (_on(one, 1.0 - i, float(i)) for i, one in enumerate((first, second)) if one)
            yield Prior({2 * k: -1.0, 2 * k + 1: 1.0}, 0.0, spread)
            continue
        usual = 0.5 * (first.spread + second.spread)
        yield _on(first, 0.5, 0.5)._replace(centre=0.5 * (first.centre + second.centre), spread=usual)
        if len(first.factors) > 1:
            spread = kinship.scatter * usual
        elif first.is_stated or second.is_stated:
            spread = min(spread, math.hypot(first.spread, second.spread))
        yield Prior(_on(first, -1.0, 1.0).factors, second.centre - first.centre, spread)


def _on(prior: Prior, before: float, after: float) -> Prior:
    """The same prior on a weighted sum of the two states."""
    factors = {
        2 * k + state: weight * factor
        for k, factor in prior.factors.items()
        for state, weight in enumerate((before, after))
        if weight
    }
    return prior._replace(factors=factors)
