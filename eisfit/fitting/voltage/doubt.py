"""Intervals of what depends both on one spectrum's values x and on the Tafel line θ of `calibration`.

The posterior is cut (Plummer, Statistics and Computing 25, 2015): x is the spectra's alone, and θ is fitted
for each x. So θ has a doubt of its own, and also follows the x of every spectrum.
"""

from collections.abc import Sequence

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.fitting.intervals.region import Limits
from eisfit.fitting.intervals.view import View


class Doubt:
    def __init__(self, views: Sequence[View], pulls: Sequence[Floats], covariance: Floats) -> None:
        """`pulls` are (points, θ): how far each view's values at its points move θ."""
        self.views, self.common = views, views[0].region.common
        self.at_extremes = sum(pull[len(view.names) + 1 :] for view, pull in zip(views, pulls, strict=True))
        self.gradients = np.array([view.gradients(pull) for view, pull in zip(views, pulls, strict=True)])
        self.loadings = self.gradients @ views[0].region.root[[view.block for view in views]].swapaxes(1, 2)
        # Another spectrum's pull goes in part with the errors that all have, and is independent for the rest.
        common, own = np.split(self.loadings, [self.common], axis=2)
        self.from_others = np.concatenate([common.sum(axis=0) - common, np.zeros_like(own)], axis=2)
        squares = own @ own.swapaxes(1, 2)
        self.of_others = squares.sum(axis=0) - squares
        self.independent = covariance + self.of_others

    def limits(self, member: int, table: Floats, by_theta: Floats, errors: Floats) -> Limits:
        """`table` is (points, functions) with θ held, `by_theta` is (functions, θ), and `errors` are further,
        independent ones."""
        view, centre = self.views[member], table[0]
        found = view.region.limits(
            view.block,
            centre,
            view.gradients(table) + by_theta @ self.gradients[member],
            table[len(view.names) + 1 :] + self.at_extremes @ by_theta.T,
            by_theta @ self.from_others[member],
        )
        variances = np.maximum((by_theta @ self.independent[member] * by_theta).sum(axis=1), 0.0) + errors**2
        arms = view.region.quantile * np.sqrt(variances)
        return found._replace(
            lower=centre - np.hypot(centre - found.lower, arms),
            upper=centre + np.hypot(found.upper - centre, arms),
            errors=np.sqrt(found.errors**2 + variances),
        )
