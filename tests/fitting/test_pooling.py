"""Joint fits with the default model, and what counts as evidence."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import eisfit
from benchmarks.joint import TARGETS, fit_states
from benchmarks.real_cells import SIX, Score, ends, holds, span
from benchmarks.series import imperfect_series
from benchmarks.synthetic import FREQUENCIES, noisy
from tests.fitting.helpers import (
    EXTENDED,
    REAL,
    TREE,
    TRUTH,
    fitted,
    messages,
    real_series,
    spectrum_of,
)


def test_series_with_ribs_and_drift_are_found_and_covered():
    cases = imperfect_series(15, seed=1, ages=("fresh",))
    results = fit_states(cases)
    # The noise is 0.42 %. At 0.1 A/cm² a fast oxide is no series element, and may be left as misfit.
    misfits = sorted(result.statistics.rms_relative_residual for result in results)
    assert misfits[-3] < 0.007 and misfits[-1] < 0.012
    for name in TARGETS:
        assert Score(cases, results, name).coverage >= stats.binom.ppf(0.001, 15, 0.9) / 15, name
    assert Score(cases, results, "tafel_slope").error < 0.03


def test_three_currents_narrow_the_cells_values():
    spectra, configs = real_series()
    results, singles = eisfit.fit_joint(spectra, configs), list(map(eisfit.fit, spectra, configs))
    for name in SIX:
        assert holds(results[0].cell_values[name], TRUTH[name]), name
    for name in ("tafel_slope", "proton_conductivity", "ccl_oxygen_diffusivity"):
        assert span(results[0].cell_values[name]) < np.median([span(one.parameters[name]) for one in singles])
    assert not results[0].joint.worse_than_separate


def moving_gdl(settings=None):
    truths = [{"parameters.gdl_oxygen_diffusivity": value} for value in (0.031, 0.022, 0.012)]
    return eisfit.fit_joint(*real_series(truths, settings)), (0.031, 0.022, 0.012)


@pytest.mark.parametrize("settings", [None, {"fit.separate": ["gdl_oxygen_diffusivity"]}])
def test_a_quantity_that_moves_with_the_current_is_followed(settings):
    results, truths = moving_gdl(settings)
    assert max(result.statistics.rms_relative_residual for result in results) < 0.0055
    for result, truth in list(zip(results, truths, strict=True))[1:]:
        assert result.parameters["gdl_oxygen_diffusivity"].value == pytest.approx(truth, rel=0.15)
    assert ("gdl_oxygen_diffusivity" in results[0].joint.pooled) == (settings is None)
    assert settings or "gdl_oxygen_diffusivity" in messages(results[0])["varies-with-current"]


def test_what_is_shared_has_one_value_and_is_blamed_if_it_cannot():
    results, _ = moving_gdl({"fit.shared": ["gdl_oxygen_diffusivity"]})
    assert len({result.parameters["gdl_oxygen_diffusivity"].value for result in results}) == 1
    assert "take it out of fit.shared" in messages(results[0])["sharing-worse"]
    assert results[0].joint.differs_most == "gdl_oxygen_diffusivity"


def test_a_stated_uncertainty_is_not_averaged_away():
    """The spectra say next to nothing about a film this thin, so its interval is the stated one."""
    stated = {"parameters.film_resistance": {"value": 0.1, "uncertainty": "2 %"}}
    results = eisfit.fit_joint(*real_series(settings=stated))
    assert ends(results[0].cell_values["film_resistance"]) == pytest.approx((0.096, 0.104), abs=6e-4)
    assert all(span(result.parameters["film_resistance"]) < 1.15 for result in results)


@pytest.mark.parametrize(
    ("key", "values", "says"),
    [
        (
            "parameters.tafel_slope",
            [{"value": b, "uncertainty": "1 %"} for b in (0.03, 0.04, 0.03)],
            "contradict",
        ),
        ("fit.confidence", [0.95, 0.68, 0.95], "fit.confidence differs"),
    ],
)
def test_configs_that_disagree_are_refused(key, values, says):
    spectra, configs = real_series()
    configs = [eisfit.load_config(one.tree, {key: value}) for one, value in zip(configs, values, strict=True)]
    with pytest.raises(eisfit.ConfigError, match=says):
        eisfit.fit_joint(spectra, configs)


def test_the_same_points_twice_count_once():
    spectra, configs = real_series()
    once, twice = eisfit.fit_joint(spectra, configs), eisfit.fit_joint(spectra * 2, configs * 2)
    assert [one.parameters for one in twice] == [one.parameters for one in once] * 2
    assert "repeated-data" in messages(twice[4])
    doubled = replace(
        spectra[1], frequency_hz=np.tile(FREQUENCIES, 2), impedance=np.tile(spectra[1].impedance, 2)
    )
    repeated = eisfit.fit(doubled, configs[1])
    for name, single in eisfit.fit(spectra[1], configs[1]).parameters.items():
        assert ends(repeated.parameters[name]) == pytest.approx(ends(single), rel=1e-3), name
    assert "61 rows" in messages(repeated)["repeated-data"]


def test_denser_points_do_not_make_a_misfit_go_away():
    """Independent errors would halve the standard error for four times the points."""
    config, errors = real_series()[1][2], []
    for count in (60, 240):
        frequency = np.logspace(4, -1, count)
        clean = eisfit.simulate(
            eisfit.load_config(TREE, REAL | {"operation.current_density": 1.0}), frequency
        )
        measured = noisy(clean * (1 + 0.004 * np.sin(np.log(frequency))), 0.001, np.random.default_rng(0))
        result = eisfit.fit(eisfit.Spectrum(frequency, measured), config)
        errors.append(result.resistances["total"].stderr)
    assert errors[1] == pytest.approx(errors[0], rel=0.1)


@pytest.mark.parametrize("model", ["paper", "extended"])
@pytest.mark.parametrize(
    "idle",
    [
        {"operation.temperature.uncertainty": "0.001 K"},
        {"parameters.tafel_slope": {"min": 0.008, "max": 0.2}, "parameters.hfr.max": 1.0},
    ],
)
def test_a_negligible_doubt_or_a_far_bound_changes_nothing(model, idle):
    spectrum = spectrum_of(REAL if model == "extended" else None)
    plain, other = (fitted(spectrum, {"fit.model": model} | more).parameters for more in ({}, idle))
    for name in SIX:
        assert ends(other[name]) == pytest.approx(ends(plain[name]), rel=0.02), name
        assert other[name].status == plain[name].status, name
        assert other[name].from_data == pytest.approx(plain[name].from_data, abs=0.02), name


def test_a_huge_anode_is_an_alarm_and_puts_the_cathode_in_doubt():
    """A steeply graded layer gives the same arc, so either may be the term that is named."""
    anode = {"parameters.anode_resistance": 0.9, "parameters.anode_time_constant": 1e-3}
    result = fitted(spectrum_of(REAL | anode, noise=0.002), EXTENDED)
    assert "large-term" in {warning.code for warning in result.warnings}
    assert {result.parameters[name].status for name in (*SIX[:5], "anode_resistance")} == {"undetermined"}
    followers = (result.derived["capacitance"], result.resistances["gdl"], result.losses["transport"])
    assert {one.status for one in followers} == {"undetermined"}
