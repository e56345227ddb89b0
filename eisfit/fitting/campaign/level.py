"""The states of a campaign, or its specimens, and how far they scatter.

The squared residuals of a scatter should sum to the degrees of freedom that the fit leaves them, which is
restricted maximum likelihood (Fellner, Technometrics 28, 1986). Each size has a log-normal prior.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.fitting.campaign.design import Design
from eisfit.fitting.campaign.member import Member
from eisfit.fitting.posterior.curvature import Curvature
from eisfit.fitting.posterior.posterior import Posterior, Solution
from eisfit.fitting.search.descent import explore
from eisfit.fitting.search.starts import feasible

DOUBT = 0.8  # of the logarithm of a usual scatter
TOLERANCE = 0.1  # of χ², for one member's descent
OWN_MISFIT = 1e-3  # the usual size of what is one member's alone
MISFIT_WEIGHT = 2.0  # the spectra that this usual size counts for


class Level:
    def __init__(self, design: Design, members: list[Member], parents: Sequence[int], usual: Floats) -> None:
        """`usual` has the scatter for each of the design's entries."""
        self.design, self.members, self.parents, self.usual = design, members, parents, usual
        # A quantity has one size for the cell's value, and one for all currents' distances from it.
        self.kinds = np.unique(
            [(name, str(group is None)) for name, group in design.place], axis=0, return_inverse=True
        )[1].ravel()
        self.logarithms = np.zeros(self.kinds.max() + 1)  # of each size over its usual one
        self.misfit, self.siblings = OWN_MISFIT, np.bincount(parents)[list(parents)]
        self.posteriors, self.solutions = list[Posterior](), list[Solution]()

    @property
    def sizes(self) -> Floats:
        return self.usual * np.exp(self.logarithms[self.kinds])

    def descend(self, centres: Floats, sizes: Floats | None = None) -> None:
        """Each member moves with its parent, whose z is a row of `centres`, and descends from there."""
        self.posteriors, self.solutions, sizes = [], [], self.sizes if sizes is None else sizes
        for member, z in zip(self.members, centres[list(self.parents)], strict=True):
            posterior = member.given(z, sizes)
            found = explore(posterior, start := member.moved_with(z), TOLERANCE, steps=30)[0]
            for x in (start, member.x):
                if found.cost == math.inf:
                    found = explore(posterior, feasible(posterior, x), TOLERANCE, steps=30)[0]
            member.x, member.centre = found.x, z
            self.posteriors.append(posterior)
            self.solutions.append(found)

    def reweigh(self) -> float:
        """The sizes that the last descents show. Returns the largest change of a logarithm."""
        sums, misfits = np.zeros((2, self.design.size + 1)), []
        for member, posterior, found, count in zip(
            self.members, self.posteriors, self.solutions, self.siblings, strict=True
        ):
            priors, kept = (
                np.s_[..., member.frame.data_rows :],
                1.0 - 1.0 / count,
            )  # the parent takes the rest
            absorbed = (
                (Curvature(found.jacobians, member.frame.shared).root @ found.jacobians[priors]) ** 2
            ).sum(axis=1)
            np.add.at(sums[0], member.entries, found.residuals[priors] ** 2 * bool(kept))
            np.add.at(sums[1], member.entries, (1.0 - absorbed) * kept)
            member.noises = replace(posterior, usual_misfit=self.misfit).estimated_noises(found)
            misfits += [math.log(noise.smooth / OWN_MISFIT) for noise in member.noises if kept]
        self.misfit = OWN_MISFIT * math.exp(sum(misfits) / (len(misfits) + MISFIT_WEIGHT))
        seen, degrees = (np.bincount(self.kinds, own[: len(self.kinds)]) for own in sums)
        change = np.zeros(len(seen))
        for _ in range(8):  # Newton's method on a convex function
            squares = seen * np.exp(-2.0 * change)
            slope = squares - degrees - (self.logarithms + change) / DOUBT**2
            change += np.clip(slope / (2.0 * squares + DOUBT**-2), -1.0, 1.0)
        self.logarithms += change
        return float(np.abs(change).max())
