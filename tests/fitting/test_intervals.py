import math

import numpy as np
import pytest
from scipy import stats

import eisfit
from benchmarks.studies import fit_graded_copies, fit_noisy_copies
from benchmarks.synthetic import FREQUENCIES
from tests.fitting.helpers import TRUTH, fitted, messages, spectrum_of

CATHODE_KNOWN = {
    f"parameters.{name}": {"value": value, "vary": False} for name, value in TRUTH.items() if name != "hfr"
}


@pytest.mark.parametrize(("method", "count"), [("covariance", 200), ("profile", 80)])
def test_coverage_with_white_noise(method, count):
    tally = fit_noisy_copies(count, method)
    low, high = stats.binom.interval(0.999, count, 0.95)
    assert all(low <= covered <= high for covered in tally.covered.values()), tally.covered
    assert tally.warnings["systematic-residuals"] <= 0.02 * count
    assert tally.with_outliers == 0


def test_coverage_with_correlated_noise():
    tally = fit_noisy_copies(100, "covariance", correlation=0.7)
    assert min(tally.covered.values()) >= 88
    assert tally.warnings["systematic-residuals"] >= 95


@pytest.mark.parametrize("method", ["covariance", "profile"])
@pytest.mark.parametrize("confidence", [0.68, 0.95])
def test_a_linear_parameter_has_the_textbook_interval(method, confidence):
    spectrum = spectrum_of()
    result = fitted(spectrum, CATHODE_KNOWN | {"fit.intervals": method, "fit.confidence": confidence})
    weights = 1.0 / np.abs(spectrum.impedance)
    gap = spectrum.impedance - spectrum_of({"parameters.hfr": 0.0}, noise=0.0).impedance
    mean = np.average(gap.real, weights=weights**2)
    error = math.sqrt(np.sum(np.abs((gap - mean) * weights) ** 2) / 121 / np.sum(weights**2))
    found = result.parameters["hfr"]
    assert (found.value, found.stderr) == pytest.approx((mean, error), rel=1e-4)
    expected = stats.t.interval(confidence, 121, mean, error)
    assert (found.lower, found.upper) == pytest.approx(expected, abs=0.002 * error)


def test_a_logarithms_interval_is_symmetric_in_ratio():
    found = fitted(spectrum_of(noise=0.002)).parameters["gdl_oxygen_diffusivity"]
    assert found.upper / found.value == pytest.approx(found.value / found.lower)


def test_a_parameter_without_effect_leaves_the_others_their_intervals():
    plain, result = fitted(spectrum_of()), fitted(spectrum_of(), {"cell.exchange_current_density.vary": True})
    found = result.parameters["exchange_current_density"]
    assert (found.status, found.lower, found.upper) == ("undetermined", None, None)
    assert "no effect" in found.reason
    for name in TRUTH:
        assert result.parameters[name].stderr == pytest.approx(plain.parameters[name].stderr, rel=0.01)


def test_parameters_known_only_in_combination_are_named():
    free = {"operation.pressure.vary": True, "cell.gdl_thickness.vary": True, "cell.channel_depth.vary": True}
    result = fitted(spectrum_of(noise=0.002), free | {"operation.oxygen_fraction.vary": True})
    assert "only in combination with" in result.parameters["pressure"].reason
    assert "oxygen_fraction" in result.parameters["pressure"].reason
    assert result.parameters["hfr"].status == "determined"


def test_a_free_thickness_draws_a_warning():
    """Only the oxygen stored in the layer sets it apart, and a blocking electrode has none."""
    free = {"cell.ccl_thickness.vary": True}
    assert "only in combination" in messages(fitted(spectrum_of(), free))["thickness-free"]
    blocking = {"operation.current_density": 0}
    found = fitted(spectrum_of(blocking), blocking | free).parameters["ccl_thickness"]
    assert (found.status, "proton_conductivity" in found.reason) == ("undetermined", True)


@pytest.mark.parametrize("method", ["covariance", "profile"])
def test_a_parameter_on_its_bound_gets_a_one_sided_interval(method):
    result = fitted(spectrum_of(), {"parameters.proton_conductivity.max": 0.015, "fit.intervals": method})
    found = result.parameters["proton_conductivity"]
    assert (found.status, found.value, found.upper, found.stderr) == ("at-bound", 0.015, 0.015, None)
    assert 0.014 < found.lower < 0.015


def test_series_elements_reach_zero():
    spectrum = spectrum_of({"parameters.hfr": 0.0, "parameters.cable_inductance": 0.0}, noise=0.0)
    result = fitted(eisfit.Spectrum(FREQUENCIES, spectrum.impedance - 1e-5 - 1e-9j * FREQUENCIES))
    for name in ("hfr", "cable_inductance"):
        found = result.parameters[name]
        assert (found.status, found.value, found.lower) == ("at-bound", 0.0, 0.0)
        assert found.upper > 0.0


def test_a_loss_too_small_to_see_has_only_a_limit():
    result = fitted(spectrum_of({"parameters.gdl_oxygen_diffusivity": 5.0}))
    found = result.parameters["gdl_oxygen_diffusivity"]
    assert found.status != "determined"
    assert 0.05 < found.lower < 5.0
    assert result.statistics["intervals"] == "profile"


def test_resistances_add_up_and_hold_the_truth():
    parts = fitted(spectrum_of(noise=0.002, seed=1)).resistances
    total = parts.pop("total")
    assert sum(part.value for part in parts.values()) == pytest.approx(total.value, rel=1e-9)
    assert total.lower < 0.24767 < total.upper  # the reference spectrum at 10 mHz
    assert parts["charge_transfer"].lower < 0.031 / 0.4 < parts["charge_transfer"].upper


@pytest.mark.parametrize(
    ("graded", "ratio", "error"),
    [("proton_conductivity", 0.3, 0.05), ("double_layer_capacitance", 3.0, 0.03)],
)
def test_a_profiles_ratio_is_recovered(graded, ratio, error):
    for result in fit_graded_copies(3, graded, ratio):
        found, band = result.parameters[f"{graded}_ratio"], result.profiles[graded]
        assert found.value == pytest.approx(ratio, rel=3 * error)
        assert found.stderr / found.value == pytest.approx(error, rel=0.3)
        assert band["supported"]
        assert band["value"][-1] / band["value"][0] == pytest.approx(found.value)


def test_a_diffusivity_ratio_is_undetermined():
    results = fit_graded_copies(3, "ccl_oxygen_diffusivity", 3.0)
    assert {result.parameters["ccl_oxygen_diffusivity_ratio"].status for result in results} == {
        "undetermined"
    }


def test_a_uniform_layer_does_not_support_a_profile():
    free = {"profiles.proton_conductivity": {"shape": "linear", "ratio": {"vary": True}}}
    plain, result = fitted(spectrum_of()), fitted(spectrum_of(), free)
    assert "profile-not-supported" in messages(result)
    for name in ("aic", "bic"):
        gain = result.statistics[name] - plain.statistics[name]
        assert result.profiles["proton_conductivity"][f"delta_{name}"] == pytest.approx(gain, abs=0.3)


@pytest.mark.parametrize("places", [{"shape": "layers", "edges": [0.4]}, {"shape": "table", "x": [0, 1]}])
def test_factors_are_fitted_with_the_first_one_fixed(places):
    key = "profiles.proton_conductivity"
    spectrum = spectrum_of({key: places | {"factor": [1, 0.4]}}, noise=0.001)
    result = fitted(spectrum, {key: places | {"factor": {"value": [1, 1], "vary": True}}})
    assert result.parameters["proton_conductivity_factor_1"].status == "fixed"
    assert result.parameters["proton_conductivity_factor_2"].value == pytest.approx(0.4, rel=0.1)
    assert "factor-fixed" in messages(result)
