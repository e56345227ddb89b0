"""Values known from other methods, and the catalyst's activities."""

import math
from functools import cache
from pathlib import Path

import pytest

import eisfit
from tests.cli.helpers import FIT, copies, stored
from tests.fitting.helpers import REAL, TREE, TRUTH, messages, real_series

TRUE_OXYGEN = (
    TREE["cell"]["gdl_thickness"] / TRUTH["gdl_oxygen_diffusivity"]
    + TREE["cell"]["ccl_thickness"] / (3.0 * TRUTH["ccl_oxygen_diffusivity"])
    + REAL["parameters.film_resistance"]
)


def known(name, value, uncertainty):
    return {f"known.{name}": {"value": value, "uncertainty": uncertainty}}


def middle(settings=None):
    spectra, configs = real_series(settings=settings)
    return eisfit.fit(spectra[1], configs[1])


plain = cache(middle)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("oxygen_resistance", TRUE_OXYGEN),
        ("proton_resistance", TREE["cell"]["ccl_thickness"] / TRUTH["proton_conductivity"]),
        ("tafel_slope_per_decade", TRUTH["tafel_slope"] * math.log(10.0)),
        ("hfr", TRUTH["hfr"]),
    ],
)
def test_a_true_value_gives_the_quantity_that_it_names_its_interval(name, value):
    result = middle(known(name, value, "0.3 %"))
    found = (result.parameters | result.derived)[name]
    assert (found.lower, found.upper) == pytest.approx((0.994 * value, 1.006 * value), rel=0.003)
    assert found.status == "determined" and "known-conflict" not in messages(result)


def test_a_larger_capacitance_raises_the_reported_one_and_is_a_conflict_if_it_is_sure():
    alone = plain().derived["capacitance"].value
    loose = middle(known("capacitance", f"{1.2e3 * alone} mF/cm²", "20 %"))
    assert alone < loose.derived["capacitance"].value < 1.2 * alone and "known-conflict" not in messages(
        loose
    )
    sure = middle(known("capacitance", 1.6 * alone, "2 %"))
    assert "the spectra alone give" in messages(sure)["known-conflict"]


def test_a_polarisation_curves_slope_sets_the_steady_states_and_leaves_the_spectrums():
    result = middle(known("dc_tafel_slope_per_decade", "65 mV/decade", "2 %"))
    found, channel = result.derived["dc_tafel_slope_per_decade"], result.losses["channel"]
    assert (found.value, found.stderr, found.status) == (
        pytest.approx(0.065),
        pytest.approx(0.0013),
        "determined",
    )
    assert result.parameters == plain().parameters
    steep = middle(known("dc_tafel_slope_per_decade", "195 mV/decade", "2 %"))
    assert steep.losses["channel"].value == pytest.approx(3.0 * channel.value, rel=0.1)
    assert "known-conflict" in messages(steep)


def test_an_hfr_with_a_stated_uncertainty_stays_determined():
    result = middle({"parameters.hfr": {"value": TRUTH["hfr"], "uncertainty": "1 %"}})
    assert result.parameters["hfr"].status == "determined"


def test_one_value_counts_once_in_a_joint_fit_and_in_a_campaign():
    spectra, configs = real_series(settings=known("hfr", TRUTH["hfr"], "0.5 %"))
    assert eisfit.fit_joint(spectra, configs)[1].parameters["hfr"].stderr > 0.004 * TRUTH["hfr"]
    others = [eisfit.Spectrum(one.frequency_hz, 1.001 * one.impedance) for one in spectra]
    results = eisfit.fit_campaign(spectra + others, configs * 2, series=[0, 0, 0, 1, 1, 1])
    hfr = results[1].parameters["hfr"]
    assert 0.005 < hfr.stderr / TRUTH["hfr"] < 0.005 * math.sqrt(2.0)  # the mean's, or a state's on its own
    assert hfr.value == pytest.approx(TRUTH["hfr"], rel=0.005)


def test_a_column_gives_each_spectrum_its_value_and_a_result_keeps_it(run):
    copies("b.csv")
    Path("c.csv").write_text("file,known.hfr (mohm cm2)\na.csv,500\nb.csv,\n")
    run(*FIT, "--conditions", "c.csv", "--set", "known.hfr.uncertainty=2 %")
    assert "known-conflict" in [one["code"] for one in stored("a")["warnings"]]
    assert eisfit.load_config("eisfit-results/a.json").known == {"hfr": (0.5, 0.02)}
    assert "known" not in stored("b")["config"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"known.capacitance": 30}, 'Did you mean "30 mF/cm2"'),
        ({"known.capacitence": "30 mF/cm2"}, "did you mean known.capacitance"),
        ({"known.stoichiometry": 3}, "did you mean operation.stoichiometry"),
        ({"known.kinetic_current_density": "7 mA/cm2"}, "follows from voltages"),
        ({"known.hfr": {"value": 0.05, "vary": False}}, "a value and an uncertainty"),
        (known("capacitance", "30 mF/cm2", 5), "does not suit the value"),
        ({"cell.platinum_loading": 400}, "not credible"),
    ],
)
def test_a_slip_is_refused_with_its_mend(settings, words):
    with pytest.raises(eisfit.ConfigError, match=words):
        eisfit.load_config(TREE, settings)


def test_the_activities_are_the_kinetic_current_per_platinum():
    catalyst = {"cell.platinum_loading": "400 µgPt/cm²", "cell.ecsa": "50 m2/g"}
    assert "mass_activity" not in middle(catalyst).derived
    result = middle(catalyst | {"operation.cell_voltage": 0.7})
    current, mass, specific = (
        result.derived[name] for name in ("kinetic_current_density", "mass_activity", "specific_activity")
    )
    assert (mass.value, mass.upper) == pytest.approx((current.value / 0.4, current.upper / 0.4))
    assert specific.value == pytest.approx(current.value / 200.0)  # cm² of platinum for each cm²
    assert "0.9 V" in messages(result)["activity-extrapolated"]


def test_a_value_in_another_unit_leaves_nothing_determined():
    result = middle({"operation.temperature": "80 K"})
    assert "determined" not in {one.status for one in result.derived.values()}
