import itertools

import numpy as np
import pytest

import eisfit
from benchmarks.real_cells import SIX, Score, fit_all, holds, quiet_cells
from benchmarks.studies import fit_random_cells
from benchmarks.synthetic import FREQUENCIES, reference_spectrum
from tests.fitting.helpers import EXTENDED, PAPER, REAL, TREE, TRUTH, fitted, messages, spectrum_of

BOTH_MODELS = pytest.mark.parametrize("model", [PAPER, EXTENDED], ids=["paper", "extended"])


@pytest.mark.parametrize("factors", list(itertools.product([0.5, 2.0], repeat=7))[::9])
def test_starts_a_factor_of_two_off(factors):
    starts = {name: value * factor for (name, value), factor in zip(TRUTH.items(), factors, strict=True)}
    spectrum = eisfit.Spectrum(*reference_spectrum("paper-fitted"))
    result = eisfit.fit(spectrum, eisfit.load_config(TREE | {"parameters": starts}))
    assert {name: result.parameters[name].value for name in TRUTH} == pytest.approx(TRUTH, rel=0.01)
    assert result.warnings == ()


@pytest.mark.parametrize("factors", list(itertools.product([0.2, 5.0], repeat=7))[::19])
def test_the_default_fit_does_not_depend_on_the_starts(factors):
    spectrum = spectrum_of(REAL, noise=0.003)
    starts = {
        f"parameters.{name}": value * factor
        for (name, value), factor in zip(TRUTH.items(), factors, strict=True)
    }
    plain, started = fitted(spectrum, EXTENDED), fitted(spectrum, EXTENDED | starts)
    assert started.statistics.chi_square == pytest.approx(plain.statistics.chi_square, rel=0.02)
    for name in SIX:
        assert holds(started.parameters[name], TRUTH[name]), name


def test_the_noise_free_example_gives_its_own_conductivity():
    (result,) = fit_all(quiet_cells(1, noise=0.0, scatter=0.0))
    assert result.parameters["proton_conductivity"].value == pytest.approx(0.009, rel=0.1)


def test_quiet_spectra_do_not_end_in_false_minima():
    cases = quiet_cells(20)
    results = fit_all(cases)
    assert min(Score(cases, results, name).coverage for name in SIX) >= 0.9


def test_more_starts_lengthen_the_search():
    spectrum = spectrum_of(REAL)
    counts = [
        fitted(spectrum, EXTENDED | {"fit.starts": most}).statistics.starts for most in (1, 40, 160, 640)
    ]
    assert counts[0] == 1
    assert all(1.5 * fewer <= more for fewer, more in itertools.pairwise(counts))


@pytest.mark.parametrize(("conductivity", "zone", "grading"), [(2e-3, 0.07, 1.0), (1.5e-3, 0.05, 30.0)])
def test_a_wet_zone_is_not_taken_for_the_whole_layer(conductivity, zone, grading):
    layer = {"proton_conductivity": conductivity, "wet_zone_thickness": zone, "conductivity_grading": grading}
    truth = {
        f"parameters.{name}": value for name, value in (layer | {"double_layer_capacitance": 60}).items()
    }
    low = {"operation.current_density": 0.1}
    found = fitted(spectrum_of(REAL | truth | low, noise=0.002), EXTENDED | low).parameters
    assert holds(found["double_layer_capacitance"], 60)
    assert found["double_layer_capacitance"].value > 30


def test_random_cells_need_no_starts():
    tally = fit_random_cells(40)
    assert (tally.worse_than_truth, tally.with_outliers) == (0, 0)


def test_the_flooded_twin_is_reported_and_held_by_the_intervals():
    result = fitted(spectrum_of(noise=0.02, seed=1))
    rival = result.alternatives[0]
    assert "alternative-solution" in messages(result)
    for name, value in rival["parameters"].items():
        found = result.parameters[name]
        assert (found.lower or 0.0) <= value <= (found.upper or np.inf)


@BOTH_MODELS
def test_row_order_does_not_matter(model):
    spectrum, rows = spectrum_of(), np.random.default_rng(0).permutation(len(FREQUENCIES))
    ordered, shuffled = (
        fitted(spectrum, model),
        fitted(eisfit.Spectrum(FREQUENCIES[rows], spectrum.impedance[rows]), model),
    )
    assert shuffled.to_dict() == ordered.to_dict()
    assert np.array_equal(shuffled.points.model, ordered.points.model[rows])


@BOTH_MODELS
def test_a_start_without_a_steady_state_is_recovered_from(model):
    result = fitted(spectrum_of(noise=0.0), model | {"parameters.gdl_oxygen_diffusivity": 1e-3})
    assert holds(found := result.parameters["gdl_oxygen_diffusivity"], 0.031)
    assert found.value == pytest.approx(0.031, rel=0.01 if model == PAPER else 0.25)
    assert "limiting current" in messages(result)["start-moved"]


@BOTH_MODELS
def test_a_cell_close_to_its_limiting_current(model):
    result = fitted(spectrum_of({"parameters.gdl_oxygen_diffusivity": 0.0032}, noise=0.002), model)
    assert result.parameters["gdl_oxygen_diffusivity"].value == pytest.approx(
        0.0032, rel=0.01 if model == PAPER else 0.05
    )


@pytest.mark.parametrize("entry", [{"value": 1e-3, "vary": False}, {"max": 1e-3}])
def test_no_feasible_point_is_an_error_with_the_limit(entry):
    with pytest.raises(eisfit.NoSteadyStateError, match=r"limiting current is 0\.1289"):
        fitted(spectrum_of(), {"parameters.gdl_oxygen_diffusivity": entry})


@pytest.mark.parametrize(
    ("key", "start", "truth"),
    [
        ("cell.channel_depth", 0.3, 0.1),
        ("operation.stoichiometry", 2.0, 4.0),
        ("parameters.double_layer_exponent", 1.0, 0.9),
    ],
)
def test_other_quantities_can_be_freed(key, start, truth):
    result = fitted(spectrum_of({key: truth}, noise=0.001), {key: {"value": start, "vary": True}})
    assert result.parameters[key.split(".")[1]].value == pytest.approx(truth, rel=0.02)


def test_a_stack_measured_in_ohm():
    stack = {"cell.count": 5}
    spectrum = eisfit.Spectrum(FREQUENCIES, spectrum_of(stack, noise=0.0).impedance * 5 / 76, unit="ohm")
    assert {name: fitted(spectrum, stack).parameters[name].value for name in TRUTH} == pytest.approx(
        TRUTH, rel=0.01
    )
    known = {f"parameters.{name}": {"value": value, "vary": False} for name, value in TRUTH.items()}
    result = fitted(spectrum, stack | known | {"cell.area": {"value": 50, "vary": True}})
    assert result.parameters["area"].value == pytest.approx(76, rel=1e-3)


def test_everything_fixed_just_compares():
    known = {f"parameters.{name}": {"value": value, "vary": False} for name, value in TRUTH.items()}
    result = fitted(spectrum_of(noise=0.01), known)
    assert {one.status for one in result.parameters.values()} == {"fixed"}
    assert result.statistics["rms_relative_residual"] == pytest.approx(0.01 * 2**0.5, rel=0.15)


def test_the_bvp_solver_confirms_a_fit():
    spectrum = eisfit.Spectrum(*(values[::5] for values in reference_spectrum("paper-fitted")))
    result = fitted(spectrum, {"model.solver": "bvp"})
    assert result.statistics["rms_relative_residual"] < 2e-6
    assert {name: result.parameters[name].value for name in TRUTH} == pytest.approx(TRUTH, rel=1e-4)
