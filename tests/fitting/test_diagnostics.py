import re
from dataclasses import replace

import numpy as np
import pytest

import eisfit
from benchmarks.studies import fit_with_wild_points
from benchmarks.synthetic import FREQUENCIES
from tests.fitting.helpers import TREE, TRUTH, fitted, messages, spectrum_of


def changed(spectrum, factor=1.0, added=0.0):
    return replace(spectrum, impedance=spectrum.impedance * factor + added)


def test_wild_points_do_not_pull_the_fit():
    assert fit_with_wild_points(20) == (20, 20)


@pytest.mark.parametrize(
    "wild",
    [{0: 1.5}, {60: 0.5}, {30: 1e-3}, {20: 1.3, 21: 1.3}, {35: 1.2 + 0.9j, 37: 0.9 - 0.9j, 39: 0.9 + 0.3j}],
)
def test_wild_points_at_the_ends_and_side_by_side(wild):
    factor = np.ones(len(FREQUENCIES), complex)
    factor[list(wild)] = list(wild.values())
    result = fitted(changed(spectrum_of(), factor))
    assert np.flatnonzero(result.points.outlier).tolist() == list(wild)
    assert result.statistics["points"] == 61 - len(wild)
    assert fitted(changed(spectrum_of(), factor), {"fit.outliers": False}).statistics["points"] == 61


@pytest.mark.parametrize("noise", [0.0, 0.002])
def test_a_misplaced_channel_arc_loses_no_points_and_is_named(noise):
    result = fitted(spectrum_of({"cell.channel_depth": 0.03}, noise))
    found = messages(result)
    assert result.outliers == ()
    assert re.search(r"from .*Hz to .*Hz.*widened", found["systematic-residuals"])
    assert "cell.channel_depth.vary" in found["free-parameter"]
    assert "model-mismatch" in found
    assert min(result.statistics["interval_widening"].values()) > 1.0


def test_an_inductive_loop_is_recognised_and_its_window_removes_it():
    spectrum = changed(spectrum_of(noise=0.002), added=-0.05 / (1 + 1j * FREQUENCIES / 0.15))
    result = fitted(spectrum)
    limit = re.search(r'min_frequency = "(.*)"', messages(result)["inductive-loop"])[1]
    assert result.outliers == ()
    narrowed = fitted(spectrum, {"data.min_frequency": limit})
    assert "inductive-loop" not in messages(narrowed)
    assert narrowed.statistics["rms_relative_residual"] < 0.5 * result.statistics["rms_relative_residual"]


def test_an_acausal_spectrum_is_blamed_on_the_measurement():
    bump = 1.0 + 0.06 * np.exp(-((np.log10(FREQUENCIES) - 2.5) ** 2) / 0.2)
    assert "suspect-measurement" in messages(fitted(changed(spectrum_of(noise=0.002), bump)))


def test_implausible_values():
    result = fitted(spectrum_of({"parameters.tafel_slope": 0.15}, noise=0.001))
    assert re.match(r"tafel_slope = 1[45]\d mV", messages(result)["implausible-value"])


@pytest.mark.parametrize("factor", [1e-3, 1e3])
def test_a_unit_slip_in_the_data(factor):
    assert "data.impedance_unit" in messages(fitted(changed(spectrum_of(), factor)))["impossible-size"]


def test_the_files_current_is_used_or_compared():
    spectrum = replace(spectrum_of(noise=0.0), dc_current=0.4 * 76)
    operation = {key: value for key, value in TREE["operation"].items() if key != "current_density"}
    result = eisfit.fit(spectrum, eisfit.load_config(TREE | {"operation": operation}))
    assert result.parameters["tafel_slope"].value == pytest.approx(0.031, rel=0.01)
    assert "0.4 A/cm2" in messages(result)["current-from-file"]
    assert "current-mismatch" in messages(fitted(spectrum, {"operation.current_density": 0.5}))
    assert "current-mismatch" not in messages(fitted(spectrum))


@pytest.mark.parametrize("weighting", ["modulus", "unit", "sigma"])
def test_each_weighting_minimises_its_own_sum(weighting):
    sigma = np.abs(spectrum_of().impedance) * np.linspace(0.004, 0.008, 61)
    spectrum = replace(spectrum_of(), sigma_real=sigma, sigma_imag=2 * sigma)
    scale = {"modulus": (np.abs(spectrum.impedance),) * 2, "unit": (1, 1), "sigma": (sigma, 2 * sigma)}[
        weighting
    ]

    def cost(result):
        misfit = result.points.model - spectrum.impedance
        return np.sum((misfit.real / scale[0]) ** 2 + (misfit.imag / scale[1]) ** 2)

    results = {kind: fitted(spectrum, {"fit.weighting": kind}) for kind in ("modulus", "unit", "sigma")}
    assert min(results, key=lambda kind: cost(results[kind])) == weighting
    assert results[weighting].statistics["chi_square"] == pytest.approx(cost(results[weighting]), rel=1e-4)
    assert results[weighting].parameters["hfr"].value == pytest.approx(TRUTH["hfr"], rel=0.02)


def test_what_cannot_be_fitted():
    with pytest.raises(eisfit.FitError, match="standard deviations"):
        fitted(spectrum_of(), {"fit.weighting": "sigma"})
    with pytest.raises(eisfit.FitError, match=r"3 points .* 7 free parameters.*data\.min_frequency"):
        fitted(spectrum_of(), {"data.min_frequency": 6000})
    with pytest.raises(eisfit.ConfigError, match="outside its bounds"):
        fitted(spectrum_of(), {"parameters.tafel_slope": "400 mV"})
    with pytest.raises(eisfit.ConfigError, match=r"cell\.area is needed"):
        eisfit.fit(replace(spectrum_of(), unit="ohm"), eisfit.load_config(TREE | {"cell": {}}))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("count", [4, 15])
def test_nonsense_gets_a_warning_and_no_crash(seed, count):
    real, imag = np.random.default_rng(seed).normal(0.0, 0.1, (2, count))
    result = fitted(eisfit.Spectrum(np.logspace(4, -1, count), real + 1j * imag))
    assert "poor-fit" in messages(result)
