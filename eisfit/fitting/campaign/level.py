"""The states of a campaign, or its specimens, and how far they scatter.

The squared residuals of a scatter should sum to the degrees of freedom that the fit leaves them, which is
restricted maximum likelihood (Fellner, Technometrics 28, 1986). Each size has a log-normal prior.
"""

import math
from collections.abc import Sequence

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.fitting.campaign.design import Design
from eisfit.fitting.campaign.member import Member

DOUBT = 0.8  # of the logarithm of a usual scatter
OWN_MISFIT = 1e-3  # the usual size of what is one member's alone
MISFIT_WEIGHT = 2.0  # the spectra that this usual size counts for


class Level:
    def __init__(
        self, design: Design, members: list[Member], parents: Sequence[int], usual: Floats, least: float = 0.0
    ) -> None:
        """`usual` has the scatter for each of the design's entries, and `least` is a floor for the misfit."""
        self.design, self.members, self.parents, self.usual = design, members, parents, usual
        # A quantity has one size for the cell's value, and one for all currents' distances from it.
        self.kinds = np.unique(
            [(name, str(group is None)) for name, group in design.place], axis=0, return_inverse=True
        )[1].ravel()
        self.logarithms = np.zeros(self.kinds.max() + 1)  # of each size over its usual one
        self.largest = np.zeros(len(self.logarithms))
        np.maximum.at(self.largest, self.kinds, np.log(design.among_cells / usual))
        self.least = least
        self.misfit, self.siblings = max(OWN_MISFIT, least), np.bincount(parents)[list(parents)]

    @property
    def sizes(self) -> Floats:
        return self.usual * np.exp(self.logarithms[self.kinds])

    def descend(self, centres: Floats) -> None:
        """Each member moves with its parent, whose z is a row of `centres`, and descends from there."""
        for member, z in zip(self.members, centres[list(self.parents)], strict=True):
            member.descend(z, self.sizes)

    def reweigh(self) -> None:
        """The sizes that the last descents show."""
        sums, misfits = np.zeros((2, self.design.size + 1)), []
        for member, count in zip(self.members, self.siblings, strict=True):
            squares, degrees = member.reweigh(self.misfit)
            if count > 1:  # their parent takes one member's worth of freedom
                np.add.at(sums[0], member.entries, squares)
                np.add.at(sums[1], member.entries, degrees * (1.0 - 1.0 / count))
                misfits += [math.log(noise.smooth / OWN_MISFIT) for noise in member.noises]
        self.misfit = max(OWN_MISFIT * math.exp(sum(misfits) / (len(misfits) + MISFIT_WEIGHT)), self.least)
        seen, freedom = (np.bincount(self.kinds, own[: len(self.kinds)]) for own in sums)
        change = np.zeros(len(seen))
        for _ in range(8):  # Newton's method on a convex function
            now = seen * np.exp(-2.0 * change)
            slope = now - freedom - (self.logarithms + change) / DOUBT**2
            change += np.clip(slope / (2.0 * now + DOUBT**-2), -1.0, 1.0)
        self.logarithms = np.minimum(self.logarithms + change, self.largest)
