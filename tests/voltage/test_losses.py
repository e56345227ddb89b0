import math

import numpy as np
import pytest

import eisfit
from eisfit.physics.cell import Method
from eisfit.physics.kinetics import reversible_voltage
from eisfit.physics.vector import SLOT, as_vector
from eisfit.physics.voltage_losses import voltage_losses
from eisfit.simulation.polarisation import Basis, polarisation
from tests.fitting.helpers import TREE
from tests.voltage.helpers import cell_of, transport_by_bvp

TERMS = {
    "parameters.film_resistance": 0.2,
    "parameters.wet_zone_thickness": 0.05,
    "parameters.conductivity_grading": 0.4,
}


def losses_of(cell, ratio=1.0):
    return {
        name: one[0] for name, one in voltage_losses(cell, Method(), as_vector(cell)[None], ratio).items()
    }


def test_at_low_current_each_loss_has_its_closed_form():
    anode = {"parameters.anode_resistance": 0.01, "parameters.anode_time_constant": 1e-4}
    cell = cell_of({"operation.current_density": 1e-3, "parameters.film_resistance": 0.2} | anode)
    j, b, supply = cell.current_density, 0.7 * cell.tafel_slope, cell.stoichiometry
    per_resistance = b * j / cell.oxygen_charge
    expected = {
        "hfr": j * cell.hfr,
        "anode": j * 0.01,
        "proton_transport": j * cell.ccl_thickness / (3 * cell.proton_conductivity),
        "ccl_oxygen_transport": per_resistance
        * (cell.ccl_thickness / (3 * cell.ccl_oxygen_diffusivity) + 0.2),
        "gdl": per_resistance * cell.gdl_thickness / cell.gdl_oxygen_diffusivity,
        "channel": b * math.log(-supply * math.log(1 - 1 / supply)),
    }
    expected["transport"] = sum(list(expected.values())[2:])
    assert losses_of(cell, 0.7) == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize("settings", [{}, TERMS])
def test_each_loss_is_what_the_bvp_solver_adds_when_its_process_is_switched_on(settings):
    cell = cell_of({"operation.current_density": 0.8} | settings)
    changes = (
        {"stoichiometry": math.inf},
        {"gdl_oxygen_diffusivity": 1e4},
        {"ccl_oxygen_diffusivity": 10.0, "film_resistance": 0.0},
    )
    found, slope = losses_of(cell, 0.75), 0.75 * cell.tafel_slope
    totals = [transport_by_bvp(cell, slope)]
    for change in changes:
        totals.append(transport_by_bvp(cell := cell._replace(**change), slope))
    names = ("channel", "gdl", "ccl_oxygen_transport", "proton_transport")
    assert [found[name] for name in names] == pytest.approx(-np.diff([*totals, 0.0]), abs=2e-5)
    assert found["transport"] == pytest.approx(totals[0], abs=2e-5)


def test_a_row_beyond_the_limiting_current_has_no_loss_and_spares_the_others():
    cell = cell_of()
    rows = np.tile(as_vector(cell), (2, 1))
    rows[0, SLOT["current_density"]] = 50.0
    beyond, own = voltage_losses(cell, Method(), rows)["transport"]
    assert math.isnan(beyond) and own == pytest.approx(transport_by_bvp(cell, cell.tafel_slope), abs=2e-5)


def test_the_curve_at_constant_flow_has_the_slope_of_the_impedance_at_zero_frequency():
    cell = cell_of(TERMS)
    currents = cell.current_density * np.array([0.99, 1.01])
    flow, stoichiometry = (
        -np.diff(polarisation(cell, Method(), Basis(1.0), currents, hold)["relative_voltage"])
        / np.diff(currents)
        for hold in ("flow", "stoichiometry")
    )
    assert flow == pytest.approx(eisfit.simulate(eisfit.load_config(TREE, TERMS), [0.0]).real, rel=3e-3)
    assert stoichiometry < 0.95 * flow


def test_the_reversible_voltage_is_that_of_the_tables():
    pure = cell_of()._replace(pressure=1.0, relative_humidity=0.0, oxygen_fraction=1.0)
    assert reversible_voltage(pure._replace(temperature=298.15)) == pytest.approx(
        237.13e3 / (2 * 96485), abs=1e-3
    )
    warm = pure._replace(temperature=353.15)
    assert reversible_voltage(warm) == pytest.approx(228.2e3 / (2 * 96485), abs=1e-3)  # ΔG of liquid water
    assert reversible_voltage(warm) - reversible_voltage(
        warm._replace(oxygen_fraction=0.21)
    ) == pytest.approx(0.0119, abs=1e-4)
