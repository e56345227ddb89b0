"""The default model: its terms and priors, on synthetic cells that the paper's model does not describe."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import eisfit
from benchmarks.imperfect import imperfect_cells
from benchmarks.real_cells import SIX, Score, clean_copies, ends, fit_all, holds, span
from benchmarks.synthetic import FREQUENCIES, without_starts
from eisfit.config.quantities import QUANTITIES
from tests.fitting.helpers import (
    EXTENDED,
    PAPER,
    REAL,
    TERMS,
    TREE,
    TRUTH,
    fitted,
    messages,
    real_series,
    spectrum_of,
)

STORED = Path(__file__).parents[1] / "fixtures/results-v1/synthetic-graded.json"


def test_imperfect_cells_are_found_and_covered():
    cases = imperfect_cells(40)
    results = fit_all(cases)
    assert Score(cases, results, "tafel_slope").error < 0.1
    for name in SIX:
        assert Score(cases, results, name).coverage >= stats.binom.ppf(0.001, 40, 0.95) / 40, name
    for found in (result.parameters[name] for result in results for name in SIX):
        assert found.status != "determined" or (span(found) < 3 and found.from_data >= 0.5)


@pytest.mark.parametrize("slope", [0.02, 0.09])
def test_good_data_overrule_the_prior(slope):
    """One spectrum, however quiet, leaves the slope open by its misfit. Three currents do not."""
    result = fitted(spectrum_of(TERMS | {"parameters.tafel_slope": slope}, noise=0.0005), EXTENDED)
    assert holds(result.parameters["tafel_slope"], slope)
    assert result.parameters["tafel_slope"].value == pytest.approx(slope, rel=0.14)
    joint = eisfit.fit_joint(*real_series([{"parameters.tafel_slope": slope}] * 3))[1]
    assert joint.parameters["tafel_slope"].value == pytest.approx(slope, rel=0.05)
    assert any(
        n.code == "prior-conflict" and "tafel_slope" in n.message for n in joint.notes + joint.warnings
    )


def test_every_term_is_found_without_a_start():
    """One spectrum does not tell the anode from the layer's grading, so those are only covered."""
    result = fitted(spectrum_of(REAL, noise=0.0), EXTENDED)
    truth = {key.partition(".")[2]: value for key, value in REAL.items()} | TRUTH
    assert [name for name, value in truth.items() if not holds(result.parameters[name], value)] == []
    for name in ("relaxation_resistance", "relaxation_time", "double_layer_exponent", "cable_exponent"):
        assert result.parameters[name].value == pytest.approx(truth[name], rel=0.05), name
    errors = {name: abs(result.parameters[name].value / value - 1.0) for name, value in TRUTH.items()}
    assert errors.pop("ccl_oxygen_diffusivity") < 0.3 and max(errors.values()) < 0.22
    assert errors["tafel_slope"] < 0.11 and errors["hfr"] < 0.05
    assert result.statistics.rms_relative_residual < 6e-4 and result.warnings == ()
    parts = dict(result.resistances)
    total, loop = parts.pop("total"), parts["relaxation"]
    assert sum(part.value for part in parts.values()) == pytest.approx(total.value, rel=1e-9)
    assert loop.lower < -0.03 < loop.upper < 0.0


def test_an_anode_arc_in_the_papers_model_has_its_fit_interval_and_resistance():
    anode = {"parameters.anode_resistance": 0.02, "parameters.anode_time_constant": 1e-4}
    result = fitted(spectrum_of(anode, noise=0.001), {"parameters.anode_resistance.vary": True})
    for found in (result.parameters["anode_resistance"], result.resistances["anode"]):
        assert found.status == "determined"
        assert 0.017 < found.lower < 0.02 < found.upper < 0.023
    assert holds(result.parameters["anode_time_constant"], 1e-4)
    assert holds(result.resistances["total"], 0.24767 + 0.02)  # the reference spectrum at 10 mHz


def test_a_spectrum_without_terms_is_near_and_covered():
    cases = clean_copies(20)
    results = fit_all(cases)
    assert Score(cases, results, "tafel_slope").span < 1.75
    errors = {name: Score(cases, results, name).error for name in SIX}
    assert errors.pop("double_layer_capacitance") < 0.23 and max(errors.values()) < 0.13
    assert errors["tafel_slope"] < 0.09 and errors["hfr"] < 0.02
    assert min(Score(cases, results, name).coverage for name in SIX) >= 0.9


def test_a_plain_value_fixes_a_term_and_zero_turns_it_off():
    settings = {"parameters.anode_resistance": 0, "cell.gdl_porosity": 0.7, "parameters.cable_exponent": 0.94}
    found = fitted(spectrum_of(TERMS), EXTENDED | settings).parameters
    assert {found[name].status for name in ("anode_resistance", "anode_time_constant", "cable_exponent")} == {
        "fixed"
    }
    assert (found["anode_time_constant"].value, found["cable_exponent"].value) == (None, 0.94)
    assert found["ccl_porosity"].status != "fixed"


def test_a_term_that_the_window_cannot_feel_stays_off():
    result = fitted(spectrum_of(), EXTENDED | {"data.min_frequency": 30})
    assert (result.parameters["relaxation_resistance"].status, result.resistances["relaxation"].value) == (
        "fixed",
        0.0,
    )


def test_a_value_that_the_data_leave_to_the_prior_says_so():
    """The reaction's arc is at 5 Hz here, so a spectrum from 300 Hz up holds next to nothing of it."""
    low = {"operation.current_density": 0.02}
    result = fitted(spectrum_of(TERMS | low), EXTENDED | low | {"data.min_frequency": 300})
    slope = result.parameters["tafel_slope"]
    assert (slope.status, slope.from_data < 0.2) == ("undetermined", True)
    assert slope.value == pytest.approx(8.314 * 353.15 / 96485 / math.sqrt(0.5), rel=0.15)
    assert 2.5 < span(slope) < 5.5
    assert "eisfit suggest" in messages(result)["undetermined"]
    assert not any(
        one.term and name in messages(result)["undetermined"].split("trades")[0]
        for name, one in QUANTITIES.items()
    )


@pytest.mark.parametrize("model", ["paper", "extended"])
def test_a_diffusivity_too_fast_to_matter_has_no_upper_limit(model):
    """The worst of 60 noisy copies of a cell with 0.01 cm²/s."""
    config = without_starts(TREE, {"cell.area": 25}, model)
    result = eisfit.fit(
        eisfit.read_spectrum(Path(__file__).parent / "cases/synthetic-fast-ccl-diffusion.csv"), config
    )
    found = result.parameters["ccl_oxygen_diffusivity"]
    assert (found.status, found.upper, found.lower < 0.01) == ("undetermined", None, True)
    assert result.derived["ccl_oxygen_resistance"].lower is None


@pytest.mark.parametrize("uncertainty", ["20 %", "2 um"])
def test_doubt_about_the_thickness_goes_into_the_values_per_volume(uncertainty):
    """An H2/N2 spectrum fixes C·l and σ/l alone, so the errors add in quadrature."""
    blocking = {"operation.current_density": 0}
    spectrum = spectrum_of(blocking)
    exact, doubted = (
        fitted(spectrum, blocking | more) for more in ({}, {"cell.ccl_thickness.uncertainty": uncertainty})
    )
    for name in ("double_layer_capacitance", "proton_conductivity"):
        before, after = (
            result.parameters[name].stderr / result.parameters[name].value for result in (exact, doubted)
        )
        assert after == pytest.approx(math.hypot(before, 0.2), rel=0.01)
    assert span(doubted.derived["proton_resistance"]) == pytest.approx(
        span(exact.derived["proton_resistance"]), rel=0.01
    )
    assert doubted.warnings == ()


def test_doubt_about_the_current_goes_into_the_tafel_slope():
    """With oxygen to spare and little ohmic drop, a spectrum fixes only b/J."""
    plain = {"operation.stoichiometry": math.inf, "operation.current_density": 0.02}
    plain |= {
        f"parameters.{where}_oxygen_diffusivity": {"value": 1, "vary": False} for where in ("ccl", "gdl")
    }
    result = fitted(spectrum_of(plain, noise=0.001), plain | {"operation.current_density.uncertainty": "5 %"})
    slope = result.parameters["tafel_slope"]
    assert slope.stderr / slope.value == pytest.approx(0.05, rel=0.02)


@pytest.mark.parametrize(
    ("entry", "says"),
    [
        ({"uncertainty": "0 %"}, "above 0"),
        ({"uncertainty": 2}, "bare unit"),
        ({"uncertainty": "5 %", "vary": False}, "Keep one"),
    ],
)
def test_a_wrong_uncertainty(entry, says):
    with pytest.raises(eisfit.ConfigError, match=says):
        eisfit.load_config(TREE, {"cell.ccl_thickness": {"value": "10 um"} | entry})


def test_an_uncertainty_of_the_temperature_is_a_difference():
    config = eisfit.load_config(TREE, {"operation.temperature.uncertainty": "2 degC"})
    assert eisfit.load_config(config.resolved()).settings["temperature"].uncertainty.absolute(
        353.15
    ) == pytest.approx(2)


def test_a_leak_is_fitted_and_a_crossover_current_means_h2_n2():
    spectrum = spectrum_of(
        {"operation.current_density": 0, "parameters.leak_conductance": 0.004}, noise=0.002
    )
    result = fitted(spectrum, EXTENDED | {"operation.current_density": "2 mA/cm2"})
    assert "H2/N2" in messages(result)["crossover-current"]
    assert holds(result.parameters["leak_conductance"], 0.004)
    assert result.parameters["leak_conductance"].value == pytest.approx(0.004, rel=0.05)
    low_load = {"operation.current_density": "5 mA/cm2"}
    assert "crossover-current" not in messages(fitted(spectrum_of(low_load), EXTENDED | low_load))


def test_derived_values_follow_their_parameters():
    result = fitted(spectrum_of(TERMS, noise=0.001), EXTENDED)
    slope, per_decade = result.parameters["tafel_slope"], result.derived["tafel_slope_per_decade"]
    assert ends(per_decade) == pytest.approx(np.log(10) * np.array(ends(slope)))
    assert result.derived["gdl_oxygen_resistance"].upper == pytest.approx(
        0.0235 / result.parameters["gdl_oxygen_diffusivity"].lower
    )
    assert holds(result.derived["capacitance"], 0.02 * (0.4 / 0.031 / 0.02) ** (1 - 1 / 0.92))


def test_a_stored_result_repeats_with_its_own_model():
    assert eisfit.load_config(STORED).fit.model == PAPER["fit.model"]
    result = fitted(spectrum_of(TERMS), EXTENDED)
    again = eisfit.fit(spectrum_of(TERMS), eisfit.load_config(json.loads(json.dumps(result.config))))
    assert again.parameters == result.parameters


def test_a_spectrum_that_a_joint_fit_misses_spoils_its_partners():
    spectra, configs = real_series()
    spectra[0] = replace(spectra[0], impedance=spectra[0].impedance * (1 + 0.3 * np.sin(np.log(FREQUENCIES))))
    assert [result.usable for result in eisfit.fit_joint(spectra, configs)] == [False] * 3


def test_a_stored_joint_result_says_so_when_it_is_reused(tmp_path):
    spectra, configs = real_series()
    path = tmp_path / "a.json"
    path.write_text(json.dumps(eisfit.fit_joint(spectra, configs)[0].to_dict()))
    stored = eisfit.load_config(path)
    assert "fitted alone" in messages(eisfit.fit(spectra[0], stored))["joint-config"]
    assert "All spectra" in messages(eisfit.fit_joint(spectra[:1] * 2, stored)[0])["joint-config"]
    each = [eisfit.load_config(path, {"operation.current_density": current}) for current in (0.15, 0.5, 1.0)]
    assert "joint-config" not in messages(eisfit.fit_joint(spectra, each)[0])


def test_at_the_limiting_current_no_fitted_part_passes_for_fixed_or_has_ends_that_are_no_numbers():
    cell = eisfit.load_config(TREE, REAL | {"parameters.gdl_oxygen_diffusivity": 0.004}).cell
    brink = {"operation.current_density": (1 - 1e-5) * cell.limiting_current_density}
    truth = REAL | brink | {"parameters.gdl_oxygen_diffusivity": 0.004}
    result = fitted(spectrum_of(truth, noise=0.003), EXTENDED | brink)
    for name, part in [*result.resistances.items(), *result.losses.items()]:
        assert part.status != "fixed", name
        assert not np.isnan(ends(part)).any(), name


def test_a_conductivity_that_rests_on_an_extreme_shape_is_not_determined():
    shape = {"parameters.conductivity_grading": 300, "parameters.proton_conductivity": 0.002}
    result = eisfit.fit_joint(*real_series([shape] * 3))[1]
    assert "conductivity_grading" in messages(result)["large-term"]
    assert "conductivity_grading" in result.parameters["proton_conductivity"].reason
    assert result.derived["proton_resistance"].status == "undetermined"
