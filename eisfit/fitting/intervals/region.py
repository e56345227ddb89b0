"""The region of all points whose χ² is within t² of the least. An interval is the range of a quantity in it.

Here it is an ellipsoid about the best minimum, with its rival minima. `profiles` follows its true shape.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import stdtrit

from eisfit.base.arrays import Floats, Mask
from eisfit.fitting.posterior.curvature import Curvature
from eisfit.fitting.posterior.posterior import Posterior

HIDDEN = 1e9  # variance over what the column alone would give: the direction then has no effect at all
FOLLOWS = 0.8  # correlation from which a quantity lacks a limit where the profiled one does
MOST_CREDIT = 4.0  # of χ², for a wide valley. Laplace's method overrates one whose floor is curved
SIDES = (-1.0, 1.0)


class Limits(NamedTuple):
    """For each of some functions. An error is NaN where the data do not fix the function at all."""

    lower: Floats
    upper: Floats
    errors: Floats
    is_open: Mask  # (2, functions): the data set no lower limit, and no upper one


class Rival(NamedTuple):
    x: Floats
    outside: Mask  # by coordinate: clearly outside the best minimum's own interval
    is_within: bool  # it lies in the region


class Region:
    def __init__(
        self,
        posterior: Posterior,
        x: Floats,
        curvature: Curvature,
        root: Floats,
        degrees: float,
        inherited: tuple[int, int] = (0, 0),
    ) -> None:
        """The covariance of a block's local coordinates is rootᵀ root. Its rows are independent errors: those
        `inherited` from the campaign and the specimen, then the cell's, and then the block's own.
        """
        self.posterior, self.frame, self.x, self.curvature = posterior, posterior.frame, x, curvature
        self.coordinates, self.root, self.inherited = self.frame.coordinates, root, inherited
        self.common = sum(inherited) + self.frame.shared  # rows that are the same error in every block
        self.currents = sorted({one.config.conditions["current_density"] for one in posterior.spectra})
        self.degrees = degrees
        self.quantile = float(stdtrit(degrees, 0.5 + 0.5 * posterior.config.fit.confidence))
        self.errors, self.widening = self._errors(root), np.ones(len(x))
        self.effective, diagonal = np.zeros(len(x), bool), np.zeros(len(x))
        self.effective[self.frame.local], diagonal[self.frame.local] = curvature.effective, curvature.diagonal
        self.known = self.effective & (self.errors**2 * diagonal < HIDDEN)
        self.correlations = [0.0] * len(posterior.spectra)  # of each one's neighbouring residuals
        self.method: Literal["covariance", "profile"] = "covariance"
        self.main: list[int] = []  # the coordinates that may be profiled
        self.ends: dict[int, list[Floats]] = {}  # by profiled coordinate, the points at its two ends
        self.open = np.zeros((2, len(x)), bool)  # the data set no lower limit, and no upper one
        self.extremes: list[Floats] = []  # the far points of the region that were found
        self.rivals: list[Rival] = []
        self.room: dict[int, float] = {}  # of an extreme that is a minimum: its ellipsoid's size, of 1
        self._of_blocks: dict[int, tuple[Floats, Mask]] = {}

    def _errors(self, root: Floats) -> Floats:
        errors = np.zeros(len(self.x))
        errors[self.frame.local] = np.linalg.norm(root, axis=1)
        return errors

    def take_in(self, x: Floats, share: float, low: Floats, high: Floats) -> None:
        """Another minimum, whose χ² has this `share` of the rise at the edge. `low` to `high` is the
        best's."""
        outside = (np.maximum(low - x, x - high) > 0.0) & (np.abs(x - self.x) > 0.1) & self.known
        if share < 1.0:
            self.room[len(self.extremes)] = math.sqrt(1.0 - max(share, 0.0))
            self.extremes.append(x)
        # Up to twice as many standard errors, a systematic misfit cannot rule it out.
        if share < 1.0 or (share < 4.0 and any(self.correlations)):
            self.rivals.append(Rival(x, outside, bool(share < 1.0)))

    def limits(
        self,
        block: int,
        centre: Floats,
        gradients: Floats,
        at_extremes: Floats,
        further: Floats | float = 0.0,
    ) -> Limits:
        """Of functions of a block's local coordinates, from their `gradients` (functions, local) and their
        values `at_extremes` (extremes, functions). `further` are loadings that they have beside those.

        A function's variance has a part that goes with the profiled coordinate nearest to it, and a rest.
        That part is replaced by how far the function moves along that profile.
        """
        loadings = gradients @ self.root[block].T + further
        variances = (loadings**2).sum(axis=1)
        alone = (gradients**2 / np.maximum(self.curvature.diagonal[block], 1e-12)).sum(axis=1)
        errors = np.where(variances <= HIDDEN * alone, np.sqrt(variances), np.nan)
        arms, is_open = self.quantile * np.sqrt([variances, variances]), np.zeros((2, len(centre)), bool)
        if self.main:
            columns, is_named = self._profiled_errors(block)
            correlations = loadings @ columns / np.sqrt(np.maximum(variances, 1e-300))[:, None]
            each, nearest = np.arange(len(centre)), np.abs(correlations).argmax(axis=1)
            correlation, acts = correlations[each, nearest], ((gradients != 0.0) @ is_named)[each, nearest]
            own = ((correlation > 0.0) == np.array([[False], [True]])).astype(np.int64)  # side of the profile
            is_open = self.open[own, np.array(self.main)[nearest]] & (np.abs(correlation) > FOLLOWS) & acts
            if self.ends:
                rows = {id(point): row for row, point in enumerate(self.extremes)}
                ends = np.array([[rows.get(id(end), -1) for end in self.ends[k]] for k in self.main])
                moved = (np.vstack([at_extremes, centre])[ends[nearest, own], each] - centre).T * SIDES
                arms = np.hypot(np.fmax(moved.T, 0.0), arms * np.sqrt(np.maximum(1.0 - correlation**2, 0.0)))
        lower = np.fmin(centre - arms[0], np.fmin.reduce(at_extremes, initial=np.nan))
        upper = np.fmax(centre + arms[1], np.fmax.reduce(at_extremes, initial=np.nan))
        return Limits(lower, upper, errors, is_open)

    def _profiled_errors(self, block: int) -> tuple[Floats, Mask]:
        """For each of `main`: its loadings per standard error, and the block's coordinates of its name."""
        if block not in self._of_blocks:
            main, names = np.array(self.main), self.coordinates.names
            home = self.frame.layout.reference if (main >= self.frame.shared).any() else block
            columns = self.root[home][:, self.frame.columns(main, home)] / self.errors[main]
            columns[self.common :] *= home == block  # two spectra go together only through the cell
            self._of_blocks[block] = columns, names[self.frame.local[block], None] == names[main]
        return self._of_blocks[block]
