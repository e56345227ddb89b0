"""Planted changes in synthetic cells."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import eisfit
from benchmarks.changes import planted, trials_of
from benchmarks.series import imperfect_series
from tests.comparison.helpers import CELL, JUDGED, ROOT, TRUTH, codes, holds, real, spectrum, state, times


@pytest.fixture(scope="module")
def fresh():
    return state(1)


@pytest.fixture(scope="module")
def aged():
    return state(2, times(gdl_oxygen_diffusivity=0.8, hfr=1.1))


def test_changes_are_found_in_cells_of_a_richer_model():
    found, alarms = [], []
    for before, after, ratios in trials_of(imperfect_series(5, seed=3)):
        changes = eisfit.compare(before, after).changes
        found += [changes[n].significant and holds(changes[n], ratios[n]) for n in JUDGED & ratios.keys()]
        alarms += [changes[name].significant for name in JUDGED - ratios.keys()]
    assert (len(found), len(alarms)) == (4, 21)
    assert all(found)
    assert sum(alarms) <= 1


def test_another_cable_is_no_change_of_the_cell():
    before, after, _ = planted(np.random.default_rng(1), {"cable_inductance": 1.3})
    comparison = eisfit.compare(before, after)
    assert real(comparison) == [] and holds(comparison.changes["cable_inductance"], 1.3)
    assert comparison.verdict[-1].startswith("Other changes: cable inductance +")


def test_common_errors_cancel_and_the_costs_are_ranked(fresh, aged):
    comparison = eisfit.compare(fresh, aged)
    change, alone = (
        comparison.changes["gdl_oxygen_diffusivity"],
        fresh[1].parameters["gdl_oxygen_diffusivity"],
    )
    assert holds(change, 0.8) and holds(comparison.changes["gdl_oxygen_resistance"], 1.25)
    assert change.upper / change.lower < alone.upper / alone.lower
    assert real(comparison) == ["GDL oxygen resistance", "HFR"]
    ohmic = comparison.changes["loss_hfr"]
    assert ohmic.difference_lower < 0.1 * TRUTH["hfr"] * 1.0 < ohmic.difference_upper
    assert comparison.verdict[0].startswith("Real changes, largest first: GDL oxygen resistance +2")
    assert comparison.same_cell and not codes(comparison)


def test_every_name_of_a_result_has_its_change(fresh, aged):
    comparison, result = eisfit.compare(fresh, aged), aged[-1]
    tables = (result.parameters, result.derived, result.losses)
    names = {name for table in tables for name, one in table.items() if one.value is not None}
    assert names <= comparison.changes.keys()
    assert comparison.changes["hfr"].unit == "ohm cm2" and comparison.changes["gdl"].name == "loss_gdl"
    frame = comparison.to_frame()
    assert frame.index.is_unique and frame.loc["hfr", "ratio"] == comparison.changes["hfr"].ratio
    for change in (one for one in comparison.changes.values() if one.lower is not None):
        assert change.lower <= change.ratio <= change.upper
        assert change.significant == (change.lower > 1.0 or change.upper < 1.0)
        assert change.significant == (change.difference_lower * change.difference_upper > 0.0)
    assert json.loads(json.dumps(comparison.to_dict(), allow_nan=False))["changes"]["hfr"]["significant"]


def test_swapping_the_states_inverts_the_ratios(fresh, aged):
    forth, back = eisfit.compare(fresh, aged).changes, eisfit.compare(aged, fresh).changes
    for name in JUDGED:
        assert forth[name].ratio * back[name].ratio == pytest.approx(1.0, abs=1e-9)
        assert forth[name].lower * back[name].upper == pytest.approx(1.0, abs=1e-9)


def test_a_repeat_on_another_grid_and_at_nearly_the_same_currents_is_no_change(fresh):
    again = state(3, currents=(0.103, 0.412, 1.03), frequencies=np.logspace(3.7, -0.5, 33))
    comparison = eisfit.compare(fresh, again)
    assert real(comparison) == []
    assert not comparison.changes["loss_ohmic_and_transport"].significant


def test_large_changes_are_followed_and_a_starved_layer_is_not_blamed_on_the_gdl(fresh):
    ratios = {"double_layer_capacitance": 0.4, "ccl_oxygen_diffusivity": 0.4, "hfr": 1.6}
    comparison = eisfit.compare(fresh, state(4, times(**ratios)))
    assert all(holds(comparison.changes[name], ratio) for name, ratio in ratios.items())
    assert real(comparison) == ["CCL oxygen resistance", "HFR", "capacitance"]
    assert comparison.unexplained < 0.003 < 0.2 < comparison.spectral_change
    costs = sum(cause.cost.difference for cause in comparison.causes if cause.cost)
    assert costs == pytest.approx(comparison.changes["loss_ohmic_and_transport"].difference, rel=1e-6)


def test_a_fit_in_a_rival_minimum_does_not_pass_for_a_change(fresh):
    rival = {
        "hfr": 0.03,
        "proton_conductivity": 1e-3,
        "conductivity_grading": 100.0,
        "anode_resistance": 0.03,
    }
    astray = [
        replace(
            one,
            parameters=one.parameters | {n: replace(one.parameters[n], value=v) for n, v in rival.items()},
        )
        for one in state(5)
    ]
    assert real(eisfit.compare(fresh, astray)) == []


def test_a_change_that_takes_an_anode_beyond_any_is_in_doubt(fresh):
    unwarned = [replace(one, warnings=()) for one in state(5, times(anode_resistance=25.0))]
    comparison = eisfit.compare(fresh, unwarned)
    assert "strained-fit" in codes(comparison) and "in doubt" in comparison.verdict[0]


def test_single_fits_make_the_same_state_as_a_joint_one(fresh, aged):
    singles = [
        eisfit.fit(spectrum(10 + i, at), eisfit.load_config(CELL, at))
        for i, at in enumerate({"operation.current_density": current} for current in (0.1, 0.4, 1.0))
    ]
    one, other = (eisfit.compare(before, aged).changes for before in (singles, fresh))
    assert [one[name].ratio for name in JUDGED] == pytest.approx(
        [other[name].ratio for name in JUDGED], abs=0.01
    )


def test_a_change_that_the_model_lacks_is_called_so(fresh):
    def resonance(hertz, clean):
        return clean + 0.02 / (1.0 + 2j * (hertz / 30.0 - 30.0 / hertz))

    comparison = eisfit.compare(fresh, state(6, distort=resonance))
    assert "cannot explain" in comparison.verdict[0]
    (message,) = (one.message for one in comparison.warnings if one.code == "unexplained-change")
    assert 15.0 < float(message.split("most near ")[1].split()[0]) < 60.0


def test_one_spectrum_cannot_tell_the_tafel_slope_from_the_layers_oxygen(fresh):
    before, after = state(7, currents=[0.3]), state(8, times(ccl_oxygen_diffusivity=0.7), currents=[0.3])
    comparison = eisfit.compare(before[0], after[0])
    assert real(comparison) == []
    assert re.search("CCL oxygen resistance.* the Tafel slope", comparison.verdict[0])
    assert "cannot tell" in comparison.verdict[0]


def test_two_cells_get_wider_intervals_and_a_thickness_is_no_change_of_conductivity(fresh):
    thinner = {"cell.ccl_thickness": 0.7 * TRUTH["ccl_thickness"]}
    other = state(9, thinner, thinner)
    found, told = eisfit.compare(fresh, other), eisfit.compare(fresh, other, same_cell=False)
    assert not found.same_cell and "two cells differ, and not two recipes" in found.verdict[-1]
    assert not codes(told) and codes(eisfit.compare(fresh, other, same_cell=True)) == ["configs-differ"]
    assert holds(told.changes["proton_resistance"], 0.7) and holds(told.changes["proton_conductivity"], 1.0)
    costs = {cause.title: cause.cost for cause in told.causes}
    assert costs["CCL oxygen resistance"].difference < 0.0 and costs["proton resistance"].difference < 0.0
    again = state(3)
    near, far = (eisfit.compare(fresh, again, same_cell=same).changes["hfr"] for same in (True, False))
    assert far.upper - far.lower > 1.3 * (near.upper - near.lower)


def test_a_lower_voltage_with_the_same_spectra_is_kinetic():
    def measured(seed, drop):
        at = [{"operation.current_density": current} for current in (0.1, 0.4, 1.0)]
        voltages = ({"operation.cell_voltage": voltage - drop} for voltage in (0.851, 0.775, 0.642))
        configs = [eisfit.load_config(CELL, one | voltage) for one, voltage in zip(at, voltages, strict=True)]
        return eisfit.fit_joint([spectrum(seed + i, one) for i, one in enumerate(at)], configs)

    comparison = eisfit.compare(measured(100, 0.0), measured(110, 0.03))
    changes, kinetic = comparison.changes, comparison.changes["kinetic"]
    assert real(comparison) == ["kinetic loss"]
    assert kinetic.difference_lower < 0.03 < kinetic.difference_upper
    assert kinetic.difference + changes["loss_ohmic_and_transport"].difference == pytest.approx(
        0.03, abs=1e-6
    )
    assert changes["cell_voltage"].difference == pytest.approx(-0.03)
    assert changes["kinetic_current_density"].upper < 0.6  # 30 mV are e-fold, at some 70 mV a decade
    assert not changes["dc_tafel_slope_per_decade"].significant


def test_spectra_under_nitrogen():
    def blocking(seed, ratio):
        true = eisfit.load_config(ROOT / "configs/h2-n2.yaml")
        cell = eisfit.load_config(
            true, {"parameters.proton_conductivity": ratio * true.values["proton_conductivity"]}
        )
        clean = eisfit.simulate(cell, hertz := np.logspace(4, 0, 41))
        noise = np.random.default_rng(seed).normal(0.0, 0.003, (len(clean), 2)) @ [1.0, 1j]
        return eisfit.fit(eisfit.Spectrum(hertz, clean * (1.0 + noise)), true)

    comparison = eisfit.compare(blocking(1, 1.0), blocking(2, 0.8))
    assert real(comparison) == ["proton resistance"] and holds(comparison.changes["proton_resistance"], 1.25)
    assert "tafel_slope" not in comparison.changes


@pytest.mark.parametrize(
    "stated",
    [
        {"fit.model": "paper"},
        {"cell.ccl_thickness.uncertainty": "20 %", "cell.area.uncertainty": "5 %"},
        {"profiles.proton_conductivity": {"shape": "exponential", "ratio": {"value": 1, "vary": True}}},
        {"parameters.tafel_slope": {"value": 0.037, "vary": False}, "fit.shared": ["hfr"]},
    ],
)
def test_other_configs(stated):
    comparison = eisfit.compare(state(1, None, stated), state(2, times(hfr=1.15), stated))
    assert real(comparison) == ["HFR"]
    ohmic = comparison.changes["hfr"]
    assert ohmic.difference_lower < 0.15 * TRUTH["hfr"] < ohmic.difference_upper
