import numpy as np
import pytest

import eisfit
from benchmarks import paper_recipe
from benchmarks.studies import FINE_MESH, WIDE_BAND, errors_on_random_cells, largest_error
from benchmarks.synthetic import FREQUENCIES, REFERENCE, reference_spectrum, reference_tree

CASES = sorted(path.stem for path in REFERENCE.glob("*.toml"))


def error(case, settings, every=1):
    frequency, expected = reference_spectrum(case)
    config = eisfit.load_config(REFERENCE / f"{case}.toml", settings)
    return largest_error(eisfit.simulate(config, frequency[::every]), expected[::every])


def test_all_reference_cases_are_there():
    assert len(CASES) == 14


@pytest.mark.parametrize("case", CASES)
def test_default_settings_and_refinement(case):
    assert error(case, {}) < 1e-3
    assert error(case, FINE_MESH) < 2e-5


@pytest.mark.parametrize(
    "case", ["paper-fitted", "flooded-layer", "two-layers", "no-channel", "low-stoichiometry-local-channel"]
)
def test_bvp_solver_matches_the_reference(case):
    assert error(case, {"model.solver": "bvp"}, every=17) < 1e-5


def test_random_cells_against_a_fine_mesh():
    assert errors_on_random_cells(200, FINE_MESH, WIDE_BAND, seed=10).max() < 1e-3


def test_random_cells_against_the_bvp_solver():
    assert (
        errors_on_random_cells(6, {"model.solver": "bvp"}, np.array([0.1, 30.0, 1e4]), seed=11).max() < 1e-3
    )


def test_cells_converge_at_fourth_order():
    coarse, fine = (
        error("paper-uniform", {"model.cells": cells, "model.segments": 24}) for cells in (20, 40)
    )
    assert 10 < coarse / fine < 24


def test_the_papers_own_matrices_agree_where_their_product_is_stable():
    config = eisfit.load_config(reference_tree("paper-fitted"), {"model.channel": "local"})
    frequency = FREQUENCIES[FREQUENCIES < 3e3]
    assert (
        largest_error(paper_recipe.impedance(config.cell, frequency), eisfit.simulate(config, frequency))
        < 3e-3
    )


def test_z_stays_smooth_while_the_mesh_gains_cells():
    tree = reference_tree("paper-uniform")
    configs = (
        eisfit.load_config(tree, {"parameters.ccl_oxygen_diffusivity": value})
        for value in np.geomspace(1e-3, 3e-5, 800)
    )
    curves = np.log([eisfit.simulate(config, [0.1, 10.0, 1e3]) for config in configs])
    roughness = np.abs(np.diff(curves, 3, axis=0)).max(axis=1) / 2  # the height of a step
    assert np.median(roughness) < 1e-6
    assert roughness.max() < 1e-4  # a tenth of the promised accuracy


def test_a_frequency_does_not_depend_on_its_neighbours():
    config = eisfit.load_config(reference_tree("flooded-layer"))
    together = eisfit.simulate(config, WIDE_BAND)
    assert largest_error(np.array([eisfit.simulate(config, one) for one in WIDE_BAND]), together) < 1e-6
