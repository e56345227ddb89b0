"""What each spectrum of a joint fit says about the shared quantities, and what they say together."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from eisfit.arrays import Floats
from eisfit.fitting.analysis import Findings, Linearisation, examine
from eisfit.fitting.comparison import chance_of
from eisfit.fitting.covariance import Geometry, Uncertainty
from eisfit.fitting.joint_problem import Member, MemberProblem
from eisfit.fitting.least_squares import Solution
from eisfit.fitting.multistart import Search

SHARING_SIGNIFICANCE = 0.01


@dataclass(frozen=True, eq=False)
class Share:
    """What one spectrum says about the shared coordinates once its own are refitted."""

    root: Floats  # (shared, shared); its square is the information
    gradient: Floats
    spread: Floats

    @classmethod
    def of(cls, member: Member, linear: Linearisation, count: int) -> "Share":
        follow = member.projection(linear.jacobian, member.own, count)
        projected = member.weight * linear.jacobian @ follow
        # What is left of a column that the own coordinates absorb whole is rounding.
        lengths = member.weight * np.linalg.norm(linear.jacobian[:, member.shared], axis=0)
        absorbed = np.linalg.norm(projected[:, member.places], axis=0) < 1e-6 * lengths
        projected[:, np.array(member.places, int)[absorbed]] = 0.0
        spread = member.weight**4 * follow.T @ linear.noise.spread @ follow
        return cls(triangle(projected), projected.T @ (member.weight * linear.residual), spread)


def triangle(rows: Floats) -> Floats:
    """The square matrix that holds the same information as these rows."""
    return np.asarray(np.linalg.qr(rows, mode="r"))


def against_separate_fits(
    members: list[Member], alone: list[Linearisation], joint_cost: float, names: list[str], alike: float
) -> dict[str, Any]:
    """An F-test, scaled by how much correlated residuals inflate the variance of the shared values.

    The share `alike` of the misfit is the same in all spectra, and so cancels in their differences.
    """
    cost, inflation, rank = 0.0, 0.0, 0
    for member, linear in zip(members, alone, strict=True):
        share = Share.of(member, linear, len(names))
        geometry = Geometry.of(share.root)
        cost += member.weight**2 * float(linear.residual @ linear.residual)
        inflation += float(np.sum(geometry.inverse * share.spread))
        rank += geometry.basis.shape[1]
    constraints, chance = rank - len(names), 1.0
    if constraints > 0:
        degrees = sum(linear.noise.degrees for linear in alone)
        chance = chance_of(
            joint_cost - cost, max((1.0 - alike) * inflation / rank, 1.0), constraints, degrees
        )
    return {
        "spectra": len(members),
        "shared": names,
        "chi_square": joint_cost,
        "separate_chi_square": cost,
        "p_value": chance,
        "worse_than_separate": chance < SHARING_SIGNIFICANCE,
    }


def examine_member(
    member: Member, found: Search, linear: Linearisation, share: Share, total: Share, white: float
) -> tuple[Uncertainty, Findings]:
    """The other spectra enter through their information on the coordinates that this one shares."""
    information = total.root.T @ total.root - share.root.T @ share.root
    # Shared coordinates that this spectrum lacks are refitted to the others.
    absent = [place for place in range(len(information)) if place not in member.places]
    follow = np.zeros((len(information), len(member.x)))
    follow[member.places, member.shared] = 1.0
    if absent:
        follow[absent] = -np.linalg.pinv(information[np.ix_(absent, absent)]) @ (information[absent] @ follow)
    values, vectors = np.linalg.eigh(follow.T @ information @ follow)
    kept = values > 1e-14 * max(values.max(), 1.0)
    others = (vectors[:, kept] * np.sqrt(values[kept])).T
    offset = (vectors[:, kept] / np.sqrt(values[kept])).T @ follow.T @ (total.gradient - share.gradient)

    objective = MemberProblem(member.problem, member.weight, member.x, others, offset)
    geometry = Geometry.of(np.concatenate([member.weight * linear.jacobian, others]))
    spread = member.weight**4 * linear.noise.spread + follow.T @ (total.spread - share.spread) @ follow
    config = member.problem.config
    white = min(white, member.weight**2 * linear.noise.white_variance)
    uncertainty = Uncertainty.of(geometry, spread, white, linear.noise.degrees, config.fit.confidence)
    minima = [Solution(end.x, member.weight**2 * end.cost + float(offset @ offset)) for end in found.minima]
    return uncertainty, examine(
        objective, minima, uncertainty, config, len(linear.residual), linear.noise.correlation, member.own
    )
