"""Closed forms and identities that the model must satisfy."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import eisfit
from benchmarks.studies import FINE_MESH, WIDE_BAND, largest_error
from benchmarks.synthetic import FREQUENCIES, reference_tree
from eisfit.physics.gas import FARADAY, oxygen_concentration, saturation_pressure
from eisfit.physics.operating_state import operating_state
from tests.physics.helpers import split_resistance

FREE_OXYGEN = {
    "operation.stoichiometry": math.inf,
    "parameters.ccl_oxygen_diffusivity": 1e4,
    "parameters.gdl_oxygen_diffusivity": 1e6,
}


def cell(settings=None, case="paper-uniform"):
    return eisfit.load_config(reference_tree(case), settings)


def steady(config):
    return operating_state(config.cell, config.method)


def dc(config):
    return eisfit.simulate(config, 0.0).real


def test_inlet_gas():
    assert saturation_pressure(353.15) == pytest.approx(0.47416, rel=2e-5)
    assert saturation_pressure(373.1243) == pytest.approx(1.01325, rel=1e-5)
    assert oxygen_concentration(353.15, 1.0, 0.5, 0.21) == pytest.approx(5.456e-6, rel=1e-4)


def test_dc_resistance_is_the_slope_of_the_polarisation_curve_at_constant_flow():
    def overpotential(current):
        settings = {"operation.current_density": current, "operation.stoichiometry": 2.4 / current}
        return steady(cell(settings)).overpotential[0, 0]

    assert (overpotential(0.801) - overpotential(0.799)) / 0.002 == pytest.approx(0.44099, rel=1e-4)
    assert dc(cell()) == pytest.approx(0.44099, rel=2e-4)


def test_exchange_current_only_shifts_the_overpotential():
    changed = cell({"cell.exchange_current_density": 1e-2})
    assert np.array_equal(eisfit.simulate(changed, FREQUENCIES), eisfit.simulate(cell(), FREQUENCIES))
    shift = steady(cell()).overpotential - steady(changed).overpotential
    assert shift == pytest.approx(0.03 * math.log(100.0))


def test_thickness_acts_almost_only_through_three_ratios():
    doubled = {
        "cell.ccl_thickness": 2e-3,
        "parameters.proton_conductivity": 0.01,
        "parameters.ccl_oxygen_diffusivity": 2e-4,
        "parameters.double_layer_capacitance": 10.0,
    }
    assert (
        largest_error(eisfit.simulate(cell(doubled), FREQUENCIES), eisfit.simulate(cell(), FREQUENCIES))
        < 0.01
    )
    assert dc(cell(doubled)) == pytest.approx(dc(cell()), rel=1e-9)


def test_capacitance_profile_leaves_the_dc_resistance():
    assert dc(cell(FINE_MESH, "graded-capacitance")) == pytest.approx(dc(cell(FINE_MESH)), rel=1e-7)


def test_small_current():
    config = cell(FREE_OXYGEN | {"operation.current_density": 1e-3})
    assert dc(config) - 0.03 / 1e-3 == pytest.approx(1e-3 / (3 * 0.005), rel=2e-3)


@pytest.mark.parametrize("current", [0.01, 0.8, 5.0])
def test_steady_state_is_the_papers_closed_form_where_oxygen_is_flat(current):
    state = steady(cell(FREE_OXYGEN | {"operation.current_density": current}))
    scaled = current * 1e-3 / (0.005 * 0.03)
    beta = brentq(lambda beta: beta * math.tan(beta / 2) - scaled, 0.0, math.pi - 1e-9)
    epsilon_squared = 0.005 * 0.03 / (1e-4 * 1e-6)
    expected = 0.03 * np.log(epsilon_squared * beta**2 / 2 * (1 + np.tan(beta / 2 * (1 - state.x)) ** 2))
    assert state.overpotential == pytest.approx(expected, abs=1e-6)


def test_steady_state_balances_oxygen_and_charge():
    state = steady(cell())
    inlet = oxygen_concentration(353.15, 1.0, 0.5, 0.21)
    assert np.ptp(state.overpotential[:, 0]) < 1e-9
    assert 1e-3 * np.trapezoid(state.reaction_rate, state.x) == pytest.approx(state.current_density, rel=2e-3)
    through_gdl = 4 * FARADAY * 0.02 * (state.channel_oxygen - state.oxygen[:, -1]) / 0.0235
    assert through_gdl == pytest.approx(state.current_density, rel=1e-9)
    used = np.trapezoid(state.current_density, state.z) / (3 * 0.8)
    assert (state.channel_oxygen[0] - state.channel_oxygen[-1]) / inlet == pytest.approx(used, rel=1e-3)


def test_limiting_current_is_sharp_and_named():
    limit = 4 * FARADAY * 5.4563e-6 * 0.02 / 0.0235 / (3 * math.log(1.5))
    assert dc(cell({"operation.current_density": 0.999 * limit})) > 10.0
    with pytest.raises(eisfit.NoSteadyStateError, match=r"limiting current is 1\.473 A/cm2"):
        dc(cell({"operation.current_density": 1.001 * limit}))


def test_series_elements_of_a_stack():
    stack = cell({"cell.count": 4, "parameters.hfr": 0.05, "parameters.cable_inductance": 2e-8})
    added = eisfit.simulate(stack, FREQUENCIES) - eisfit.simulate(cell(), FREQUENCIES)
    assert added == pytest.approx(0.05 + 2j * np.pi * FREQUENCIES * 2e-8 * 76 / 4)


def blocking(settings=None):
    parameters = {"double_layer_capacitance": 20.0, "proton_conductivity": 0.016}
    return eisfit.load_config({"operation": {"current_density": 0}, "parameters": parameters}, settings)


@pytest.mark.parametrize("exponent", [1.0, 0.85])
def test_zero_current_is_the_transmission_line(exponent):
    line, shunt = 1e-3 / 0.016, (2j * np.pi * WIDE_BAND) ** exponent * 20.0 * 1e-3
    expected = np.sqrt(line / shunt) / np.tanh(np.sqrt(line * shunt))
    found = eisfit.simulate(blocking({"parameters.double_layer_exponent": exponent}), WIDE_BAND)
    assert largest_error(found, expected) < 1e-6


@pytest.mark.parametrize(("settings", "tolerance"), [({}, 1e-3), ({"model.cells": 400}, 1e-6)])
def test_graded_blocking_layer_matches_the_bvp_solver(settings, tolerance):
    graded = {
        "profiles.proton_conductivity": {"shape": "exponential", "ratio": 0.2},
        "profiles.double_layer_capacitance": {"shape": "layers", "edges": [0.4], "factor": [1, 3]},
    }
    expected = eisfit.simulate(blocking(graded | {"model.solver": "bvp"}), FREQUENCIES[::6])
    assert largest_error(eisfit.simulate(blocking(graded | settings), FREQUENCIES[::6]), expected) < tolerance


def test_exponent_under_load_is_a_constant_phase_element():
    settings = {"parameters.proton_conductivity": "1e5 S/cm", "parameters.double_layer_exponent": 0.8}
    expected = 1.0 / (0.8 / 0.03 + (2j * np.pi * FREQUENCIES) ** 0.8 * 20.0 * 1e-3)
    assert largest_error(eisfit.simulate(cell(FREE_OXYGEN | settings), FREQUENCIES), expected) < 1e-4


def test_resistances_add_up_and_have_their_small_current_limits():
    config = cell({"operation.current_density": 2e-3, "parameters.hfr": 0.05})
    parts = split_resistance(config.cell, config.method)
    charge = 4 * FARADAY * 5.4563e-6
    assert sum(parts.values()) == pytest.approx(dc(config), rel=1e-9)
    assert (parts["hfr"], parts["charge_transfer"]) == pytest.approx((0.05, 15.0))
    assert parts["proton_transport"] == pytest.approx(1e-3 / (3 * 0.005), rel=0.01)
    assert parts["ccl_oxygen_transport"] == pytest.approx(0.03 * 1e-3 / (3 * charge * 1e-4), rel=0.02)
    assert parts["gdl"] == pytest.approx(0.03 * 0.0235 / (charge * 0.02), rel=0.02)
    line = split_resistance(blocking().cell, config.method)
    assert line["proton_transport"] == pytest.approx(1e-3 / (3 * 0.016), rel=1e-5)
