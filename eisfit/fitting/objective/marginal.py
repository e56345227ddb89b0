"""What each spectrum of an ensemble says about the shared coordinates, once its own are refitted."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.objective.blocks import Tangent
from eisfit.fitting.objective.ensemble import Ensemble
from eisfit.fitting.objective.geometry import Geometry

ABSORBED_WHOLE = 1e-12  # share of a column's square that the own coordinates leave; less is rounding


@dataclass(frozen=True, eq=False)
class Marginal:
    """χ² changes by 2 gradient · d + d · information · d for a step d of the shared coordinates."""

    information: Floats  # (shared, shared)
    gradient: Floats  # (shared,)

    @classmethod
    def total(cls, parts: Sequence["Marginal"]) -> "Marginal":
        return cls(
            np.sum([one.information for one in parts], axis=0),
            np.sum([one.gradient for one in parts], axis=0),
        )

    def __sub__(self, other: "Marginal") -> "Marginal":
        return Marginal(self.information - other.information, self.gradient - other.gradient)

    def as_residuals(self) -> tuple[Floats, Floats]:
        """An offset and slopes, such that |offset + slopes · d|² changes in the same way."""
        diagonal = np.diag(self.information)
        root = Geometry.of(self.information * np.outer(diagonal > 0.0, diagonal > 0.0)).root
        return root @ self.gradient, root @ self.information


def marginals(ensemble: Ensemble, tangent: Tangent) -> list[Marginal]:
    """That of the shared coordinates' priors, and then each member's: the Schur complement of its own."""
    shared, hessian, gradient = ensemble.shared, tangent.hessian, tangent.gradient
    priors, found = Marginal(hessian[:shared, :shared], gradient[:shared]), []
    for member, jacobian, residual in zip(
        ensemble.members, tangent.jacobians, tangent.point.residuals, strict=False
    ):
        common, own = member.columns < shared, ensemble.own(member)
        slopes = np.zeros((len(jacobian), shared))
        slopes[:, member.columns[common]] = jacobian[:, common]
        direct = Marginal(slopes.T @ slopes, slopes.T @ residual)
        priors -= direct
        root = Geometry.of(hessian[np.ix_(own, own)]).root
        coupling = root @ hessian[own, :shared]
        left = direct - Marginal(coupling.T @ coupling, coupling.T @ (root @ gradient[own]))
        kept = np.diag(left.information) > ABSORBED_WHOLE * np.diag(direct.information)
        found.append(Marginal(left.information * np.outer(kept, kept), left.gradient * kept))
    has_prior = np.array([index in ensemble.beliefs for index in range(shared)])
    return [Marginal(np.diag(np.diag(priors.information) * has_prior), priors.gradient * has_prior), *found]
