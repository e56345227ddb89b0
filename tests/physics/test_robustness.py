import numpy as np
import pytest

import eisfit
from benchmarks.studies import WIDE_BAND
from benchmarks.synthetic import log_uniform, random_profile, reference_tree
from eisfit.config.quantities import QUANTITIES
from eisfit.physics.cell import GRADED, Method
from eisfit.physics.matrix_model import cathode_impedance, find_steady_state
from eisfit.physics.profiles import Profile
from eisfit.physics.series import values_of, with_series


def anywhere_in_bounds(random, quantity):
    low, high = quantity.bounds
    inside = log_uniform(random, low, high) if low else random.uniform(low, high)
    return float(random.choice([low, high, inside], p=[0.1, 0.1, 0.8]))


def test_default_bounds_give_a_finite_z_or_no_steady_state():
    """Warnings are errors in this suite."""
    random, solved, given_up = np.random.default_rng(0), 0, 0
    for index in range(6000):
        profiles = {name: random_profile(random, 100.0) for name in GRADED if index % 3 == 0}
        config = eisfit.load_config(reference_tree("paper-fitted") | {"profiles": profiles})
        drawn = {
            name: anywhere_in_bounds(random, one) for name, one in QUANTITIES.items() if name != "current"
        }
        cell = config.build_cell(config.values | drawn)
        method, omega = Method(channel="local" if index % 4 == 0 else "coupled"), 2.0 * np.pi * WIDE_BAND
        try:  # as a search solves it: most of these cells would take long to refine
            z = cathode_impedance(find_steady_state(cell, method), method, omega)[0]
        except eisfit.NoSteadyStateError:
            # Behind a film, a graded layer's limit lies between those of its best and its worst part.
            worst = (*cell.profiles[:2], Profile(factors=(min(cell.profiles[2].factors),)))
            if cell.current_density < 0.999 * cell._replace(profiles=worst).limiting_current_density:
                # Newton may give up only where the ohmic drop through the layer is tens of volts.
                drop = cell.current_density * cell.ccl_thickness / cell.proton_conductivity
                assert drop > 10.0, cell
                given_up += 1
            continue
        assert np.all(np.isfinite(with_series(z, values_of(cell), 1j * omega))), cell
        solved += 1
    assert solved > 2000
    assert given_up < 0.01 * solved


@pytest.mark.parametrize("cells", [1, 2, 5, 20])
@pytest.mark.parametrize("case", ["flooded-layer", "two-layers"])
def test_a_coarse_mesh_still_gives_a_passive_spectrum(case, cells):
    config = eisfit.load_config(reference_tree(case), {"model.cells": cells, "model.segments": 1})
    assert np.all(eisfit.simulate(config, WIDE_BAND).real > 0.0)


@pytest.mark.parametrize("frequencies", [[-1.0], [np.nan], [np.inf], ["ten"]])
def test_bad_frequencies_are_refused(frequencies):
    with pytest.raises(eisfit.ConfigError, match="Frequencies must"):
        eisfit.simulate(eisfit.load_config(reference_tree("paper-fitted")), frequencies)
