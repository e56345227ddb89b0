"""Fit several spectra together, with some quantities common to all."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from eisfit.config.settings import Config
from eisfit.errors import ConfigError, FitError
from eisfit.fitting.analysis import Findings, Linearisation, examine
from eisfit.fitting.covariance import Geometry, Uncertainty
from eisfit.fitting.estimate import Estimate, estimate
from eisfit.fitting.joint_problem import Member
from eisfit.fitting.joint_search import find_joint_minimum
from eisfit.fitting.joint_statistics import Share, against_separate_fits, examine_member, triangle
from eisfit.fitting.measurement import prepare
from eisfit.fitting.noise import FEWEST_DEGREES, common_misfit
from eisfit.fitting.problem import Problem
from eisfit.fitting.rivals import Rival
from eisfit.fitting.summary import summarise
from eisfit.notice import Notice
from eisfit.results.records import JointVerdict
from eisfit.results.result import FitResult
from eisfit.spectra.spectrum import Spectrum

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
        Share.of(member, linear, len(names)) for member, linear in zip(outer.members, linears, strict=True)
    ]
    root = triangle(np.concatenate([share.root for share in shares]))
    alike = common_misfit([m.problem for m in members], [n.residual for n in alone], [n.noise for n in alone])
    repeats = 1.0 + (len(members) - 1) * alike  # spectra that count as one independent one
    spread = repeats * np.sum([share.spread for share in shares], 0)
    total = Share(root, np.sum([share.gradient for share in shares], 0), spread)
    count = sum(len(linear.residual) for linear in linears)
    white = float(
        np.mean([m.weight**2 * n.noise.white_variance for m, n in zip(members, linears, strict=True)])
    )
    degrees = max(sum(linear.noise.degrees for linear in linears) / repeats - len(names), FEWEST_DEGREES)
    uncertainty = Uncertainty.of(Geometry.of(root), total.spread, white, degrees, config.fit.confidence)
    correlation = float(np.median([linear.noise.correlation for linear in linears]))
    common = examine(outer, minima, uncertainty, config, count, correlation, list(range(len(names))))

    verdict = against_separate_fits(members, alone, minima[0].cost, names, alike)
    notices = _notices(config, verdict)
    results = []
    for found, member, own_search, linear, share in zip(
        separate, outer.members, searches, linears, shares, strict=True
    ):
        own_uncertainty, own = examine_member(member, own_search, linear, share, total, white)
        findings = _combined(member, common, own)
        best = replace(own_search.best, converged=own_search.best.converged and minima[0].converged)
        joined = Estimate(member.problem, replace(own_search, minima=[best]), found.correction)
        result = summarise(joined, linear, own_uncertainty, findings, notices, suggest=False)
        defaults = result.defaults | ({} if config.fit.shared is not None else {"fit.shared": names})
        results.append(replace(result, joint=JointVerdict(**verdict), defaults=defaults))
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
            f"{verdict['p_value']:.1g}). Fit without --joint to see which differs, "
            "and take it out of fit.shared."
        )
        notices.append(Notice("sharing-worse", message))
    return notices


def _combined(member: Member, common: Findings, own: Findings) -> Findings:
    rivals = []
    for rival in common.rivals:
        differing = [name for name in rival.differs_in if name in member.problem.names]
        if differing and np.isfinite((there := member.refit(rival.x)).cost):
            rivals.append(Rival(there.x, differing, rival.within_intervals))
    shared = {
        name: replace(interval, edges=tuple(map(member.with_shared, interval.edges)))
        for name, interval in common.intervals.items()
    }
    verdicts = {
        graded: v for graded, v in common.verdicts.items() if graded in member.problem.config.relevant
    }
    method = own.method if common.method == "covariance" else common.method
    return Findings(method, shared | own.intervals, rivals + own.rivals, verdicts | own.verdicts)
