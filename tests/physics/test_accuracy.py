import numpy as np
import pytest

import eisfit
from benchmarks import paper_recipe
from benchmarks.studies import FINE_MESH, WIDE_BAND, errors_on_random_cells, largest_error
from benchmarks.synthetic import (
    FREQUENCIES,
    REFERENCE,
    log_uniform,
    plausible_cell,
    reference_spectrum,
    reference_tree,
)

FINEST = {"model.segments": 200, "model.cells": 300}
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


def test_a_sharp_front_along_the_channel_is_resolved():
    front = {"operation.stoichiometry": 1.5, "parameters.proton_conductivity": 5e-4}
    config = eisfit.load_config(REFERENCE.parents[1] / "configs/realistic.toml", front)
    front["operation.current_density"] = 0.999 * config.cell.limiting_current_density
    found, expected = (
        eisfit.simulate(eisfit.load_config(config, front | mesh), FREQUENCIES) for mesh in ({}, FINEST)
    )
    assert largest_error(found, expected) < 1e-3


def test_near_the_limiting_current_the_default_is_refined():
    front = {"operation.stoichiometry": 1.5, "parameters.proton_conductivity": 5e-4}
    random = np.random.default_rng(3)
    for index in range(12):
        tree = plausible_cell(random, graded=index % 3 == 0)
        settings = front | {"parameters.film_resistance": 0.1 * (index % 3 == 1)}
        limit = eisfit.load_config(tree, settings).cell.limiting_current_density
        if limit < 2.5:
            settings["operation.current_density"] = limit * (1.0 - log_uniform(random, 3e-3, 0.2))
            found, expected = (
                eisfit.simulate(eisfit.load_config(tree, settings | mesh), FREQUENCIES[::4])
                for mesh in ({}, FINEST)
            )
            assert largest_error(found, expected) < 1e-3


def test_a_cell_that_cannot_be_resolved_gets_no_spectrum(monkeypatch):
    monkeypatch.setattr("eisfit.physics.impedance.REFINEMENTS", 1)
    settings = {"operation.stoichiometry": 1.1, "parameters.proton_conductivity": 3e-4}
    config = eisfit.load_config(reference_tree("paper-fitted"), settings)
    near = {"operation.current_density": 0.999 * config.cell.limiting_current_density}
    with pytest.raises(eisfit.NoSteadyStateError, match=r"cannot be computed to 0\.1 %"):
        eisfit.simulate(eisfit.load_config(config, near), [1.0])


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
