"""What is known before a spectrum is seen, as a block of residuals: one for each quantity with a prior.

For z = (x − centre) / spread the residual is asinh(k z) / k, taken to be standard normal (Johnson's S_U
distribution). With k = 0 that is a Gaussian. With k > 0 the tails are heavy: a value's cost grows only as
the square of ln z, so good data overrule the prior.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eisfit.arrays import Floats
from eisfit.config.settings import Config
from eisfit.fitting.objective.coordinates import Coordinates

HEAVY_TAIL = 0.5  # five spreads out is then as likely as 3.3 for a Gaussian; the core is unchanged
GAUSSIAN = 1e-6


class Belief(NamedTuple):
    """The prior of one coordinate."""

    centre: float
    spread: float
    tail: float

    def residual(self, x: float) -> float:
        return math.asinh(self.tail * (x - self.centre) / self.spread) / self.tail

    def slope(self, x: float) -> float:
        return 1.0 / math.hypot(self.spread, self.tail * (x - self.centre))

    def at_residual(self, residual: float) -> float:
        return self.centre + self.spread * math.sinh(self.tail * residual) / self.tail


def beliefs_about(coordinates: Coordinates, config: Config) -> dict[int, Belief]:
    """By coordinate. A stated uncertainty is taken at its word. The table's priors are `extended` only."""
    beliefs = {}
    for index, setting in enumerate(coordinates.settings):
        prior, value = setting.quantity.prior, setting.value
        if setting.uncertainty is not None and value is not None:
            if not (doubt := setting.uncertainty.absolute(value)):
                key = setting.quantity.key
                raise config.error(f"{key} is 0, so a share of it is no uncertainty. Give one with a unit.")
            stride = (
                coordinates.sizes[index] if coordinates.linear[index] else value + setting.quantity.negligible
            )
            beliefs[index] = Belief(coordinates.place(index, value), doubt / stride, GAUSSIAN)
        elif prior is not None and config.fit.model == "extended":
            median = (prior.prefers_stated and setting.given) or prior.centre(config.conditions)
            beliefs[index] = Belief(coordinates.place(index, median), prior.spread, HEAVY_TAIL)
    return beliefs


class PriorBlock:
    """A residual for each coordinate; that of one without a belief is always 0."""

    def __init__(self, beliefs: Sequence[Belief | None]) -> None:
        self._centre, spread, self._tail = np.array([one or (0.0, math.inf, 1.0) for one in beliefs]).T.copy()
        self._stretch, self._slopes = self._tail / spread, np.diag(1.0 / spread)

    def residual(self, x: Floats) -> Floats | None:
        return np.arcsinh((x - self._centre) * self._stretch) / self._tail

    def jacobian(self, x: Floats, *, central: bool = False) -> Floats:
        return self._slopes / np.hypot(1.0, (x - self._centre) * self._stretch)
