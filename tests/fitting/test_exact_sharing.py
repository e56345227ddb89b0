"""Joint fits of the paper's model, which are plain least squares and so have a second method."""

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import least_squares

import eisfit
from benchmarks.synthetic import FREQUENCIES, without_starts
from eisfit.fitting.search.descent import explore
from eisfit.fitting.search.starts import feasible
from tests.fitting.helpers import TREE, TRUTH, messages, posterior_of, spectrum_of

CATHODE, SERIES = list(TRUTH)[:5], list(TRUTH)[5:]


def series(currents, settings=None, truths=None, noise=0.003):
    conditions = [{"operation.current_density": current} for current in currents]
    truths = truths or [{}] * len(currents)
    spectra = [spectrum_of(one | truths[seed], noise, seed) for seed, one in enumerate(conditions)]
    return spectra, [without_starts(TREE, one | (settings or {})) for one in conditions]


@pytest.mark.parametrize("method", ["covariance", "profile"])
def test_a_current_series_pins_down_the_shared_values(method):
    spectra, configs = series([0.1, 0.4, 0.8, 1.2], {"fit.shared": CATHODE, "fit.intervals": method})
    results = eisfit.fit_joint(spectra, configs)
    singles = list(map(eisfit.fit, spectra, configs))
    for name in CATHODE:
        shared = results[0].parameters[name]
        assert {(one.parameters[name].value, one.parameters[name].upper) for one in results} == {
            (shared.value, shared.upper)
        }
        assert shared.value == pytest.approx(TRUTH[name], abs=3 * shared.stderr)
        alone = [one.parameters[name] for one in singles]
        assert shared.upper - shared.lower < min((one.upper or np.inf) - (one.lower or 0.0) for one in alone)
    assert len({result.parameters["hfr"].value for result in results}) == 4
    assert not results[0].joint["worse_than_separate"]


def test_the_block_solution_equals_one_dense_least_squares():
    spectra, configs = series([0.2, 0.6, 1.0], {"model.cells": 40})
    results = eisfit.fit_joint(spectra, configs)
    noises = [
        np.sqrt(eisfit.fit(*pair).statistics["chi_square"] / 115)
        for pair in zip(spectra, configs, strict=True)
    ]

    def residuals(x):
        parts = []
        for index, (spectrum, config) in enumerate(zip(spectra, configs, strict=True)):
            values = dict(
                zip(TRUTH, np.exp([*x[:5], *x[5 + 2 * index : 7 + 2 * index]]).tolist(), strict=True)
            )
            model = eisfit.simulate(eisfit.load_config(config.tree | {"parameters": values}), FREQUENCIES)
            parts.append((model - spectrum.impedance) / np.abs(spectrum.impedance) / noises[index])
        return np.concatenate(parts).view(float)

    start = np.log([TRUTH[name] for name in CATHODE + SERIES * 3])
    dense = least_squares(residuals, start, diff_step=1e-5)
    errors = np.sqrt(np.diag(np.linalg.inv(dense.jac.T @ dense.jac)))
    found = [results[0].parameters[name] for name in CATHODE]
    found += [result.parameters[name] for result in results for name in SERIES]
    assert np.log([one.value for one in found]) == pytest.approx(dense.x, abs=0.05 * errors.min())
    assert [one.stderr / one.value for one in found] == pytest.approx(errors, rel=0.04)
    assert results[0].defaults["fit.shared"] == CATHODE


def test_sharing_what_differs_is_reported():
    truths = [{"parameters.proton_conductivity": value} for value in (0.014, 0.016, 0.018)]
    results = eisfit.fit_joint(*series([0.2, 0.4, 0.8], {"fit.shared": ["proton_conductivity"]}, truths))
    assert all("sharing-worse" in messages(result) for result in results)


def test_a_blocking_spectrum_joins_one_under_load():
    graded = {"profiles.proton_conductivity": {"shape": "exponential", "ratio": {"value": 0.4, "vary": True}}}
    spectra, configs = series([0.0, 0.4], graded, [graded] * 2)
    blocking, loaded = eisfit.fit_joint(spectra, configs)
    ratio = loaded.parameters["proton_conductivity_ratio"]
    assert ratio == blocking.parameters["proton_conductivity_ratio"]
    assert ratio.value == pytest.approx(0.4, abs=3 * ratio.stderr)
    assert ratio.stderr < eisfit.fit(spectra[1], configs[1]).parameters["proton_conductivity_ratio"].stderr
    assert (blocking.parameters["tafel_slope"].status, blocking.parameters["tafel_slope"].value) == (
        "fixed",
        None,
    )
    assert blocking.profiles["proton_conductivity"]["supported"]


def test_everything_shared_and_a_shared_parameter_without_effect():
    shared = [*TRUTH, "exchange_current_density"]
    results = eisfit.fit_joint(
        *series([0.3, 0.9], {"fit.shared": shared, "cell.exchange_current_density.vary": True})
    )
    assert results[0].parameters["hfr"] == results[1].parameters["hfr"]
    assert results[0].parameters["hfr"].value == pytest.approx(0.039, rel=0.005)
    assert results[0].parameters["exchange_current_density"].status == "undetermined"


def test_a_fixed_quantity_cannot_be_shared():
    with pytest.raises(eisfit.ConfigError, match=r"cell\.channel_depth\.vary"):
        eisfit.fit_joint(*series([0.2, 0.4], {"fit.shared": ["channel_depth"]}))


def test_stated_conditions_make_up_for_a_value_that_has_no_steady_state_within_its_bounds():
    spectrum = spectrum_of({"parameters.gdl_oxygen_diffusivity": 0.0035})
    config = without_starts(
        TREE, {"operation.pressure.vary": True, "parameters.gdl_oxygen_diffusivity.max": 0.002}
    )
    posterior, x = posterior_of(spectrum, config, TRUTH)
    assert posterior.at(x).cost == np.inf
    refitted, _ = explore(posterior, feasible(posterior, x), 0.01)
    assert refitted.cost < np.inf
    assert posterior.values(refitted.x, 0)["pressure"] > 1.5


def test_a_shared_quantity_without_effect_does_not_hide_a_disagreement():
    truths = [{"parameters.tafel_slope": slope} for slope in (0.03, 0.04)]
    idle = {
        "fit.shared": ["tafel_slope", "exchange_current_density"],
        "cell.exchange_current_density.vary": True,
    }
    plain, with_idle = (
        eisfit.fit_joint(*series([0.2, 0.4], settings, truths))[0].joint
        for settings in ({"fit.shared": ["tafel_slope"]}, idle)
    )
    assert plain.p_value < 1e-10
    assert np.log(with_idle.p_value) == pytest.approx(np.log(plain.p_value), rel=0.01)
    # One constraint, and 2 × (122 − 7) degrees of freedom.
    rise = plain.chi_square - plain.separate_chi_square
    assert np.log(plain.p_value) == pytest.approx(stats.f.logsf(rise, 1, 230), rel=0.03)


@pytest.mark.parametrize("name", CATHODE)
def test_the_quantity_that_differs_is_named(name):
    truths = [{}, {f"parameters.{name}": 1.4 * TRUTH[name]}, {}]
    result = eisfit.fit_joint(*series([0.2, 0.5, 0.9], None, truths))[0]
    assert result.joint.differs_most == name
    assert name in messages(result)["sharing-worse"]
