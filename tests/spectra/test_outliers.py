"""Wild points against smooth misfit, on synthetic spectra."""

import numpy as np
import pytest

from eisfit.spectra.check.outliers import find_outliers, suspects
from tests.spectra.synthetic import blocking_layer, two_arcs, with_noise

F = np.logspace(-1, 4, 51)
ENDS = pytest.mark.parametrize("from_end", [np.arange(51), np.arange(51)[::-1]], ids=["slow", "fast"])
MODELS = pytest.mark.parametrize("model", [two_arcs(F), blocking_layer(F)], ids=["arcs", "blocking"])


def judged(model, factor, from_end):
    """The points that each method calls wild, counted from the end."""
    measured = with_noise(model * factor, 0.002, np.random.default_rng(0))
    return [sorted(from_end[wild]) for wild in (suspects(measured), find_outliers(measured, model))]


@ENDS
@MODELS
@pytest.mark.parametrize("growth", [1.5, 2.0, 2.5])
@pytest.mark.parametrize("size", [0.1, -0.3j, 0.5 + 0.5j])
def test_a_steep_but_smooth_departure_at_an_end_is_misfit(model, from_end, growth, size):
    assert judged(model, 1 + size / growth**from_end, from_end) == [[], []]


@ENDS
def test_a_departure_that_climbs_unevenly_is_misfit(from_end):
    departure = np.zeros(51, complex)
    departure[:6] = [-0.04 + 0.09j, -0.03 + 0.035j, -0.035 + 0.03j, -0.025 + 0.005j, -0.02, -0.005]
    assert judged(two_arcs(F), 1 + departure[from_end], from_end) == [[], []]


@ENDS
@MODELS
@pytest.mark.parametrize("errors", [[0.5], [0.4j, -0.3], [0.6, -0.5j, 0.3j]])
def test_scattered_points_at_an_end_are_wild(model, from_end, errors):
    factor = 1 + np.pad(errors, (0, 51 - len(errors)))[from_end]
    assert judged(model, factor, from_end) == [list(range(len(errors)))] * 2


@ENDS
def test_a_wild_point_within_a_departure_goes_alone(from_end):
    factor = 1 + 0.2j / 1.6**from_end + 0.5 * (from_end == 2)
    assert judged(two_arcs(F), factor, from_end)[1] == [2]


def test_a_scattered_end_that_lies_to_one_side_of_the_model_stays():
    noise = 0.002 * np.random.default_rng(0).standard_normal((40, 2)).view(complex).ravel()
    model, end = np.ones(40, complex), np.zeros(40, complex)
    end[:4] = [0.14 - 0.02j, 0.09 + 0.05j, 0.14 - 0.06j, 0.06 - 0.03j]
    assert not find_outliers(model + noise + end, model).any()
    end[:4] *= [1, -1, 1j, -1j]
    assert np.flatnonzero(find_outliers(model + noise + end, model)).tolist() == [0, 1, 2, 3]
