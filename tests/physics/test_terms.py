"""The terms that real cells need, against closed forms and two other solvers."""

import math

import numpy as np
import pytest
from scipy.integrate import quad

import eisfit
from benchmarks.richer_model import Extras, cathode_impedance
from benchmarks.studies import largest_error
from benchmarks.synthetic import FREQUENCIES, reference_tree
from eisfit.physics.derived import derived_values
from eisfit.physics.losses import split_impedance
from eisfit.physics.profiles import Profile
from tests.physics.helpers import split_resistance

S = 2j * np.pi * FREQUENCIES
POROUS = {"cell.gdl_porosity": 0.6, "cell.ccl_porosity": 0.35, "parameters.double_layer_exponent": 0.9}
SERIES = {
    "parameters.relaxation_resistance": "30 mohm cm2",
    "parameters.relaxation_time": "0.7 s",
    "parameters.anode_resistance": "6 mohm cm2",
    "parameters.anode_time_constant": "0.2 ms",
    "parameters.cable_exponent": 0.9,
}
BLOCKING = {"operation.current_density": 0, "parameters.leak_conductance": "4 mS/cm2"}
BARE = {"parameters.hfr": 0, "parameters.cable_inductance": 0}


def cell(settings=None):
    return eisfit.load_config(reference_tree("paper-fitted"), settings)


def test_series_terms_are_their_formulas():
    omega0 = 2e3 * np.pi
    cable = 17e-9 * 76 * (omega0 * (S / omega0) ** 0.9 - S)
    added = eisfit.simulate(cell(SERIES), FREQUENCIES) - eisfit.simulate(cell(), FREQUENCIES)
    assert added == pytest.approx(0.006 / (1 + 2e-4 * S) - 0.03 / (1 + 0.7 * S) + cable, abs=1e-12)


def test_terms_that_are_off_give_the_papers_impedance():
    off = {"parameters.anode_resistance": 0, "parameters.relaxation_resistance": 0, "cell.gdl_porosity": 1}
    assert np.array_equal(eisfit.simulate(cell(off), FREQUENCIES), eisfit.simulate(cell(), FREQUENCIES))


def test_an_arc_needs_its_time_constant():
    with pytest.raises(eisfit.ConfigError, match="anode_time_constant has no value"):
        eisfit.simulate(cell({"parameters.anode_resistance": 0.005}), FREQUENCIES)


def test_porosity_leaves_the_steady_state():
    assert eisfit.simulate(cell(POROUS), 0.0) == pytest.approx(eisfit.simulate(cell(), 0.0), rel=1e-12)


def test_porosities_match_finite_volumes():
    config = cell(POROUS | BARE)
    expected = cathode_impedance(config.cell, Extras(), FREQUENCIES)
    assert largest_error(eisfit.simulate(config, FREQUENCIES), expected) < 3e-3
    assert (
        largest_error(
            eisfit.simulate(cell(BARE | {"parameters.double_layer_exponent": 0.9}), FREQUENCIES), expected
        )
        > 0.02
    )


@pytest.mark.parametrize("settings", [POROUS | SERIES, POROUS | BLOCKING])
def test_the_bvp_solver_has_the_terms_too(settings):
    frequencies = [0.1, 8.0, 300.0]
    expected = eisfit.simulate(cell(settings | {"model.solver": "bvp"}), frequencies)
    assert largest_error(eisfit.simulate(cell(settings), frequencies), expected) < 2e-4


def test_a_leaky_layer_is_the_transmission_line():
    line, shunt = 1e-3 / 0.016, S * 0.02 + 0.004
    expected = np.sqrt(line / shunt) / np.tanh(np.sqrt(line * shunt))
    assert largest_error(eisfit.simulate(cell(BLOCKING | BARE), FREQUENCIES), expected) < 1e-6


def test_the_parts_sum_to_the_impedance():
    config = cell(POROUS | SERIES | {"parameters.cable_inductance": 0})
    parts = split_resistance(config.cell, config.method)
    assert (parts["anode"], parts["relaxation"]) == pytest.approx((0.006, -0.03))
    assert sum(parts.values()) == pytest.approx(eisfit.simulate(config, 0.0).real, rel=1e-9)
    whole = sum(split_impedance(config.cell, config.method, FREQUENCIES).values())
    assert whole == pytest.approx(eisfit.simulate(config, FREQUENCIES), rel=1e-9)


def test_derived_values():
    omega = (0.4 / 0.031 / 0.02) ** (1 / 0.9)
    assert derived_values(cell(POROUS).cell) == pytest.approx(
        {
            "tafel_slope_per_decade": 0.031 * math.log(10),
            "capacitance": 0.02 * omega**-0.1,
            "proton_resistance": 1e-3 / 0.016,
            "gdl_oxygen_resistance": 0.0235 / 0.031,
            "ccl_oxygen_resistance": 1e-3 / (3 * 0.9e-4),
            "oxygen_resistance": 0.0235 / 0.031 + 1e-3 / (3 * 0.9e-4),
        }
    )


@pytest.mark.parametrize("power", [1, -1])
@pytest.mark.parametrize(
    "profile",
    [Profile.exponential(0.2), Profile.layers((0.3,), (1.0, 4.0)), Profile.table((0, 0.6, 1), (2, 0.5, 1))],
)
def test_a_profiles_mean(profile, power):
    expected = quad(lambda x: profile(np.array(x)) ** power, 0, 1, points=profile.breaks)[0]
    assert profile.mean(power) == pytest.approx(expected)
