"""A region that is explored along the profiles of the main quantities, from every minimum that lies in it.

Other quantities are linear about the best minimum, but follow those profiles (`Region.limits`).
"""

import math
from collections.abc import Sequence

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.fitting.intervals.region import MOST_CREDIT, SIDES, Region
from eisfit.fitting.kernel.problem import STEP
from eisfit.fitting.kernel.profile import profile_ends
from eisfit.fitting.posterior.curvature import Curvature
from eisfit.fitting.posterior.likelihood import serial_correlation
from eisfit.fitting.posterior.posterior import Posterior, Solution
from eisfit.fitting.search.descent import explore

NONLINEAR = math.log(10.0)  # half-width in x from which the covariance says nothing about the others either
FADED = math.log(100.0)  # this far above its upper end, a quantity has a hundredth of its effect left


class ProfiledRegion(Region):
    def __init__(self, posterior: Posterior, x: Floats, others: Sequence[Solution]) -> None:
        self.most_credit = 0.0 if posterior.is_plain else MOST_CREDIT  # without priors there is no volume
        self._linearise(posterior, x)
        self.lowest = x  # of all points that were seen
        self.ends = {k: [x, x] for k in self._profiled()}
        self._walk(x, [(k, side) for k in self.ends for side in (0, 1)])
        low, high = x - self.quantile * self.errors, x + self.quantile * self.errors
        for k, ends in self.ends.items():
            low[k], high[k] = ends[0][k], ends[1][k]
        for other in others:
            self._follow(other, low, high)
        for k in self.main:
            self.open[1, k] |= self._fades_away(k, high[k])

    def _linearise(self, posterior: Posterior, x: Floats) -> None:
        frame, self.best = posterior.frame, posterior.at(x)
        free = (
            c.setting.quantity.fitted or k in frame.prior_on or k in frame.layout.shifts
            for k, c in enumerate(frame.coordinates)
        )
        if posterior.is_plain or not all(free):
            # Telling that a combination has no effect at all takes central differences.
            backward = posterior.at(x, -STEP).jacobians
            self.best = self.best._replace(jacobians=0.5 * (self.best.jacobians + backward))
        curvature = Curvature(self.best.jacobians, frame.shared)
        rows = [posterior.unwhitened(self.best, block) for block in range(len(frame.local))]
        pairs = list(zip(rows, posterior.noises, strict=True))
        correlations = [serial_correlation(own[-1], noise.degrees) for own, noise in pairs]
        root, unwidened, noises = curvature.root, curvature.root, posterior.noises
        if any(correlations) and posterior.is_plain:
            # The weights leave the smooth misfit out, so its effect on the values is added here.
            noises, pulls = posterior.estimated_noises(self.best), []
            for (own, weighted), spectrum, noise in zip(pairs, posterior.spectra, noises, strict=True):
                values, vectors = spectrum.basis
                pulls.append(own[:-1] @ vectors.T * np.sqrt(values) * noise.smooth / weighted.white**2)
            rank = max(pull.shape[1] for pull in pulls)
            root = curvature.with_errors(
                np.array([np.pad(p, ((0, 0), (0, rank - p.shape[1]))) for p in pulls])
            )
        elif any(correlations):
            white = self.best.jacobians.copy()
            for block, (own, noise) in enumerate(pairs):
                white[block, :, : own.shape[1]] = own[:-1] / noise.white
            unwidened = Curvature(white, frame.shared).root
        # The size of the misfit is known less well than the white noise, and a bench shows each spectrum the
        # same.
        of_misfit = sum(one.smooth_degrees for one in noises) / (1 if posterior.is_plain else len(noises))
        degrees = min(sum(one.degrees for one in noises), of_misfit)
        super().__init__(posterior, x, curvature, root, degrees)
        self.correlations, self.widening = correlations, self.errors / self._errors(unwidened)
        # The rise of χ² at the edge, for each coordinate.
        self.rises = (self.quantile * self.errors / self._errors(curvature.root)) ** 2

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
        self.method = "profile" if adrift else self.posterior.config.fit.intervals or "covariance"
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
            self.extremes.append(point)
            self.open[side, k] |= point[k] == (self.coordinates.lower, self.coordinates.upper)[side][k]
            if k in self.ends and SIDES[side] * (point[k] - self.ends[k][side][k]) > 0.0:
                self.ends[k][side] = point

    def _follow(self, other: Solution, low: Floats, high: Floats) -> None:
        """Another minimum in the region is followed to the edge, wherever that may widen an interval."""
        rise = other.cost - self.best.cost
        if 0.0 < rise - self.quantile**2 < self.most_credit:
            credit = (
                self.curvature.log_determinant - Curvature(other.jacobians, self.frame.shared).log_determinant
            )
            rise -= min(max(credit, 0.0), self.most_credit)
        share = rise / self.rises[self.main].max(initial=self.quantile**2)
        self.take_in(other.x, share, low, high)
        if share >= 1.0:
            return
        reach, extremes = math.sqrt(1.0 - max(share, 0.0)) * 0.5 * (high - low), np.array(self.extremes)
        reached = np.minimum(low, extremes.min(axis=0)), np.maximum(high, extremes.max(axis=0))
        walks = [
            (k, side)
            for k in self.main
            for side in (0, 1)
            if not self.open[side, k] and SIDES[side] * (other.x[k] - reached[side][k]) > -0.5 * reach[k]
        ]
        self._walk(other.x, walks)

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
            self.extremes.append(self.coordinates.clip(found.x))
        return found.cost <= ceiling
