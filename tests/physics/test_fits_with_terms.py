"""Default fits of spectra that need the wet zone, the eddy loss or the gas."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

import eisfit
from benchmarks.real_cells import holds
from benchmarks.synthetic import FREQUENCIES, noisy, reference_tree

NOISE = 0.003
CELL = reference_tree("paper-fitted") | {"parameters": {}}
TRUTH = {
    "tafel_slope": 0.035,
    "double_layer_capacitance": 25.0,
    "proton_conductivity": 0.01,
    "ccl_oxygen_diffusivity": 2e-4,
    "hfr": 0.05,
    "cable_inductance": 2e-8,
    "double_layer_exponent": 0.95,
    "film_resistance": 0.15,
    "wet_zone_thickness": 0.03,
    "conductivity_grading": 0.6,
    "anode_resistance": 0.005,
    "anode_time_constant": 2e-4,
}
QUOTED = [*list(TRUTH)[:5], "gdl_oxygen_diffusivity"]
PRESSURES = [{"pressure": bar, "current_density": 0.6} for bar in (1.1, 2.0, 3.0)]
GASES = [
    {"current_density": 0.6},
    {"current_density": 0.6, "oxygen_fraction": 1.0, "stoichiometry": 19.0},
    {"current_density": 0.0},
]


def gdl_diffusivity(operation):
    """At 80 °C and RH 50 %. Not the product's formula, but Bosanquet's sum of the pores' walls and the gas.

    Oxygen in nitrogen has 0.28 cm²/s at 1 bar, and passes through the stagnant share of the gas only.
    """
    stagnant = 1.0 - operation["oxygen_fraction"] * (1.0 - 0.237 / operation["pressure"])
    return 0.14 / (operation["pressure"] * stagnant / 0.28 + 1.0 / 5.0)


def fitted_set(conditions, seed):
    """The results of a joint fit of synthetic spectra, each with its true values."""
    random, spectra, configs, truths = np.random.default_rng(seed), [], [], []
    for changes in conditions:
        tree = CELL | {"operation": CELL["operation"] | changes}
        truth = TRUTH | {"gdl_oxygen_diffusivity": gdl_diffusivity(eisfit.load_config(tree).values)}
        clean = eisfit.simulate(tree | {"parameters": truth}, FREQUENCIES)
        spectra.append(eisfit.Spectrum(FREQUENCIES, noisy(clean, NOISE, random)))
        configs.append(tree)
        truths.append(truth)
    return list(zip(eisfit.fit_joint(spectra, configs), truths, strict=True))


@pytest.mark.parametrize("conditions", [PRESSURES, GASES], ids=["pressures", "gases"])
def test_spectra_in_different_gases_fit_jointly_to_their_noise_and_cover_the_truth(conditions):
    covered = defaultdict(list)
    for result, truth in (pair for seed in range(6) for pair in fitted_set(conditions, seed)):
        assert result.statistics.rms_relative_residual < 1.25 * np.sqrt(2) * NOISE
        assert not result.joint.worse_than_separate
        assert result.parameters["hfr"].value == pytest.approx(0.05, rel=0.1)
        for name in QUOTED:
            if result.parameters[name].value is not None:
                covered[name].append(holds(result.parameters[name], truth[name]))
    assert np.mean([np.mean(covered[name]) for name in QUOTED]) >= 0.85
    assert np.mean(covered["gdl_oxygen_diffusivity"]) >= 0.9


def test_the_gdl_is_found_at_each_pressure():
    for result, truth in fitted_set(PRESSURES, seed=1):
        found = result.parameters["gdl_oxygen_diffusivity"]
        assert found.status == "determined"
        assert found.value == pytest.approx(truth["gdl_oxygen_diffusivity"], rel=0.15)


def test_an_eddy_loss_takes_nothing_from_the_hfr():
    """The cable is 40 nH beside 20 mΩ."""
    path = Path(__file__).parent / "cases/synthetic-cable-with-eddy-loss.csv"
    found = eisfit.fit(path, eisfit.load_config(CELL, {"cell.area": 25})).parameters
    assert found["hfr"].status == "determined"
    assert 0.05 < found["hfr"].lower < 0.06 < found["hfr"].upper < 0.07
    assert holds(found["cable_time_constant"], 40e-9 / 0.02)


def test_without_an_area_the_inductance_is_said_to_be_per_area():
    clean = eisfit.simulate(reference_tree("paper-fitted"), FREQUENCIES)  # 17 nH on 76 cm²
    spectrum = eisfit.Spectrum(FREQUENCIES, noisy(clean, NOISE, np.random.default_rng(0)))
    result = eisfit.fit(spectrum, CELL | {"cell": {}})
    found = result.parameters["cable_inductance"]
    assert found.value == pytest.approx(76 * 17e-9, rel=0.05)
    assert found.status == "undetermined"
    assert "cell.area" in found.reason
    assert "inductance-per-area" in [note.code for note in result.notes]


@pytest.mark.parametrize("number", [22, 24, 25])
def test_a_thick_or_ionomer_poor_layer_keeps_its_capacitance_within_reach(measured, number):
    """Voltammetry gives 50, 73 and 122 mF/cm², and a uniform layer 6 to 8."""
    folder = measured / "fraunhofer-series"
    config = eisfit.load_config(folder / "cell.toml", {"operation.current_density": 0.1})
    result = eisfit.fit(folder / f"spectra/cell{number}_RH100_0100mA_0cyc.csv", config)
    assert result.statistics.rms_relative_residual < 0.005
    assert result.derived["capacitance"].upper > 0.025
