"""The distribution of relaxation times of synthetic spectra, against closed forms."""

from pathlib import Path

import numpy as np
import pytest

import eisfit
from benchmarks.drt_accuracy import FREQUENCIES as F
from benchmarks.drt_accuracy import (
    area_coverage,
    band_coverage,
    impedance_of,
    noisy,
    share_with_one_peak,
    study_accounts,
    study_areas,
)
from eisfit.spectra.drt.distribution import with_model

CASES = Path(__file__).parent / "drt_cases"
S = 2j * np.pi * F
ARC, SLOW_ARC, LOOP = (0.3, 0.01, 0.9), (0.1, 1.0, 0.9), (-0.08, 1.0, 1.0)


def drt(impedance, noise=0.002, config=None, **options):
    return eisfit.drt(noisy(impedance, noise, np.random.default_rng(0)), config, **options)


def codes(found):
    return [notice.code for notice in found.notices]


@pytest.mark.parametrize(("n", "tolerance"), [(0.6, 0.03), (0.8, 0.06)])
def test_a_depressed_arc_has_its_closed_form(n, tolerance):
    found = drt(impedance_of([(0.3, 0.01, n)]), 0)
    exact = 0.3 * np.sin(n * np.pi) / (2 * np.pi)
    exact /= np.cosh(n * np.log(found.time_constant / 0.01)) + np.cos(n * np.pi)
    np.testing.assert_allclose(found.gamma, exact, atol=tolerance * exact.max())
    (peak,) = found.peaks
    assert (peak.time_constant, peak.resistance) == pytest.approx((0.01, 0.3), rel=0.02)
    assert peak.frequency_hz == pytest.approx(15.9, rel=0.02)
    # R∞ takes in the tail that is faster than the grid, whose closed form is R sin(nπ)/(nπ) (τ/τ₀)ⁿ.
    tail = 0.3 * np.sinc(n) * (found.time_constant[0] / 0.01) ** n
    assert found.series_resistance == pytest.approx(0.05 + tail, rel=0.02)
    assert (found.series_capacitance, codes(found)) == (None, [])


def test_finite_diffusion_has_its_lines():
    found = drt(0.05 + 0.2 * np.tanh(np.sqrt(S)) / np.sqrt(S), 0)
    first, second = 1 / (np.pi * np.array([0.5, 1.5])) ** 2
    assert found.peaks[-1].time_constant == pytest.approx(first, rel=0.04)
    assert found.peaks[-1].resistance == pytest.approx(0.2 * 2 * first, rel=0.02)
    assert found.peaks[-2].time_constant == pytest.approx(second, rel=0.2)
    assert sum(peak.resistance for peak in found.peaks) == pytest.approx(0.2, rel=0.02)


@pytest.mark.parametrize("loop", [True, False])
def test_areas_are_right_and_the_residual_is_noise(loop):
    errors, residuals, without_extra_peak = study_areas(20, loop=loop)
    assert np.mean(errors <= 0.15) >= 0.9
    assert 0.85 < np.median(residuals) < 1.1
    assert without_extra_peak >= 0.9


@pytest.mark.parametrize(("exponent", "noise"), [(1.0, 0.002), (0.9, 0.002), (0.7, 0.01)])
def test_one_arc_gives_one_peak(exponent, noise):
    assert share_with_one_peak(20, exponent, noise) >= 0.95


def test_the_band_holds_the_scatter():
    assert band_coverage(20) >= 0.93


def test_the_interval_of_an_area_allows_for_overlap():
    assert area_coverage(20) >= 0.9


def test_gamma_is_negative_only_for_a_loop():
    assert drt(impedance_of([ARC, SLOW_ARC])).gamma.min() >= 0
    assert drt(impedance_of([ARC, LOOP])).peaks[-1].resistance == pytest.approx(-0.08, rel=0.1)


def test_a_resistor_has_no_peak():
    found = drt(np.full(61, 0.1 + 0j))
    assert (found.peaks, "no peak" in repr(found)) == ((), True)


@pytest.mark.parametrize("exponent", [1.0, 0.9, 0.8])
def test_a_lossy_cable_makes_no_peak(exponent):
    found = drt(impedance_of([ARC]) + 0.01 * (S / (2e3 * np.pi)) ** exponent)
    assert [peak.resistance for peak in found.peaks] == pytest.approx([0.3], rel=0.03)
    assert found.rms_relative_residual < 0.0035


def test_a_blocking_layer_gets_its_capacitance():
    root = np.sqrt(S * 0.3 * 0.04)  # R coth(x)/x is 1/(sC), and lines at RC/(πk)² that sum to R/3
    found = drt(0.05 + 0.3 / (root * np.tanh(root)))
    assert (found.blocking, codes(found)[0]) == (True, "drt-blocking")
    assert found.series_capacitance == pytest.approx(0.04, rel=0.01)
    assert sum(peak.resistance for peak in found.peaks) == pytest.approx(0.1, rel=0.1)
    assert found.peaks[-1].time_constant == pytest.approx(0.012 / np.pi**2, rel=0.15)


def test_what_lies_outside_the_sweep_is_said():
    found = drt(impedance_of([ARC, (0.2, 25.0, 1.0)]))
    assert [peak.in_range for peak in found.peaks] == [True, False]
    assert found.slower_resistance == pytest.approx(0.2, rel=0.3)
    assert codes(found) == ["drt-outside-range"]


def test_wild_points_and_the_window_count_as_in_a_fit():
    impedance = impedance_of([ARC]) * np.where(np.isin(np.arange(61), [2, 25]), 1.3, 1)
    found = drt(impedance, config={"data": {"max_frequency": "1 kHz"}})
    assert np.flatnonzero(~found.used).tolist() == [*range(10), 25]
    assert np.flatnonzero(found.outlier).tolist() == [25]
    assert [peak.resistance for peak in found.peaks] == pytest.approx([0.3], rel=0.03)
    assert drt(impedance, config={"fit": {"outliers": False}}).used.all()


def test_a_noisy_range_that_is_kept_does_not_blur_the_rest():
    found = drt(impedance_of([ARC, SLOW_ARC]), np.where(F > 2e3, 0.2, 0.002), {"fit": {"outliers": False}})
    assert found.noise < 0.003
    assert [peak.resistance for peak in found.peaks] == pytest.approx([0.3, 0.1], rel=0.1)
    assert "drt-suspect-data" in codes(found)


def test_smoothing_follows_the_noise_and_can_be_overridden():
    quiet, loud, smoothed = (
        drt(impedance_of([ARC]), noise, smoothing=factor)
        for noise, factor in ((0.002, 1), (0.02, 1), (0.002, 1e5))
    )
    assert (quiet.noise, loud.noise) == pytest.approx((0.002, 0.02), rel=0.25)
    assert quiet.gamma.max() > max(loud.gamma.max(), smoothed.gamma.max())
    assert "drt-misfit" in codes(smoothed)


def test_neither_the_unit_nor_the_row_order_matters():
    spectrum = noisy(impedance_of([ARC, LOOP]), 0.002, np.random.default_rng(1))
    order = np.random.default_rng(2).permutation(61)
    plain, other = (
        eisfit.drt(spectrum),
        eisfit.drt(eisfit.Spectrum(F[order], 1e-4 * spectrum.impedance[order], "ohm")),
    )
    np.testing.assert_allclose(1e4 * other.gamma, plain.gamma, atol=1e-7)
    np.testing.assert_allclose(other.residual, plain.residual[order], atol=1e-7)
    assert other.unit == "ohm"


def test_shares_are_those_of_the_arcs_that_make_a_peak():
    parts = {"a": 0.3 / (1 + S * 0.01), "b": 0.1 / (1 + S * 0.011), "c": -0.08 / (1 + S), "r": 0.05 + 0 * S}
    model = sum(parts.values())
    found = with_model(drt(model + 0.04 / (1 + S * 1e-4)), model, parts)
    missed, main, loop = found.peaks
    assert missed.shares == {}
    assert main.shares == pytest.approx({"a": 0.75, "b": 0.25, "c": 0, "r": 0}, abs=0.02)
    assert loop.shares == pytest.approx({"a": 0, "b": 0, "c": 1, "r": 0}, abs=0.03)
    np.testing.assert_allclose(sum(found.model.parts.values()), found.model.gamma, atol=1e-7)


@pytest.mark.parametrize(
    ("frequency", "impedance", "smoothing", "message"),
    [
        (F[:9], np.ones(9), 1, "needs 10 frequencies"),
        (F, np.ones(60), 1, "same length"),
        (F, np.full(61, np.nan), 1, "not finite"),
        (-F, np.ones(61), 1, "not above 0"),
        (F, np.ones(61), 0, "factor on the automatic strength"),
        (F, np.ones(61), np.nan, "factor on the automatic strength"),
    ],
)
def test_bad_input_is_named(frequency, impedance, smoothing, message):
    with pytest.raises(eisfit.EisfitError, match=message):
        eisfit.drt(eisfit.Spectrum(frequency, impedance), smoothing=smoothing)


def test_zbt_has_its_loop(measured):
    found = eisfit.drt(next((measured / "zbt").glob("*.txt")))
    assert found.peaks[-1].resistance < 0
    assert found.rms_relative_residual < 0.006


def test_random_circuits_add_up_and_no_cable_makes_a_peak():
    totals, series, false_peaks = study_accounts(80)
    assert totals.max() < 0.05
    assert not false_peaks.any()
    assert np.mean(series < 0.1) >= 0.9


@pytest.mark.parametrize("smoothing", [1e-4, 0.01, 0.1, 1, 10])
def test_no_smoothing_loses_an_arc(smoothing):
    found = drt(impedance_of([(0.25, 0.004, 0.9), (0.1, 0.08, 0.9)]), smoothing=smoothing)
    listed = found.series_resistance + sum(peak.resistance for peak in found.peaks)
    assert len(found.peaks) >= 2
    assert (listed, listed + found.remainder) == pytest.approx((0.4, 0.4), rel=0.03)


def test_a_loop_may_have_an_arc_behind_it():
    arcs = [(0.25, 0.004, 0.9), (-0.04, 0.1, 1.0), (0.03, 3.0, 1.0)]
    found = drt(impedance_of(arcs))
    np.testing.assert_allclose(
        [(peak.resistance, peak.time_constant) for peak in found.peaks], [arc[:2] for arc in arcs], rtol=0.2
    )


@pytest.mark.parametrize("corner", [2e3, 1e4, 4e4])
def test_an_eddy_loss_takes_nothing_from_the_series_resistance(corner):
    found = drt(impedance_of([ARC]) + 0.1 * S / (2 * np.pi * corner + S))
    assert [peak.resistance for peak in found.peaks] == pytest.approx([0.3], rel=0.03)
    assert found.series_resistance == pytest.approx(0.05, rel=0.05)


@pytest.mark.parametrize(("corner", "cable"), [(1.5, 0), (3, 0), (8, 0), (2, 10)])
def test_a_stray_capacitance_leaves_the_ohmic_resistance_in_series(corner, cable):
    s = 1j * np.logspace(0, -6, 61)  # in units of 1 MHz
    impedance = (12 + 60 / (1 + (1e4 * s) ** 0.9)) / (1 + s / corner) + cable * s
    found = eisfit.drt(eisfit.Spectrum(100 * F, noisy(impedance, 0.001, np.random.default_rng(0)).impedance))
    assert [found.series_resistance, *(p.resistance for p in found.peaks)] == pytest.approx(
        [12, 60], rel=0.03
    )
    assert codes(found) == ["drt-arc-in-series"]
    assert "Measure" not in found.notices[0].message


@pytest.mark.parametrize(
    ("name", "smoothing", "series", "arcs"),
    [
        ("cable-with-eddy-loss", 1, 0.02, {60: 0.008, 2: 0.015}),
        ("ohmic-as-edge-peak", 1, 12, {10: 60}),
        ("low-smoothing", 0.01, 0.06, {40: 0.25, 2: 0.1}),
        ("smoothing-a-tenth", 0.1, 0.014, {700: 0.026, 28: 0.017}),
        ("loop-before-slow-arc", 1, 0.06, {40: 0.25, 1.5: -0.04, 0.05: 0.03}),
        ("one-extrapolated-peak", 1, 0.01, {50: 0.014, 0.15: 0.022}),
    ],
)
def test_hard_spectra_give_the_arcs_that_they_were_made_of(name, smoothing, series, arcs):
    """`arcs` gives the resistance by frequency. A valley parts broad ones only roughly."""
    found = eisfit.drt(CASES / f"synthetic-{name}.csv", smoothing=smoothing)
    assert found.series_resistance == pytest.approx(series, rel=0.1)
    assert [peak.frequency_hz for peak in found.peaks] == pytest.approx(list(arcs), rel=0.3)
    assert [peak.resistance for peak in found.peaks] == pytest.approx(list(arcs.values()), rel=0.2)
    for peak, resistance in zip(found.peaks, arcs.values(), strict=True):
        assert abs(peak.resistance - resistance) < 1.96 * peak.stderr


def test_measured_arcs_are_no_part_of_an_extrapolated_peak():
    group, slow = eisfit.drt(CASES / "synthetic-one-extrapolated-peak.csv").peaks
    assert (group.is_group, group.in_range, slow.is_group, slow.in_range) == (True, True, False, False)
    assert group.lower_frequency_hz == slow.upper_frequency_hz < 1  # the slowest measured arc is at 3 Hz


def test_a_peak_has_its_capacitance_and_limits():
    arc, loop = drt(0.05 + 1 / (1 / 0.3 + S * 0.02) - 0.08 / (1 + S)).peaks
    assert (arc.capacitance, loop.capacitance) == (pytest.approx(0.02, rel=0.05), None)
    assert loop.upper_frequency_hz <= arc.lower_frequency_hz < 26.5 < arc.upper_frequency_hz
