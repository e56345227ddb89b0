import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq, lsq_linear, minimize_scalar

from eisfit.fitting.objective.blocks import Objective, Part
from eisfit.fitting.search.descent import descend
from eisfit.fitting.search.finish import minimise
from eisfit.fitting.uncertainty.profile import profile_limit
from eisfit.physics.kernel.entry import bounded_step
from tests.fitting.helpers import fitted, spectrum_of


class Plane(SimpleNamespace):
    def __len__(self):
        return 2


class Rosenbrock:
    """A block of a new kind, which is all that an objective asks for."""

    def __init__(self):
        self.costs = []

    def residual(self, x):
        found = np.array([30.0 * (x[1] - x[0] ** 2), 3.0 * (1.0 - x[0])])
        self.costs.append(found @ found)
        return found

    def jacobian(self, x, central=False):
        return np.array([[-60.0 * x[0], 30.0], [-3.0, 0.0]])


def valley(block):
    plane = Plane(lower=np.full(2, -9.0), upper=np.full(2, 9.0), powers=np.zeros(2), linear=[False, False])
    return Objective(plane, [Part(block, np.arange(2))])


def test_at_its_step_limit_the_final_descent_returns_the_best_point_seen():
    rejected = 0
    for limit in range(2, 14):
        block = Rosenbrock()
        found = minimise(valley(block), np.array([-1.2, 1.0]), 1e-12, most_steps=limit)
        rejected += block.costs[-1] > min(block.costs)
        assert not found.converged
        assert found.cost == min(block.costs) == pytest.approx(np.sum(block.residual(found.x) ** 2))
    assert rejected


def test_a_curved_valley_is_followed_to_its_minimum_and_to_its_ends():
    objective = valley(Rosenbrock())
    best = descend(objective, np.array([-1.2, 1.0]), 1e-8)
    assert best.x == pytest.approx([1.0, 1.0], abs=1e-3)

    def profile(y):
        return (
            minimize_scalar(
                lambda x: objective.at(np.array([x, y])).cost, bounds=(0, 3), method="bounded"
            ).fun
            - 4
        )

    for side, bracket in zip((-1.0, 1.0), pairwise((0.0, 1.0, 8.0)), strict=True):
        expected = brentq(profile, *bracket)
        assert profile_limit(objective, best.tangent, [], 1, side, 0.0, 4.0).end == pytest.approx(
            expected, abs=0.05
        )


@pytest.mark.parametrize("seed", range(5))
def test_a_step_that_meets_a_bound_is_the_bounded_least_squares_one(seed):
    random = np.random.default_rng(seed)
    matrix, wanted = random.standard_normal((20, 6)), random.standard_normal(20)
    free = np.linalg.lstsq(matrix, wanted)[0]
    lower, upper = np.full(6, -9.0), np.full(6, 9.0)
    (upper if free[2] > 0 else lower)[2] = 0.5 * free[2]
    expected = lsq_linear(matrix, wanted, (lower, upper), method="bvls")
    x, gain, _ = bounded_step(
        np.zeros(6), -matrix.T @ wanted, matrix.T @ matrix, 1e-12, lower, upper, np.ones(6, bool)
    )
    assert x == pytest.approx(expected.x)
    assert gain == pytest.approx(wanted @ wanted - 2 * expected.cost)


def test_fits_on_several_threads_leave_the_warning_filters_alone():
    spectra, before = [spectrum_of(seed=seed) for seed in range(24)], list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(fitted, spectra))
    assert warnings.filters == before
    assert results[5].to_dict() == fitted(spectra[5]).to_dict()
