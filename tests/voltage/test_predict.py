"""Predictions, against the BVP solver's steady state of the true cell."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import eisfit
from benchmarks.synthetic import without_starts
from tests.cli.helpers import FIT, rows
from tests.conftest import ROOT
from tests.fitting.helpers import TREE, TRUTH, spectrum_of
from tests.voltage.helpers import (
    CURRENTS,
    SLOPE,
    cell_of,
    fitted_with,
    transport_by_bvp,
    true_transport,
    true_voltage,
)

TOP, PREDICT = CURRENTS[-1], ("predict", "eisfit-results/a.json")


def top():
    return fitted_with(*map(true_voltage, CURRENTS))[-1]


def row(frame, name):
    return frame.set_index("name").loc[name]


@pytest.mark.parametrize(
    ("change", "truth"),
    [
        ({"scale": {"gdl_oxygen_resistance": 0.5}}, {"gdl_oxygen_diffusivity": 2.0}),
        ({"scale": {"proton_resistance": 2}}, {"proton_conductivity": 0.5}),
        ({"set": {"operation.stoichiometry": 2 * cell_of().stoichiometry}}, {"stoichiometry": 2.0}),
    ],
)
def test_a_change_of_the_transport_loss_is_the_true_cells(change, truth):
    cell = cell_of({"operation.current_density": TOP})
    changed = cell._replace(**{name: factor * getattr(cell, name) for name, factor in truth.items()})
    expected = transport_by_bvp(changed, SLOPE) - true_transport(TOP)
    frame = top().predict([TOP], **change)
    loss, voltage = row(frame, "loss_transport"), row(frame, "cell_voltage")
    assert loss.difference == pytest.approx(expected, rel=0.05)
    assert loss.difference_lower < expected < loss.difference_upper
    assert voltage.difference == pytest.approx(-loss.difference)
    assert voltage.difference_upper - voltage.difference_lower < 0.5 * abs(expected)


def test_without_a_change_it_is_the_results_own_curve_and_the_band_grows_beyond_it():
    result, currents = top(), [0.02, 0.1, 0.25, TOP, 0.95]
    frame = result.predict(currents)
    curve = frame[frame.name == "cell_voltage"]
    assert list(curve.value) == pytest.approx(list(result.polarisation(currents).cell_voltage))
    assert (curve.lower < list(map(true_voltage, currents))).all()
    assert (curve.upper > list(map(true_voltage, currents))).all()
    widths = list(curve.upper - curve.lower)
    assert widths[0] > 1.5 * widths[1] and widths[-1] > 1.5 * widths[-2]
    assert not frame[["difference", "difference_lower", "difference_upper"]].to_numpy().any()
    own, stored = row(result.predict([TOP]), "loss_transport"), result.losses["transport"]
    assert (own.lower, own.upper) == pytest.approx((stored.lower, stored.upper), rel=0.02)


def test_a_difference_needs_no_measured_voltage():
    result = fitted_with(None, None, None)[-1]
    frame = result.predict([TOP], scale={"hfr": 0.5})
    voltage, hfr = row(frame, "cell_voltage"), result.parameters["hfr"]
    assert math.isnan(voltage.value) and "no measured voltage" in " ".join(frame.attrs["notes"])
    ends = [voltage.difference, voltage.difference_lower, voltage.difference_upper]
    assert ends == pytest.approx([0.5 * TOP * one for one in (hfr.value, hfr.lower, hfr.upper)], rel=1e-3)


def test_more_oxygen_moves_the_tafel_line_by_its_slope():
    result = top()
    found = row(result.predict([0.1], {"operation.oxygen_fraction": 0.42}), "cell_voltage")
    assert found.difference_lower < SLOPE * math.log(2.0) < found.difference < found.difference_upper


def test_the_gains_are_ranked_and_a_value_that_is_set_has_no_doubt():
    gains = top().gains().set_index("name")
    assert list(gains.gain) == sorted(gains.gain, reverse=True) and (gains.lower > 0.0).all()
    assert gains.gain["hfr"] == pytest.approx(0.5 * TOP * TRUTH["hfr"], rel=0.01)
    found = row(top().predict([TOP], {"parameters.hfr": "20 mohm cm2"}), "loss_hfr")
    assert [found.value, found.lower, found.upper] == pytest.approx([0.02 * TOP] * 3)


def test_a_value_that_is_0_in_this_spectrum_keeps_its_doubt():
    result = eisfit.fit(
        spectrum_of({}, 0.003, 1), without_starts(TREE, {"parameters.anode_resistance.vary": True})
    )
    stored = result.losses["anode"]
    assert result.parameters["anode_resistance"].status == "at-bound"
    assert row(result.predict(), "loss_anode").upper == pytest.approx(stored.upper, rel=0.01)


def test_the_air_of_a_joint_fit_is_that_of_its_spectra():
    air = [
        {"operation.current_density": j, "operation.stoichiometry": s}
        for j, s in ((0.1, 8), (0.4, 3), (0.8, 3))
    ]
    spectra = [spectrum_of(one, 0.003, seed) for seed, one in enumerate(air)]
    results = eisfit.fit_joint(spectra, [without_starts(TREE, one) for one in air])
    found = row(results[0].predict([0.8]), "loss_channel")
    assert found.value == pytest.approx(results[-1].losses["channel"].value, rel=0.01)


def test_the_set_point_of_a_campaigns_air_is_no_change():
    spectra = [
        spectrum_of({"operation.stoichiometry": 0.95 * cell_of().stoichiometry}, 0.003, s) for s in (0, 1)
    ]
    result = eisfit.fit_campaign(spectra, [without_starts(TREE)] * 2, series=[0, 1])[0]
    assert result.parameters["stoichiometry"].value < 0.98 * cell_of().stoichiometry
    found = row(result.predict(set={"operation.stoichiometry": cell_of().stoichiometry}), "cell_voltage")
    assert [found.difference_lower, found.difference_upper] == pytest.approx([0.0, 0.0], abs=1e-7)


def test_the_command_gives_words_a_table_and_a_plot(run):
    run(*FIT, "a.csv", "--set", "operation.cell_voltage=0.7")
    assert "half the" in run(*PREDICT).stdout
    done = run(*PREDICT, "--set", "operation.pressure=3 bar", "--plot", "gain.svg")
    assert "rises by" in done.stdout and Path("gain.svg").stat().st_size > 10_000
    done = run(*PREDICT, "--scale", "hfr=0.5", "--currents", "0.5,30", "--format", "csv")
    assert done.stdout.startswith("current_density,name,value,lower,upper,difference,difference_lower,diff")
    found = {(one["current_density"], one["name"]): one["difference"] for one in rows(done.stdout)}
    assert float(found["0.5", "cell_voltage"]) > 0.0 and found["30.0", "cell_voltage"] == ""
    assert "30 A/cm2 is beyond the limiting current" in done.stderr
    done = run(*PREDICT, "--set", "operation.current_density=300 mA/cm2", "--format", "jsonl")
    assert {json.loads(line)["current_density"] for line in done.stdout.splitlines()} == {0.3}
    assert "stays as it is" in run(*PREDICT, "--scale", "capacitance=2").stdout
    for options, words in (
        (("--set", "operation.temperature=60 degC"), "cannot be predicted"),
        (("--set", "operation.cell_voltage=0.6"), "is what is predicted"),
        (("--scale", "proton_resistence=2"), "did you mean proton_resistance"),
        (("--scale", "hfr=-1"), "cannot be scaled by -1"),
        (("--scale", "hfr"), "NAME=FACTOR"),
        (("--scale", "hfr=2", "--set", "parameters.hfr=0.1"), "both set and scaled"),
    ):
        done = run(*PREDICT, *options)
        assert (done.exit_code, done.stdout) == (2, "") and words in done.stderr


def test_an_old_or_a_damaged_result_is_to_be_fitted_again():
    old = eisfit.load_result(ROOT / "tests/fixtures/results-8239bbe/synthetic-realistic.json")
    with pytest.raises(eisfit.ConfigError, match="Fit its spectra again"):
        old.predict([0.5])
    for key in ("loadings", "table"):
        with pytest.raises(eisfit.OutputError, match="damaged"):
            replace(top(), posterior=top().posterior | {key: "?"}).posterior.unpacked()
    with pytest.raises(eisfit.OutputError, match="damaged"):
        replace(top(), posterior=top().posterior | {"bands": []}).suggest()
    with pytest.raises(eisfit.ConfigError, match="above 0"):
        top().predict(np.array([0.0]))
