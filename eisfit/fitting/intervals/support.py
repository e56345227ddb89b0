"""Whether the data support a model over a simpler one: a graded layer, and what a joint fit shares."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.special import fdtrc

from eisfit.base.arrays import Floats
from eisfit.fitting.intervals.profiles import ProfiledRegion
from eisfit.fitting.intervals.region import Region
from eisfit.fitting.kernel.descent import FAR
from eisfit.fitting.posterior.curvature import Curvature
from eisfit.fitting.posterior.posterior import Posterior, Solution
from eisfit.fitting.search.descent import explore
from eisfit.fitting.search.multistart import Search
from eisfit.physics.cell import GRADED
from eisfit.physics.vector import factor_slots
from eisfit.results.records import JointVerdict


def information_criteria(cost: float, count: int, parameters: int) -> tuple[float, float]:
    """AIC and BIC for Gaussian errors of unknown size, as lmfit defines them."""
    misfit = count * math.log(max(cost, 1e-250) / count)
    return misfit + 2.0 * parameters, misfit + parameters * math.log(count)


def _f_test(rise: float, constraints: float, posterior: Posterior) -> float:
    """The p-value of the rise of χ² that so many fewer parameters bring."""
    degrees = sum(noise.degrees for noise in posterior.noises)
    return float(fdtrc(constraints, degrees, max(rise, 0.0) / constraints))


def against_uniform(region: Region, graded: str) -> dict[str, Any] | None:
    """Refit without the profile of `graded`. Support takes a lower BIC, and p < 0.05. None if it is fixed."""
    posterior, profile = region.posterior, region.posterior.config.profiles.get(graded)
    own = np.isin(region.coordinates.names, profile.names if profile else [])
    if not own.any():
        return None
    if not isinstance(region, ProfiledRegion):  # Wald's test: the campaign cannot be refitted for one state
        cell = np.flatnonzero(own[: region.frame.shared])
        root, x = region.root[0][:, cell], region.x[cell]
        rise, count = (
            float(x @ np.linalg.solve(root.T @ root, x)),
            sum(len(s.weights) for s in posterior.spectra),
        )
        return _support(posterior, count, count + rise, len(cell), rise)
    spectra = [one.changed(vector=one.vector.copy()) for one in posterior.spectra]
    for one in spectra:
        one.vector[factor_slots(one.cell({}), GRADED.index(graded))] = 1.0
    held = np.flatnonzero(own).tolist()
    uniform, _ = explore(replace(posterior, spectra=spectra), region.x * ~own, 0.01, held=held, damping=FAR)
    rise = (uniform.cost - region.best.cost) * region.quantile**2 / region.rises[own].mean()
    return _support(posterior, region.best.cost, uniform.cost, len(held), rise)


def _support(
    posterior: Posterior, graded: float, uniform: float, parameters: int, rise: float
) -> dict[str, Any]:
    """From the χ² of the two layers, and its `rise` with an allowance for correlated residuals."""
    count, chance = sum(len(one.weights) for one in posterior.spectra), _f_test(rise, parameters, posterior)
    aic, bic = np.subtract(
        information_criteria(graded, count, parameters), information_criteria(uniform, count, 0)
    ).tolist()
    return {"supported": chance < 0.05 and bic < 0.0, "p_value": chance, "delta_aic": aic, "delta_bic": bic}


def _data_fit(posterior: Posterior, found: Solution) -> tuple[float, float]:
    """The spectra's χ², and the effective number of parameters: the trace of their hat matrix."""
    data = np.s_[..., : posterior.frame.data_rows]
    leverages = Curvature(found.jacobians, posterior.frame.shared).leverages(found.jacobians[data])
    return float((found.residuals[data] ** 2).sum()), float(leverages.sum())


def against_separate_fits(joint: Search, separate: Sequence[Search]) -> JointVerdict:
    """An F-test at p < 0.01 of the rise of the spectra's χ², with the noise of the separate fits."""
    posterior, layout = joint.posterior, joint.posterior.frame.layout
    cost, fitted = _data_fit(posterior, joint.minima[0])
    apart, free = np.sum([_data_fit(one.posterior, one.minima[0]) for one in separate], axis=0).tolist()
    # With less than half a parameter tied, there is nothing to test.
    chance = _f_test(cost - apart, free - fitted, posterior) if free - fitted > 0.5 else 1.0
    shared, worse = layout.shared, chance < 0.01
    gains = _gains_from_parting(posterior, joint.minima[0]) if worse and shared else None
    return JointVerdict(
        spectra=len(separate),
        shared=shared,
        chi_square=cost,
        separate_chi_square=apart,
        p_value=chance,
        worse_than_separate=worse,
        differs_most=None if gains is None else max(shared, key=lambda name: gains[layout.cell[name]]),
        pooled=[name for name in layout.cell if name not in shared],
    )


def _gains_from_parting(posterior: Posterior, found: Solution) -> Floats:
    """For each shared coordinate, the fall of χ² if every spectrum had its own: Rao's score test."""
    curvature = Curvature(found.jacobians, size := posterior.frame.shared)
    gradients = (found.residuals[:, None] @ found.jacobians.swapaxes(1, 2) @ curvature.follow)[:, 0]
    gains = np.zeros(size)
    for k in range(size):
        # Each spectrum's own value is eliminated, within a factor of e. The rest stay shared.
        columns, others = curvature.information[:, k], np.arange(size) != k
        own = columns[:, k] + 1.0
        information = curvature.information.sum(axis=0) - (columns.T / own) @ columns + np.eye(size)
        rest = (gradients.sum(axis=0) - gradients[:, k] / own @ columns)[others]
        gains[k] = (gradients[:, k] ** 2 / own).sum() + rest @ np.linalg.solve(
            information[others][:, others], rest
        )
    return gains
