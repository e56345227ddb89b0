"""Readings of synthetic spectra whose crossings are known in closed form, or from a root finder."""

from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

import eisfit
from eisfit.results.intercepts import intercepts

SERIES, ARC, TAU, CABLE = 0.05, 0.2, 2e-3, 2e-7  # Ω, Ω, s, H


def impedance(frequency, cable=CABLE, loop=0.0):
    s = 2j * np.pi * frequency
    return SERIES + s * cable + ARC / (1 + s * TAU) - loop / (1 + s * 1.0)


def sweep(lowest, highest, per_decade=10):
    return np.logspace(
        np.log10(highest), np.log10(lowest), round(per_decade * np.log10(highest / lowest)) + 1
    )


def test_the_cable_moves_the_intercept_above_the_series_resistance():
    # Im Z = 0 where 1 + ω²τ² = Rτ/L, so that Re Z = R_s + L/τ.
    frequency = sweep(0.01, 1e4)
    high, _ = intercepts(frequency, impedance(frequency, cable=2e-5))
    assert high.value == pytest.approx(SERIES + 2e-5 / TAU, rel=0.005)
    assert high.lower < SERIES + 2e-5 / TAU < high.upper and high.reason is None


def test_a_loop_is_read_where_it_begins_and_not_where_it_closes():
    frequency = sweep(1e-3, 1e4)
    at = brentq(lambda f: impedance(f, loop=0.05).imag, 0.1, 50.0)
    _, low = intercepts(frequency, impedance(frequency, loop=0.05))
    assert low.value == pytest.approx(impedance(at, loop=0.05).real, rel=0.002)


def test_an_open_arc_gives_limits_and_no_values():
    frequency = sweep(20.0, 500.0)
    high, low = intercepts(frequency, impedance(frequency, cable=0.0))
    assert (high.value, high.lower, low.value, low.upper) == (None,) * 4
    assert SERIES < high.upper < 0.06 and 0.23 < low.lower < SERIES + ARC
    assert "500 Hz" in high.reason and "20 Hz" in low.reason


def test_an_arc_that_all_but_closes_is_read_at_its_last_point():
    frequency = sweep(0.5, 1e4)
    z = impedance(frequency)
    _, low = intercepts(frequency, z)
    assert low.value == z[-1].real and low.lower < SERIES + ARC < low.upper and "0.5 Hz" in low.reason


def test_wild_points_and_the_order_of_the_rows_change_nothing():
    frequency = sweep(0.01, 1e5)
    z = impedance(frequency)
    spoiled = z.copy()
    spoiled[:2] = 0.3 - 0.5j  # higher than the apex
    spoiled[35] = spoiled[35].conjugate()
    order = np.random.default_rng(0).permutation(len(z))
    found = intercepts(frequency[order], spoiled[order])
    assert [one.value for one in found] == [one.value for one in intercepts(frequency, z)]


@pytest.mark.parametrize("z", [1 + 1j * np.arange(1.0, 9.0), np.array([1 - 1j, 2 - 1j])])
def test_no_arc_gives_nothing(z):
    for one in intercepts(np.arange(1.0, len(z) + 1), z):
        assert (one.value, one.lower, one.upper) == (None, None, None)


def test_the_limits_cover_noisy_crossings():
    frequency, random = sweep(0.01, 2e4), np.random.default_rng(1)
    clean = impedance(frequency, loop=0.03)
    roots = (brentq(lambda f: impedance(f, loop=0.03).imag, *ends) for ends in ((100, 2e4), (0.1, 50)))
    truths, covered = [impedance(root, loop=0.03).real for root in roots], []
    for _ in range(200):
        noise = 0.005 * np.abs(clean) * (random.normal(size=(len(clean), 2)) @ [1, 1j])
        found = intercepts(frequency, clean + noise)
        covered.append([one.lower < true < one.upper for one, true in zip(found, truths, strict=True)])
        assert all(one.upper < 1.1 * one.lower for one in found)
    assert np.mean(covered, axis=0).min() > 0.9


@pytest.mark.parametrize("per_decade", [4, 10, 25])
def test_the_limits_allow_for_the_straight_line_between_points(per_decade):
    truth = impedance(brentq(lambda f: impedance(f, cable=2e-5).imag, 100, 2e4), cable=2e-5).real
    for shift in np.linspace(1.0, 1.6, 7):
        frequency = shift * sweep(0.01, 1e4, per_decade)
        high, _ = intercepts(frequency, impedance(frequency, cable=2e-5))
        assert high.lower < truth < high.upper


def test_a_fit_stores_its_readings():
    config = eisfit.load_config(Path(__file__).parents[2] / "configs/paper-uniform.toml")
    frequency = sweep(20.0, 1e4, 5)
    result = eisfit.fit(eisfit.Spectrum(frequency, eisfit.simulate(config, frequency)), config)
    low = eisfit.FitResult.from_dict(result.to_dict()).derived["low_frequency_resistance"]
    assert (low.value, low.status) == (None, "undetermined")
    assert low.lower == pytest.approx(result.points.measured[-1].real, rel=0.03)
    assert "real_axis_intercept" in result.derived
