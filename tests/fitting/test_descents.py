"""The compiled step, descent and profile against scipy, on the default model."""

import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

import eisfit
from eisfit.fitting.intervals.profiles import ProfiledRegion
from eisfit.fitting.measurement import prepare
from eisfit.fitting.posterior.curvature import Curvature
from eisfit.fitting.search.descent import descend, explore, refined
from eisfit.fitting.search.finish import finish
from eisfit.fitting.search.locate import locate, locate_jointly
from tests.fitting.helpers import real_series

ROUGH = 0.3  # of χ², among 50 coordinates: the kernel's slopes are interpolated, and good to 1 %


@pytest.fixture(scope="module")
def joint():
    found = locate_jointly([locate(prepare(*pair)) for pair in zip(*real_series(), strict=True)])
    posterior, minima = refined(found.posterior, [one.x for one in found.minima])
    return posterior, descend(posterior, minima[0].x, 1e-4)


def dense_minimum(posterior, start, held=()):
    """By scipy, which knows nothing of blocks and takes its own differences."""
    coordinates, free = posterior.frame.coordinates, np.setdiff1d(np.arange(len(start)), held)

    def residuals(values):
        x = start.copy()
        x[free] = values
        return posterior.at(x, 0.0).residuals.ravel()

    bounds = coordinates.lower[free], coordinates.upper[free]
    return least_squares(residuals, start[free], bounds=bounds, jac="3-point", diff_step=None, ftol=1e-6)


def test_the_arrow_shaped_descent_ends_where_a_dense_one_does(joint):
    posterior, best = joint
    start = posterior.frame.coordinates.clip(best.x + 0.1 * np.random.default_rng(0).normal(size=len(best.x)))
    assert descend(posterior, start, 1e-3).cost == pytest.approx(
        2 * dense_minimum(posterior, start).cost, abs=ROUGH
    )


def test_the_blocks_covariance_is_that_of_the_dense_hessian(joint):
    posterior, best = joint
    frame, rows = posterior.frame, best.residuals.shape[1]
    dense = np.zeros((len(frame.local), rows, len(best.x)))
    for block, local in enumerate(frame.local):
        dense[block][:, local] = best.jacobians[block].T
    dense = dense.reshape(-1, len(best.x))
    expected, curvature = np.linalg.inv(dense.T @ dense), Curvature(best.jacobians, frame.shared)
    for root, local in zip(curvature.root, frame.local, strict=True):
        assert root.T @ root == pytest.approx(expected[np.ix_(local, local)], abs=1e-6)
    assert curvature.log_determinant == pytest.approx(-np.linalg.slogdet(expected)[1])


@pytest.mark.parametrize("name", ["tafel_slope", "gdl_oxygen_diffusivity"])
def test_a_profile_ends_where_a_refit_reaches_the_edge(joint, name):
    """√Δχ² counts standard errors. The credit for a wide valley may add some."""
    posterior, best = joint
    k = posterior.frame.layout.indices[1][name]
    region = ProfiledRegion(posterior, best.x, [])
    for end in region.ends[k]:
        rise = explore(posterior, end, 1e-3, held=[k])[0].cost - best.cost
        assert 0.89 < np.sqrt(rise) / region.quantile < 1.22


def test_at_its_step_limit_the_final_descent_returns_the_best_point_seen(joint):
    posterior, best = joint
    start = posterior.frame.coordinates.clip(best.x + 0.2)
    ends = [finish(posterior, start, 1e-9, most_steps=limit) for limit in (2, 4, 6)]
    costs = [posterior.at(x, 0.0).cost for x in (start, *(x for x, _ in ends))]
    assert not any(converged for _, converged in ends)
    assert costs == sorted(costs, reverse=True)
    assert costs[-1] < costs[0]


def test_a_descent_stops_on_a_bound(joint):
    posterior, best = joint
    spectra, problem = posterior.compiled
    k = posterior.frame.layout.cell["double_layer_exponent"]
    bounded = replace(posterior)
    upper = np.where(np.arange(len(best.x)) == k, best.x[k] - 0.02, problem.upper)
    vars(bounded)["compiled"] = spectra, problem._replace(upper=upper)
    found = descend(bounded, np.minimum(best.x, upper - 0.01), 1e-3)
    assert found.x[k] == upper[k]
    assert found.cost == pytest.approx(2 * dense_minimum(posterior, found.x, [k]).cost, abs=ROUGH)


def test_fits_on_several_threads_leave_the_warning_filters_alone():
    (spectra, configs), before = real_series(), list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(eisfit.fit, 4 * spectra, 4 * configs))
    assert warnings.filters == before
    assert results[5].to_dict() == eisfit.fit(spectra[2], configs[2]).to_dict()
