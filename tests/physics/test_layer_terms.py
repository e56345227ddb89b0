"""The wet zone, the grading, the film and the eddy loss, in all that the model gives."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import eisfit
from benchmarks.richer_model import Extras, cathode_impedance
from benchmarks.studies import FINE_MESH, WIDE_BAND, largest_error
from benchmarks.synthetic import FREQUENCIES, reference_spectrum, reference_tree
from eisfit.output.plots.steady_state import steady_state_figure
from eisfit.physics.losses import split_impedance
from eisfit.physics.operating_state import operating_state
from tests.physics.helpers import split_resistance
from tests.physics.measure_terms import BVP, KINDS, cell_with_terms, errors_with_terms

BARE = {"parameters.hfr": 0, "parameters.cable_inductance": 0}
GRADED = {"parameters.wet_zone_thickness": 0.1, "parameters.conductivity_grading": 0.2}
FILM = {"parameters.film_resistance": 0.5}
CHARGE = 4 * 96485.33 * 0.21 * (1.5 - 0.5 * 0.47416) / (83.14463 * 353.15)  # 4F c_ref of paper-fitted


def cell(settings=None):
    return eisfit.load_config(reference_tree("paper-fitted"), settings)


def steady(config):
    return operating_state(config.cell, config.method)


def resistivity(x):
    """Of GRADED, over its mean."""

    def shape(x):
        return (1.01 - np.exp(-((x / 0.1) ** 2))) / 0.2**x

    return shape(x) / quad(shape, 0, 1)[0]


@pytest.mark.parametrize("kind", KINDS)
def test_random_cells_against_the_bvp_solver(kind):
    assert errors_with_terms(KINDS[kind], 2, BVP, [0.1, 30.0, 1e4], seed=20).max() < 1e-3


@pytest.mark.parametrize("kind", KINDS)
def test_random_cells_against_a_fine_mesh(kind):
    assert errors_with_terms(KINDS[kind], 12, FINE_MESH, WIDE_BAND[::3], seed=21).max() < 1e-3


@pytest.mark.parametrize("kind", KINDS)
def test_dc_resistance_is_the_slope_of_the_steady_state_at_constant_flow(kind):
    random = np.random.default_rng(22)
    for tree in (cell_with_terms(KINDS[kind], random) for _ in range(4)):
        current, supply = (tree["operation"][name] for name in ("current_density", "stoichiometry"))
        above, below = (
            {"operation.current_density": current * factor, "operation.stoichiometry": supply / factor}
            for factor in (1.0001, 0.9999)
        )
        high, low = (steady(eisfit.load_config(tree, one)).overpotential[0, 0] for one in (above, below))
        assert eisfit.simulate(tree, 0.0) == pytest.approx((high - low) / (2e-4 * current), rel=1e-3)


def test_finite_volumes_agree():
    expected = cathode_impedance(cell(GRADED | BARE).cell, Extras(film_resistance=0.5), FREQUENCIES)
    assert largest_error(eisfit.simulate(cell(GRADED | FILM | BARE), FREQUENCIES), expected) < 5e-3
    for one_only in (GRADED, FILM):
        assert largest_error(eisfit.simulate(cell(one_only | BARE), FREQUENCIES), expected) > 0.02


def test_with_all_off_it_is_the_papers_model():
    off = {"wet_zone_thickness": 0, "conductivity_grading": 1, "film_resistance": 0, "cable_time_constant": 0}
    frequency, expected = reference_spectrum("paper-fitted")
    found = eisfit.simulate(cell({f"parameters.{name}": value for name, value in off.items()}), frequency)
    assert np.array_equal(found, eisfit.simulate(cell(), frequency))
    assert largest_error(found, expected) < 1e-3


def test_the_eddy_loss_is_a_resistor_beside_the_inductance():
    ideal, resistor = 2j * np.pi * FREQUENCIES * 17e-9 * 76, 17e-9 * 76 / 5e-6
    lossy = eisfit.simulate(cell({"parameters.cable_time_constant": "5 us"}), FREQUENCIES)
    assert lossy - eisfit.simulate(cell(), FREQUENCIES) == pytest.approx(
        1 / (1 / ideal + 1 / resistor) - ideal
    )


def test_the_film_alone_limits_the_current():
    free = {f"parameters.{layer}_oxygen_diffusivity": "1e4 cm2/s" for layer in ("ccl", "gdl")}
    free |= BARE | FILM | {"parameters.proton_conductivity": "1e4 S/cm", "operation.stoichiometry": math.inf}
    limit = CHARGE / 0.5
    near = cell(free | {"operation.current_density": 0.9 * limit})
    assert eisfit.simulate(near, 0.0) == pytest.approx(0.031 / (0.9 * limit) / (1 - 0.9), rel=1e-3)
    with pytest.raises(eisfit.NoSteadyStateError, match="film_resistance"):
        eisfit.simulate(cell(free | {"operation.current_density": 1.01 * limit}), 0.0)


def test_at_low_current_the_resistances_have_their_closed_forms():
    config = cell(GRADED | FILM | {"operation.current_density": 1e-3})
    parts = split_resistance(config.cell, config.method)
    line = 1e-3 / 0.016 * quad(lambda x: resistivity(x) * (1 - x) ** 2, 0, 1)[0]
    assert parts["proton_transport"] == pytest.approx(line, rel=2e-3)
    assert parts["ccl_oxygen_transport"] == pytest.approx(0.031 / CHARGE * (1e-3 / 2.7e-4 + 0.5), rel=5e-3)


def test_each_term_goes_to_its_own_part_of_the_impedance():
    def parts(settings):
        config = cell(BARE | settings)
        found = split_impedance(config.cell, config.method, FREQUENCIES)
        assert sum(found.values()) == pytest.approx(eisfit.simulate(config, FREQUENCIES), rel=1e-9)
        return found

    plain, graded, both = parts({}), parts(GRADED), parts(GRADED | FILM)
    assert both["charge_transfer"] == pytest.approx(
        1 / (0.4 / 0.031 + 2j * np.pi * FREQUENCIES * 0.02), rel=1e-4
    )
    assert both["proton_transport"] == pytest.approx(graded["proton_transport"], rel=1e-6)
    assert graded["proton_transport"][-1].real < 0.7 * plain["proton_transport"][-1].real
    assert both["ccl_oxygen_transport"][-1].real > 1.1 * graded["ccl_oxygen_transport"][-1].real


def test_the_steady_state_and_its_plot_have_the_terms():
    state = steady(cell(GRADED | FILM))
    assert 1e-3 * np.trapezoid(state.reaction_rate, state.x) == pytest.approx(state.current_density, rel=2e-3)
    x, shown = steady_state_figure(state).axes[-1].lines[0].get_data()
    assert shown == pytest.approx(16.0 / resistivity(x))
