"""The region of all points whose χ² is within t² of the least. An interval is the range of a quantity in it.

The region is explored along the profiles of the main quantities, from every minimum that lies in it. Other
quantities are linear about the best minimum, but follow those profiles (`Region.limits`).
"""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import stdtrit

from eisfit.base.arrays import Floats, Mask
from eisfit.fitting.kernel.problem import STEP
from eisfit.fitting.kernel.profile import profile_ends
from eisfit.fitting.posterior.curvature import Curvature
from eisfit.fitting.posterior.likelihood import serial_correlation
from eisfit.fitting.posterior.posterior import Posterior, Solution
from eisfit.fitting.search.descent import explore

NONLINEAR = math.log(10.0)  # half-width in x from which the covariance says nothing about the others either
HIDDEN = 1e9  # variance over what the column alone would give: the direction then has no effect at all
FADED = math.log(100.0)  # this far above its upper end, a quantity has a hundredth of its effect left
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
    def __init__(self, posterior: Posterior, x: Floats, others: Sequence[Solution]) -> None:
        self.posterior, self.frame, self.x = posterior, posterior.frame, x
        self.coordinates = self.frame.coordinates
        self.currents = sorted({one.config.conditions["current_density"] for one in posterior.spectra})
        self.most_credit = 0.0 if posterior.is_plain else MOST_CREDIT  # without priors there is no volume
        self._linearise()
        self.anchors: list[Floats] = []  # the points of the region that were found
        self.lowest = x  # of all points that were seen
        self.ends = {k: [x, x] for k in self._profiled()}  # by coordinate, the points at its two ends
        self.open = np.zeros((2, len(x)), bool)
        self._walk(x, [(k, side) for k in self.ends for side in (0, 1)])
        low, high = x - self.quantile * self.errors, x + self.quantile * self.errors
        for k, ends in self.ends.items():
            low[k], high[k] = ends[0][k], ends[1][k]
        self.rivals = [rival for other in others if (rival := self._take_in(other, low, high))]
        for k in self.main:
            self.open[1, k] |= self._fades_away(k, high[k])

    def _linearise(self) -> None:
        posterior, frame, data = self.posterior, self.frame, np.s_[..., : self.frame.data_rows]
        self.best = posterior.at(self.x)
        free = (
            c.setting.quantity.fitted or k in frame.prior_on or k in frame.layout.shifts
            for k, c in enumerate(self.coordinates)
        )
        if posterior.is_plain or not all(free):
            # Telling that a combination has no effect at all takes central differences.
            backward = posterior.at(self.x, -STEP).jacobians
            self.best = self.best._replace(jacobians=0.5 * (self.best.jacobians + backward))
        self.curvature = Curvature(self.best.jacobians, frame.shared)
        rows = [posterior.unwhitened(self.best, block) for block in range(len(frame.local))]
        pairs = list(zip(rows, posterior.noises, strict=True))
        self.correlations = [serial_correlation(own[-1], noise.degrees) for own, noise in pairs]
        self.root, degrees = self.curvature.root, sum(noise.degrees for noise in posterior.noises)
        unwidened = self.root
        if any(self.correlations) and posterior.is_plain:
            # The weights leave the smooth misfit out, so its effect on the values is added here.
            noises, pulls = posterior.estimated_noises(self.best), []
            for (own, weighted), spectrum, noise in zip(pairs, posterior.spectra, noises, strict=True):
                values, vectors = spectrum.basis
                pulls.append(own[:-1] @ vectors.T * np.sqrt(values) * noise.smooth / weighted.white**2)
            rank = max(pull.shape[1] for pull in pulls)
            self.root = self.curvature.with_errors(
                np.array([np.pad(p, ((0, 0), (0, rank - p.shape[1]))) for p in pulls])
            )
            degrees = sum(noise.smooth_degrees for noise in noises)
        elif any(self.correlations):
            white = self.best.jacobians.copy()
            for block, (own, noise) in enumerate(pairs):
                white[data][block, :, : own.shape[1]] = own[:-1] / noise.white
            unwidened = Curvature(white, frame.shared).root
        self.quantile = float(stdtrit(degrees, 0.5 + 0.5 * posterior.config.fit.confidence))
        self.errors = self._errors(self.root)
        self.widening = self.errors / self._errors(unwidened)
        # The rise of χ² at the edge, for each coordinate.
        self.rises = (self.quantile * self.errors / self._errors(self.curvature.root)) ** 2
        self.effective, diagonal = np.zeros(len(self.x), bool), np.zeros(len(self.x))
        self.effective[frame.local], diagonal[frame.local] = self.curvature.effective, self.curvature.diagonal
        self.known = self.effective & (self.errors**2 * diagonal < HIDDEN)

    def _errors(self, root: Floats) -> Floats:
        errors = np.zeros(len(self.x))
        errors[self.frame.local] = np.linalg.norm(root, axis=1)
        return errors

    def _profiled(self) -> list[int]:
        """What has a prior and is free only to protect the rest is left out.

        A pooled quantity is profiled in the reference spectrum. The cell's value would spend much of its
        rise of χ² on parting from the spectra, and leave the curved valleys unexplored.
        """
        layout = self.frame.layout
        own = {} if self.posterior.is_plain else layout.indices[layout.reference]
        self.main = [
            own.get(one.name, k)
            for k, one in enumerate(self.coordinates[: self.frame.shared or None])
            if self.known[k]
            and (
                one.setting.quantity.is_quoted
                or not (k in self.frame.prior_on or one.setting.quantity.fitted)
            )
        ]
        adrift = any(
            self.quantile * self.errors[k] > NONLINEAR and not self.coordinates.linear[k] for k in self.main
        )
        self.method: Literal["covariance", "profile"] = (
            "profile" if adrift else self.posterior.config.fit.intervals or "covariance"
        )
        return self.main if self.method == "profile" else []

    def _walk(self, start: Floats, walks: list[tuple[int, int]]) -> None:
        """From a minimum to the edge, for each coordinate and side."""
        if not walks:
            return
        indices, sides = np.array(walks).T.copy()
        edges = np.array([(self.best.cost, self.rises[k], self.most_credit) for k in indices])
        *points, lowest = profile_ends(
            *self.posterior.compiled, start, self.curvature.hessian, indices, 2.0 * sides - 1.0, edges
        )
        self.lowest = lowest if self.lowest is self.x and not np.array_equal(lowest, start) else self.lowest
        for (k, side), point in zip(walks, points, strict=True):
            self.anchors.append(point)
            self.open[side, k] |= point[k] == (self.coordinates.lower, self.coordinates.upper)[side][k]
            if k in self.ends and SIDES[side] * (point[k] - self.ends[k][side][k]) > 0.0:
                self.ends[k][side] = point

    def _take_in(self, other: Solution, low: Floats, high: Floats) -> Rival | None:
        """Another minimum in the region is followed to the edge, wherever that may widen an interval."""
        rise = other.cost - self.best.cost
        if 0.0 < rise - self.quantile**2 < self.most_credit:
            credit = (
                self.curvature.log_determinant - Curvature(other.jacobians, self.frame.shared).log_determinant
            )
            rise -= min(max(credit, 0.0), self.most_credit)
        share = rise / self.rises[self.main].max(initial=self.quantile**2)
        beyond = np.maximum(low - other.x, other.x - high)
        outside = (beyond > 0.0) & (np.abs(other.x - self.x) > 0.1) & self.known
        if share >= 1.0:  # up to twice as many standard errors, a systematic misfit cannot rule it out
            return Rival(other.x, outside, False) if share < 4.0 and any(self.correlations) else None
        self.anchors.append(other.x)
        reach, anchors = math.sqrt(1.0 - max(share, 0.0)) * 0.5 * (high - low), np.array(self.anchors)
        reached = np.minimum(low, anchors.min(axis=0)), np.maximum(high, anchors.max(axis=0))
        walks = [
            (k, side)
            for k in self.main
            for side in (0, 1)
            if not self.open[side, k] and SIDES[side] * (other.x[k] - reached[side][k]) > -0.5 * reach[k]
        ]
        self._walk(other.x, walks)
        return Rival(other.x, outside, True)

    def _fades_away(self, k: int, high: float) -> bool:
        """Whether the data fit as well once a quantity has grown until it no longer acts.

        Its own prior is left out, as a limit that rests on that alone would be a false one. A loss in
        proportion to 1/value would vanish 1/error standard errors away, so a small error rules this out.
        """
        one = self.coordinates[k]
        held = self.frame.layout.cell.get(one.name, k)
        prior = self.frame.prior_on.get(held)
        if (
            not one.setting.quantity.fades
            or self.open[1, k]
            or self.errors[k] < 0.15
            or (prior and prior.is_stated)
        ):
            return False

        def priors_rise(x: Floats) -> float:
            return prior.residual(x[held]) ** 2 - prior.residual(self.x[held]) ** 2 if prior else 0.0

        start = self.ends[k][1] if k in self.ends else self.x
        if prior and k in self.ends and priors_rise(start) < 0.5:
            return False  # the data have ended its profile, with next to no help from the prior
        start = start + (max(high - start[k], 0.0) + FADED) * (self.coordinates.names == one.name)
        # With no prior to check it, a limit has to stand twice as well.
        allowance = priors_rise(start) if prior else self.rises[k]
        ceiling = self.best.cost + self.rises[k] + allowance
        found, _ = explore(self.posterior, start, 1.0, held=[held], ceiling=ceiling)
        if found.cost <= self.best.cost + self.rises[k]:
            self.anchors.append(self.coordinates.clip(found.x))
        return found.cost <= ceiling

    def limits(self, block: int, centre: Floats, gradients: Floats, at_anchors: Floats) -> Limits:
        """Of functions of a block's local coordinates, from their `gradients` (functions, local) and their
        values `at_anchors` (anchors, functions).

        A function's variance has a part that goes with the profiled coordinate nearest to it, and a rest.
        That part is replaced by how far the function moves along that profile.
        """
        loadings, local = gradients @ self.root[block].T, self.frame.local[block]
        variances = (loadings**2).sum(axis=1)
        alone = (gradients**2 / np.maximum(self.curvature.diagonal[block], 1e-12)).sum(axis=1)
        errors = np.where(variances <= HIDDEN * alone, np.sqrt(variances), np.nan)
        arms, is_open = np.tile(self.quantile * np.sqrt(variances), (2, 1)), np.zeros((2, len(centre)), bool)
        main, rows = np.array(self.main, np.int64), {id(point): row for row, point in enumerate(self.anchors)}
        home = self.frame.layout.reference if (main >= self.frame.shared).any() else block
        columns = self.root[home][:, self.frame.columns(main, home)] / self.errors[main]
        columns[self.frame.shared :] *= home == block  # two spectra go together only through the cell
        correlations = loadings @ columns / np.sqrt(np.maximum(variances, 1e-300))[:, None]
        acts = (gradients != 0.0) @ (self.coordinates.names[local, None] == self.coordinates.names[main])
        for i, nearest in enumerate(np.abs(correlations).argmax(axis=1).tolist() if self.main else ()):
            k, correlation = self.main[nearest], float(correlations[i, nearest])
            for side, own in enumerate((0, 1) if correlation > 0.0 else (1, 0)):
                is_open[side, i] = self.open[own, k] and abs(correlation) > FOLLOWS and acts[i, nearest]
                if k in self.ends:
                    row = rows.get(id(self.ends[k][own]))
                    moved = 0.0 if row is None else max(0.0, SIDES[side] * (at_anchors[row, i] - centre[i]))
                    arms[side, i] = math.sqrt(moved**2 + arms[side, i] ** 2 * max(1.0 - correlation**2, 0.0))
        lower = np.fmin.reduce([centre - arms[0], *at_anchors])
        return Limits(lower, np.fmax.reduce([centre + arms[1], *at_anchors]), errors, is_open)
