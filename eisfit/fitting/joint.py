"""Fit several spectra together, with some quantities common to all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from eisfit.arrays import Floats
from eisfit.config.settings import Config
from eisfit.errors import ConfigError, FitError
from eisfit.fitting.analysis import Findings, Linearisation, examine
from eisfit.fitting.comparison import chance_of
from eisfit.fitting.covariance import Geometry, Uncertainty
from eisfit.fitting.estimate import Estimate, estimate
from eisfit.fitting.joint_problem import Member, MemberProblem
from eisfit.fitting.joint_search import find_joint_minimum
from eisfit.fitting.least_squares import Solution
from eisfit.fitting.measurement import prepare
from eisfit.fitting.multistart import Search
from eisfit.fitting.problem import Problem
from eisfit.fitting.result import FitResult
from eisfit.fitting.summary import summarise
from eisfit.notice import Notice
from eisfit.spectra.spectrum import Spectrum

SHARING_SIGNIFICANCE = 0.01
SEPARATE_BY_DEFAULT = ("parameters.hfr", "parameters.cable_inductance", "operation.")


def fit_joint(spectra: Sequence[Spectrum], configs: Config | Sequence[Config]) -> list[FitResult]:
    """One result per spectrum; the quantities in `fit.shared` have the same value in all.

    Give one config per spectrum where their conditions differ. Raises ConfigError or FitError.
    """
    each = [configs] * len(spectra) if isinstance(configs, Config) else configs
    if len(each) != len(spectra):
        raise ConfigError(
            f"There are {len(spectra)} spectra but {len(each)} configs. Give one, or one for each."
        )
    return join([estimate(prepare(spectrum, config)) for spectrum, config in zip(spectra, each, strict=True)])


@dataclass(frozen=True, eq=False)
class _Share:
    """What one spectrum says about the shared coordinates once its own are refitted."""

    root: Floats  # (shared, shared); its square is the information
    gradient: Floats
    spread: Floats

    @classmethod
    def of(cls, member: Member, linear: Linearisation, count: int) -> "_Share":
        follow = member.projection(linear.jacobian, member.own, count)
        projected = member.weight * linear.jacobian @ follow
        # What is left of a column that the own coordinates absorb whole is rounding.
        lengths = member.weight * np.linalg.norm(linear.jacobian[:, member.shared], axis=0)
        absorbed = np.linalg.norm(projected[:, member.places], axis=0) < 1e-6 * lengths
        projected[:, np.array(member.places, int)[absorbed]] = 0.0
        spread = member.weight**4 * follow.T @ linear.noise.spread @ follow
        return cls(np.linalg.qr(projected, "r"), projected.T @ (member.weight * linear.residual), spread)


def join(separate: Sequence[Estimate]) -> list[FitResult]:
    """The joint fit of spectra that have each been fitted alone, which also found their wild points."""
    if not separate:
        raise FitError("A joint fit needs spectra. Give two or more.")
    config = separate[0].problem.config
    names = _shared_names([found.problem for found in separate])
    members, alone = _members(separate, names)
    outer, minima, searches = find_joint_minimum(members, names, [linear.geometry for linear in alone])

    linears = [Linearisation.of(member.problem, member.x, member.own) for member in outer.members]
    shares = [
        _Share.of(member, linear, len(names)) for member, linear in zip(outer.members, linears, strict=True)
    ]
    root = np.linalg.qr(np.concatenate([share.root for share in shares]), "r")
    total = _Share(root, np.sum([s.gradient for s in shares], 0), np.sum([s.spread for s in shares], 0))
    count = sum(len(linear.residual) for linear in linears)
    white = float(
        np.mean([m.weight**2 * n.noise.white_variance for m, n in zip(members, linears, strict=True)])
    )
    degrees = max(sum(linear.noise.degrees for linear in linears) - len(names), 1.0)
    uncertainty = Uncertainty.of(Geometry.of(root), total.spread, white, degrees, config.fit.confidence)
    common = examine(outer, minima, uncertainty, config, count, list(range(len(names))))

    verdict = _against_separate_fits(members, alone, minima[0].cost, names)
    notices = _notices(config, verdict)
    results = []
    for found, member, own_search, linear, share in zip(
        separate, outer.members, searches, linears, shares, strict=True
    ):
        own_uncertainty, own = _examine_member(member, own_search, linear, share, total, white)
        findings = _combined(member, common, own)
        best = replace(own_search.best, converged=own_search.best.converged and minima[0].converged)
        joined = Estimate(member.problem, replace(own_search, minima=[best]), found.correction)
        result = summarise(joined, linear, own_uncertainty, findings, notices, suggest=False)
        defaults = result.defaults | ({} if config.fit.shared is not None else {"fit.shared": names})
        results.append(replace(result, joint=verdict, defaults=defaults))
    return results


def _shared_names(problems: list[Problem]) -> list[str]:
    config = problems[0].config
    free = {setting.quantity.name: setting.quantity for problem in problems for setting in problem.settings}
    if any(problem.config.fit.shared != config.fit.shared for problem in problems):
        raise config.error("fit.shared differs between the spectra. Set it once, in the config.")
    if config.fit.shared is None:
        names = [name for name, quantity in free.items() if not quantity.key.startswith(SEPARATE_BY_DEFAULT)]
    else:
        names = list(config.fit.shared)
    for name in names:
        if name not in free and name in config.relevant:
            key = config.settings[name].quantity.key
            raise config.error(
                f"fit.shared names {name}, which is fixed. Remove it, or set {key}.vary = true."
            )
    if not (names := [name for name in names if name in free]):
        raise config.error('a joint fit needs a free quantity to share, as in fit.shared = ["tafel_slope"].')
    return names


def _members(separate: Sequence[Estimate], names: list[str]) -> tuple[list[Member], list[Linearisation]]:
    """The members at their separate minima, in coordinates that agree wherever they are shared."""
    common = {name: scale for name, scale in separate[0].problem.scales.items() if name in names}
    members, linears = [], []
    for found in separate:
        problem = Problem(found.problem.measurement, found.problem.used, found.problem.scales | common)
        problem.target = found.problem.target
        x = problem.coordinates(found.problem.values(found.x))
        shared = [index for index, name in enumerate(problem.names) if name in names]
        linears.append(Linearisation.of(problem, x))
        places = [names.index(problem.names[index]) for index in shared]
        members.append(Member(problem, linears[-1].noise.white_variance ** -0.5, x, shared, places))
    return members, linears


def _against_separate_fits(
    members: list[Member], alone: list[Linearisation], joint_cost: float, names: list[str]
) -> dict[str, Any]:
    """An F-test, scaled by how much correlated residuals inflate the variance of the shared values."""
    cost, inflation, rank = 0.0, 0.0, 0
    for member, linear in zip(members, alone, strict=True):
        share = _Share.of(member, linear, len(names))
        geometry = Geometry.of(share.root)
        cost += member.weight**2 * float(linear.residual @ linear.residual)
        inflation += float(np.sum(geometry.inverse * share.spread))
        rank += geometry.basis.shape[1]
    constraints, chance = rank - len(names), 1.0
    if constraints > 0:
        degrees = sum(linear.noise.degrees for linear in alone)
        chance = chance_of(joint_cost - cost, max(inflation / rank, 1.0), constraints, degrees)
    return {
        "spectra": len(members),
        "shared": names,
        "chi_square": joint_cost,
        "separate_chi_square": cost,
        "p_value": chance,
        "worse_than_separate": chance < SHARING_SIGNIFICANCE,
    }


def _notices(config: Config, verdict: dict[str, Any]) -> list[Notice]:
    shared, notices = ", ".join(verdict["shared"]), []
    if config.fit.shared is None:
        notices.append(
            Notice("shared-by-default", f"fit.shared is not set, so these are shared: {shared}.", "note")
        )
    if verdict["worse_than_separate"]:
        message = (
            f"Sharing {shared} fits significantly worse than separate fits (chi-square "
            f"{verdict['chi_square']:.0f} against {verdict['separate_chi_square']:.0f}, p = "
            f"{verdict['p_value']:.1g}). Fit without --joint to see which differs, and take it out of fit.shared."
        )
        notices.append(Notice("sharing-worse", message))
    return notices


def _examine_member(
    member: Member, found: Search, linear: Linearisation, share: _Share, total: _Share, white: float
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
    return uncertainty, examine(objective, minima, uncertainty, config, len(linear.residual), member.own)


def _combined(member: Member, common: Findings, own: Findings) -> Findings:
    rivals = [
        (
            replace(rival, x=member.with_shared(rival.x)),
            [name for name in names if name in member.problem.names],
        )
        for rival, names in common.rivals
    ]
    verdicts = {
        graded: v for graded, v in common.verdicts.items() if graded in member.problem.config.relevant
    }
    method = "profile" if "profile" in (common.method, own.method) else "covariance"
    shared_rivals = [(rival, names) for rival, names in rivals if names]
    return Findings(
        method, common.intervals | own.intervals, shared_rivals + own.rivals, verdicts | own.verdicts
    )
