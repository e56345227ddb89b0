"""The covariance of the coordinates at a minimum."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from eisfit.arrays import Floats, Integers
from eisfit.fitting.objective.blocks import Tangent
from eisfit.fitting.objective.ensemble import Ensemble
from eisfit.fitting.objective.geometry import Geometry
from eisfit.fitting.objective.noise import FEWEST_DEGREES, Noise


@dataclass(frozen=True, eq=False)
class Uncertainty:
    geometry: Geometry
    covariance: Floats
    variances: Floats  # for each coordinate, the rise of χ² that one standard error stands for
    widening: Floats  # of each standard error, over what white errors would give
    degrees: float  # of freedom
    confidence: float

    @classmethod
    def of(
        cls,
        ensemble: Ensemble,
        tangent: Tangent,
        geometry: Geometry,
        noises: Sequence[Noise],
        alike: float = 0.0,
    ) -> "Uncertainty":
        """The sandwich H⁺ (Σ Jᵀ Σ J + priors) H⁺ with H = JᵀJ, but for no coordinate less than H⁺ gives.

        Σ is the covariance of one spectrum's errors. `alike` is the correlation between the misfits of
        different spectra. That part does not average out, so m spectra count as m / (1 + (m − 1) alike).
        """
        members, inverse, shared = ensemble.members, geometry.inverse, ensemble.shared
        from_data, from_priors = np.zeros_like(inverse), tangent.hessian.copy()
        for (_, columns, weight), noise, jacobian in zip(members, noises, tangent.jacobians, strict=False):
            from_data[columns[:, None], columns] += weight**4 * noise.spread
            from_priors[columns[:, None], columns] -= jacobian.T @ jacobian
        covariance = inverse @ from_data @ inverse
        repeats = 1.0 + (len(members) - 1) * alike
        if alike:
            # How every coordinate follows the shared ones: their regression on them.
            follow = inverse[:, :shared] @ Geometry.of(inverse[:shared, :shared]).inverse
            covariance += (repeats - 1.0) * follow @ covariance[:shared, :shared] @ follow.T
        weights = np.array([member.weight**2 for member in members])
        white = float(np.mean(weights * [noise.white_variance for noise in noises]))
        # Priors are in units of their own, so with them the weights have to stand as they are.
        unit = 1.0 if ensemble.beliefs else white
        if ensemble.beliefs:
            covariance += inverse @ from_priors @ inverse
        plain = unit * np.diag(inverse)
        covariance += np.diag(np.maximum(plain - np.diag(covariance), 0.0))
        ratio = np.divide(np.diag(covariance), plain, out=np.ones_like(plain), where=plain > 0.0)
        degrees = noises[0].degrees
        if len(members) > 1:
            degrees = max(sum(noise.degrees for noise in noises) / repeats - shared, FEWEST_DEGREES)
        discount = max(unit / white, 1.0) if any(noise.correlation for noise in noises) else 1.0
        return cls(
            geometry,
            covariance,
            unit * ratio,
            np.sqrt(ratio * discount),
            degrees,
            ensemble.config.fit.confidence,
        )

    def part(self, columns: Integers, degrees: float) -> "Uncertainty":
        """For some of the coordinates, with the others refitted."""
        whole, square = self.geometry, (columns[:, None], columns)
        geometry = Geometry(
            whole.root[:, columns],
            whole.inverse[square],
            whole.effective[columns],
            whole.lengths[columns],
            whole.null_space[:, columns],
        )
        return Uncertainty(
            geometry,
            self.covariance[square],
            self.variances[columns],
            self.widening[columns],
            degrees,
            self.confidence,
        )

    @property
    def quantile(self) -> float:
        """Student's t."""
        return float(stdtrit(self.degrees, 0.5 + 0.5 * self.confidence))

    @property
    def errors(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    def error_of(self, gradient: Floats) -> float | None:
        """The standard error of a function of the coordinates; None if the data do not fix it."""
        if self.geometry.is_hidden(gradient):
            return None
        return max(float(gradient @ self.covariance @ gradient), 0.0) ** 0.5

    def correlations(self) -> Floats:
        """NaN for a coordinate without a standard error."""
        errors = np.where(self.geometry.known, self.errors, np.nan)
        return np.clip(self.covariance / np.outer(errors, errors), -1.0, 1.0)
