"""Whether the spectra agree on what they share."""

from collections.abc import Sequence

import numpy as np

from eisfit.arrays import Floats
from eisfit.config.settings import Config
from eisfit.fitting.objective.blocks import Tangent
from eisfit.fitting.objective.ensemble import Ensemble
from eisfit.fitting.objective.geometry import Geometry
from eisfit.fitting.objective.marginal import Marginal, marginals
from eisfit.fitting.objective.noise import common_misfit
from eisfit.fitting.search.locate import Located
from eisfit.fitting.uncertainty.comparison import chance_of
from eisfit.notice import Notice
from eisfit.results.records import JointVerdict

SIGNIFICANCE = 0.01
FEWEST_CONSTRAINTS = 0.5  # with less than half a parameter tied, there is nothing to test


def _data_cost(tangent: Tangent, spectra: int) -> float:
    return sum(float(residual @ residual) for residual in tangent.point.residuals[:spectra])


def _fitted_by_data(ensemble: Ensemble, tangent: Tangent) -> float:
    """The effective number of parameters: the trace of the data's hat matrix. Without priors, the rank."""
    root = Geometry.of(tangent.hessian).root
    pairs = zip(ensemble.members, tangent.jacobians, strict=False)
    return sum(float(np.sum((jacobian @ root[:, member.columns].T) ** 2)) for member, jacobian in pairs)


def against_separate_fits(
    ensemble: Ensemble, joint: Tangent, separate: Sequence[Located]
) -> tuple[JointVerdict, float]:
    """An F-test of the rise of the spectra's χ². Both sides have the weights of the separate fits.

    The constraints are the parameters that the separate fits can set, less those that the joint fit can.
    Correlated residuals make each worth more χ², by as much as they inflate the variance of the shared
    values. The share of the misfit that is the same in all spectra cancels in their differences.

    Also returns the discord: the rise of χ² for each constraint, which is 1 for spectra that agree.
    """
    names = ensemble.coordinates.names[: ensemble.shared]
    cost, fitted, residuals, noises, inflations = 0.0, 0.0, [], [], list[float]()
    for one in separate:
        alone, tangent = one.search.ensemble, one.search.best.tangent
        assert tangent is not None
        geometry, weight = Geometry.of(tangent.hessian), alone.members[0].weight
        (noise,) = alone.noises(tangent, geometry)
        cost, fitted = cost + _data_cost(tangent, 1), fitted + _fitted_by_data(alone, tangent)
        residuals.append(tangent.point.residuals[0])
        noises.append(noise)
        shared = geometry.inverse[[name in names for name in alone.coordinates.names]]
        root = Geometry.of(shared[:, [name in names for name in alone.coordinates.names]]).root @ shared
        inflations += np.diag(weight**4 * root @ noise.spread @ root.T).tolist()
    joint_cost, chance, discord = _data_cost(joint, len(separate)), 1.0, 1.0
    if (constraints := fitted - _fitted_by_data(ensemble, joint)) > FEWEST_CONSTRAINTS:
        alike = common_misfit([one.block for one in separate], residuals, noises)
        worth = max((1.0 - alike) * float(np.mean(inflations)), 1.0)
        chance = chance_of(joint_cost - cost, worth, constraints, sum(noise.degrees for noise in noises))
        discord = max((joint_cost - cost) / constraints, 1.0)
    worse = chance < SIGNIFICANCE
    verdict = JointVerdict(
        spectra=len(separate),
        shared=names,
        chi_square=joint_cost,
        separate_chi_square=cost,
        p_value=chance,
        worse_than_separate=worse,
        differs_most=names[int(_gains_from_parting(ensemble, joint).argmax())] if worse else None,
    )
    return verdict, discord


def _gains_from_parting(ensemble: Ensemble, joint: Tangent) -> Floats:
    """For each shared coordinate, the fall of χ² if every spectrum had its own: Rao's score test."""
    priors, *members = marginals(ensemble, joint)
    gains = np.zeros(ensemble.shared)
    for index in range(ensemble.shared):
        # Each spectrum's own value is eliminated, under its share of the prior. The rest stay shared.
        others, rest = np.arange(ensemble.shared) != index, [priors]
        for member in members:
            if member.information[index, index] > 0.0:
                own = member.information[index, index] + priors.information[index, index] / len(members)
                slope = member.gradient[index] + priors.gradient[index] / len(members)
                gains[index] += slope**2 / own
                column = member.information[index]
                member -= Marginal(np.outer(column, column) / own, column * slope / own)
            rest.append(member)
        total = Marginal.total(rest)
        offset = Marginal(total.information[np.ix_(others, others)], total.gradient[others]).as_residuals()[0]
        gains[index] += offset @ offset
    return gains


def sharing_notices(config: Config, verdict: JointVerdict) -> list[Notice]:
    notices = []
    if config.fit.shared is None:
        message = (
            f"fit.shared is not set, so these have one value in all spectra: {', '.join(verdict.shared)}."
        )
        notices.append(Notice("shared-by-default", message, "note"))
    if verdict.worse_than_separate:
        message = (
            f"The spectra disagree on what they share, most of all on {verdict.differs_most}: together "
            f"they fit significantly worse than apart (chi-square {verdict.chi_square:.0f} against "
            f"{verdict.separate_chi_square:.0f}, p = {verdict.p_value:.1g}). Check that they are of "
            "one state of the cell, or take it out of fit.shared."
        )
        notices.append(Notice("sharing-worse", message))
    return notices
