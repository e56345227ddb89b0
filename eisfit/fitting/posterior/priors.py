"""What is known before a spectrum is seen, as residuals.

For z = (x − centre) / spread the residual is asinh(tail · z) / tail, the transform of Johnson's S_U
distribution (Biometrika 36, 1949). With a tail near 0 that is a Gaussian. Otherwise the cost grows only as
the square of ln z, so good data overrule the prior.
"""

import math
from typing import NamedTuple

from eisfit.base.arrays import Floats
from eisfit.config.settings import Config
from eisfit.fitting.posterior.coordinates import Coordinate

HEAVY_TAIL = 0.5  # five spreads out is then as likely as 3.3 for a Gaussian; the core is unchanged
GAUSSIAN = 1e-6


class Prior(NamedTuple):
    """On the sum of factor · x[index] over `factors`. The first is the coordinate that it is about."""

    factors: dict[int, float]
    centre: float
    spread: float
    tail: float = HEAVY_TAIL
    is_stated: bool = False  # by the user

    @property
    def index(self) -> int:  # type: ignore[override]
        return next(iter(self.factors))

    def given(self, x: Floats, shift: float = 0.0) -> "Prior":
        """On its own coordinate alone, with the others at x, and its centre moved by `shift`."""
        (index, _), *others = self.factors.items()
        centre = self.centre + shift - sum(factor * float(x[k]) for k, factor in others)
        return Prior({index: 1.0}, centre, *self[2:])

    def residual(self, x: float) -> float:
        return math.asinh(self.tail * (x - self.centre) / self.spread) / self.tail

    def at_residual(self, residual: float) -> float:
        return self.centre + self.spread * math.sinh(self.tail * residual) / self.tail


def prior_of(coordinate: Coordinate, index: int, config: Config) -> Prior | None:
    """A stated uncertainty is taken at its word. The table's priors are the extended model's only."""
    setting = config.settings[coordinate.name]
    usual, value = setting.quantity.prior, setting.value
    if setting.uncertainty is not None and value is not None:
        if not (doubt := setting.uncertainty.absolute(value)):
            key = setting.quantity.key
            raise config.error(f"{key} is 0, so a share of it is no uncertainty. Give one with a unit.")
        return Prior({index: 1.0}, coordinate.place(value), doubt / coordinate.stride(value), GAUSSIAN, True)
    if usual is None or config.fit.model == "paper":
        return None
    median = (usual.prefers_stated and setting.given) or usual.centre(config.conditions)
    return Prior({index: 1.0}, coordinate.place(median), usual.spread, usual.tail)
