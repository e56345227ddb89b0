"""Rates, recipes and costs, as contrasts of one campaign. The cells are synthetic."""

import csv
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import eisfit
from tests.comparison.helpers import CELL, ROOT, TRUTH, campaign, codes, holds, real, spectrum, times

HOURS = [0, 200, 400, 600, 800, 1000]
TOTAL = "loss_ohmic_and_transport"


def table_of(path):
    """The spectra, configs and rows of a conditions table whose headings have their units."""
    rows = list(csv.DictReader(path.read_text().splitlines()))
    settings = [{key.split()[0]: float(cell) for key, cell in row.items() if "." in key} for row in rows]
    return (
        [path.with_name(row["file"]) for row in rows],
        [eisfit.load_config(CELL, one) for one in settings],
        rows,
    )


@pytest.fixture(scope="module")
def ageing():
    """The HFR rises steadily by 20 %. The capacitance falls by as much, but all within 200 h."""
    return campaign(
        [(times(hfr=1 + 2e-4 * h, double_layer_capacitance=0.8 if h else 1), {}) for h in HOURS], series=HOURS
    )


def test_a_rate_is_found_with_its_cost_and_no_other(ageing):
    (trend,) = found = eisfit.rates(ageing)
    rate, frame = trend.rates["hfr"], found.to_frame()
    assert rate.lower < 2e-4 * TRUTH["hfr"] < rate.upper and rate.upper < 1.5 * rate.lower and rate.steady
    assert rate.cost_lower < 2e-4 * TRUTH["hfr"] * 1.0 < rate.cost_upper
    assert not frame.loc[["tafel_slope", "proton_resistance", "gdl_oxygen_resistance"], "significant"].any()
    assert frame["cost_rate"].sum() == pytest.approx(frame.loc[TOTAL, "rate"])


def test_a_step_is_not_forced_onto_a_line_nor_called_steady(ageing):
    values = [one.parameters["double_layer_capacitance"].value for one in ageing[1::3]]
    assert np.divide(values[1:], values[0]) == pytest.approx(0.8, rel=0.015)
    (trend,) = eisfit.rates(ageing)
    assert not trend.rates["capacitance"].steady


def test_a_change_is_that_of_the_stored_values_and_knows_their_common_errors(ageing):
    before, after = ageing[:3], ageing[-3:]
    comparison = eisfit.compare(before, after)
    assert not comparison.notes
    for name in ("hfr", "proton_resistance", "capacitance"):
        stored = [
            np.mean([(one.parameters | one.derived)[name].value for one in own]) for own in (before, after)
        ]
        assert (comparison.changes[name].before, comparison.changes[name].after) == pytest.approx(
            stored, rel=1e-6
        )
    change, value = comparison.changes["proton_resistance"], before[1].derived["proton_resistance"]
    assert np.log(change.upper / change.lower) < 0.4 * np.log(value.upper / value.lower)


def test_the_scatter_from_day_to_day_is_in_a_rates_interval():
    days = [1.0, 1.1, 0.92, 1.08, 0.95, 1.12]
    (trend,) = eisfit.rates(campaign([(times(hfr=day), {}) for day in days], currents=[0.4], series=HOURS))
    assert not trend.rates["hfr"].significant
    assert np.ptp(trend.values["hfr"]) == pytest.approx(0.2 * TRUTH["hfr"], rel=0.15)


def test_recipes_are_judged_against_the_scatter_of_their_cells():
    hfr, protons = [1.0, 1.04, 0.96, 1.3, 1.35, 1.25], [1.0, 1.2, 0.8, 1.25, 0.9, 1.1]
    states = [(times(hfr=a, proton_conductivity=b), {}) for a, b in zip(hfr, protons, strict=True)]
    results = campaign(states, specimen="ABCDEF")
    comparison = eisfit.compare(results[:9], results[9:])
    assert real(comparison) == ["HFR"] and comparison.repeats == (3, 3)
    assert comparison.changes["hfr"].difference == pytest.approx(0.3 * TRUTH["hfr"], rel=0.1)
    assert comparison.scatter["hfr"] == pytest.approx(0.04, rel=0.3)
    assert "scatter between the 3 and 3 cells: HFR" in comparison.verdict[-1]
    two = eisfit.compare(results[3:6], results[6:9])
    assert "proton resistance" in real(two) and "two cells differ, and not two recipes" in two.verdict[-1]


def test_the_same_cells_before_and_after_are_paired():
    cells = [1.0, 1.3, 0.75]
    states = [(times(hfr=cell * age), {}) for age in (1.0, 1.1) for cell in cells]
    results = campaign(states, currents=[0.4], series=[0] * 3 + [500] * 3, specimen="ABCABC")
    assert eisfit.compare(results[:3], results[3:]).changes["hfr"].significant
    assert eisfit.rates(results)[0].rates["hfr"].rate == pytest.approx(
        0.1 * np.mean(cells) * TRUTH["hfr"] / 500, rel=0.2
    )


def test_less_air_under_one_config_is_named_as_the_air_supply():
    results = campaign(
        [({}, {}), ({"operation.stoichiometry": 0.85 * TRUTH["stoichiometry"]}, {})], series=[0, 1]
    )
    comparison = eisfit.compare(results[:3], results[3:])
    assert real(comparison) == ["air supply"] and holds(comparison.changes["stoichiometry"], 0.85)
    assert any("too little fuel" in sentence.lower() for sentence in comparison.verdict)
    assert (
        results[3].config["operation"]["stoichiometry"] == TRUTH["stoichiometry"] and not results[3].warnings
    )


def test_another_pressure_has_its_own_row_and_the_costs_add_up():
    """The true ohmic and transport losses fall by 37 mV from 1.5 to 2.5 bar."""
    paths, configs, rows = table_of(Path(__file__).with_name("cases") / "pressures.csv")
    results = eisfit.fit_campaign(paths, configs, [row["operation.pressure"] for row in rows])
    comparison = eisfit.compare(results[:3], results[3:])
    costs = comparison.to_frame()["cost"].drop("loss_kinetic")
    assert costs.sum() == pytest.approx(-0.037, abs=0.005) and costs["gas"] == pytest.approx(
        -0.037, abs=0.008
    )
    assert "gas" in real(comparison) and "GDL oxygen resistance" not in real(comparison)


def test_a_state_that_lacks_the_highest_current_has_its_costs_there_too():
    """The true ohmic and transport losses at 1 A/cm² rise by about 19, 44 and 81 mV."""
    paths, configs, rows = table_of(ROOT / "sample_data/ageing/conditions.csv")
    del paths[8], configs[8], rows[8]
    results = eisfit.fit_campaign(paths, configs, [float(row["hours"]) for row in rows])
    from eisfit.comparison.series import Series

    (found,) = Series(results, "series").comparisons()
    assert [one.changes[TOTAL].difference for one in found] == pytest.approx([0.019, 0.044, 0.081], abs=0.007)
    assert [one.current_densities[-1] for one in found] == [1.0] * 3
    assert "kinetic" not in found[1].changes and codes(found[1]) == ["current-carried-over"]
    assert eisfit.rates(results)[0].rates["cell_voltage"].rate == pytest.approx(-106e-6, rel=0.05)


def test_a_spectrum_that_went_wrong_costs_only_itself(ageing):
    at = [{"operation.current_density": one.operating_point["current_density"]} for one in ageing]
    spectra = [eisfit.Spectrum(one.points.frequency_hz, one.points.measured) for one in ageing]
    spectra[4] = spectrum(1, at[4], distort=lambda hertz, z: z * (1.0 + 0.3 * np.sin(np.log(hertz))))
    spectra[9] = replace(spectra[9], impedance=spectra[9].impedance * np.nan)
    results = eisfit.fit_campaign(spectra, [eisfit.load_config(CELL, one) for one in at], np.repeat(HOURS, 3))
    assert [i for i, one in enumerate(results) if not one.usable] == [4, 9]
    rate = eisfit.rates(results)[0].rates["hfr"]
    assert rate.significant and rate.lower < 2e-4 * TRUTH["hfr"] < rate.upper
    kept = [i for i in range(len(ageing)) if i not in (4, 9)]
    assert [results[i].parameters["tafel_slope"].value for i in kept] == pytest.approx(
        [ageing[i].parameters["tafel_slope"].value for i in kept], rel=0.03
    )


def test_a_cell_that_has_become_another_leaves_and_takes_none_with_it():
    wrecked = times(tafel_slope=1.8, double_layer_capacitance=0.5, proton_conductivity=0.3, hfr=1.8)
    results = campaign([({}, {})] * 4 + [(wrecked, {})], series=range(5))
    slopes = [one.parameters["tafel_slope"].value / TRUTH["tafel_slope"] for one in results[1::3]]
    assert slopes == pytest.approx([1, 1, 1, 1, 1.8], rel=0.06)
    assert max(one.statistics.rms_relative_residual for one in results) < 0.007
