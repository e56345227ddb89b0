import math

import numpy as np
import pytest

import eisfit
from benchmarks.synthetic import without_starts
from eisfit.physics.kinetics import reversible_voltage
from tests.fitting.helpers import TREE, TRUTH, fitted, messages, spectrum_of
from tests.voltage.helpers import (
    ACTIVITY,
    CURRENTS,
    SLOPE,
    cell_of,
    fitted_with,
    holds,
    transport_by_bvp,
    true_transport,
    true_voltage,
)

DC_SLOPE = "dc_tafel_slope_per_decade"
FROM_VOLTAGES = (DC_SLOPE, "cell_voltage", "kinetic_current_density")


@pytest.fixture(scope="module")
def voltages():
    return [true_voltage(current) for current in CURRENTS]


def width(found):
    return found.upper - found.lower


def test_voltages_give_the_slope_the_activity_and_the_losses(voltages):
    for result, current, voltage in zip(fitted_with(*voltages), CURRENTS, voltages, strict=True):
        derived, losses = result.derived, {name: one.value for name, one in result.losses.items()}
        for found, truth, share in (
            (derived[DC_SLOPE], SLOPE * math.log(10), 0.04),
            (derived["kinetic_current_density"], ACTIVITY, 0.1),
            (derived["cell_voltage"], voltage, 0.004),
            (result.losses["transport"], true_transport(current), 0.04),
        ):
            assert found.value == pytest.approx(truth, rel=share)
            assert holds(found, truth) and found.status == "determined"
        parts = sum(losses.values()) - losses["transport"]
        assert reversible_voltage(cell_of()) - parts == pytest.approx(derived["cell_voltage"].value, abs=1e-9)
        assert result.operating_point["cell_voltage"] == voltage and "voltage-misfit" not in messages(result)


def test_without_voltages_nothing_is_absolute_and_the_intervals_are_wider(voltages):
    blind, informed = fitted_with(None, None, None)[-1], fitted_with(*voltages)[-1]
    assert "kinetic" not in blind.losses and not blind.derived.keys() & FROM_VOLTAGES[1:]
    assert blind.derived[DC_SLOPE].status == "undetermined"
    assert holds(blind.derived[DC_SLOPE], SLOPE * math.log(10)) and holds(
        blind.losses["transport"], true_transport(0.8)
    )
    assert width(blind.losses["gdl"]) > 2 * width(informed.losses["gdl"])
    assert blind.polarisation([0.5])["cell_voltage"].isna().all()


def test_two_voltages_predict_the_third_and_one_leaves_it_open(voltages):
    two, one = (
        fitted_with(voltages[0], second, None)[-1].derived["cell_voltage"] for second in (voltages[1], None)
    )
    assert two.value == pytest.approx(voltages[2], abs=0.004)
    assert holds(two, voltages[2]) and holds(one, voltages[2]) and width(one) > 2 * width(two)


@pytest.mark.parametrize(
    ("wrong", "code", "keeps_kinetic"),
    [
        (lambda v: (v[0], v[1] + 0.05, v[2]), "voltage-misfit", True),
        (lambda v: (v[1],) * 3, "voltage-misfit", False),
        (lambda v: v[::-1], "voltage-misfit", False),
        (lambda v: (v[0], v[1], -5.9), "unlikely-voltage", True),
    ],
)
def test_a_wrong_voltage_is_warned_of_and_moves_nothing_that_the_spectra_give(
    voltages, wrong, code, keeps_kinetic
):
    result, plain = fitted_with(*wrong(voltages))[-1], fitted_with(None, None, None)[-1]
    assert code in [notice.code for notice in result.warnings]
    assert (result.parameters, result.resistances, result.joint) == (
        plain.parameters,
        plain.resistances,
        plain.joint,
    )
    assert all(
        one == plain.derived[name] for name, one in result.derived.items() if name not in FROM_VOLTAGES
    )
    assert result.losses["hfr"] == plain.losses["hfr"] and holds(
        result.losses["transport"], true_transport(0.8)
    )
    assert ("kinetic" in result.losses) == keeps_kinetic


def test_the_intervals_hold_the_truth_over_noisy_spectra_and_voltages():
    """The middle voltage is missing, so its interval needs the covariance across the spectra."""
    random, held = np.random.default_rng(5), []
    for seed in range(0, 60, 3):
        settings = [{"operation.current_density": current} for current in CURRENTS]
        spectra = [spectrum_of(own, 0.01, seed + i) for i, own in enumerate(settings)]
        for i in (0, 2):
            settings[i]["operation.cell_voltage"] = true_voltage(CURRENTS[i]) + random.normal(0.0, 0.002)
        result = eisfit.fit_joint(spectra, [without_starts(TREE, own) for own in settings])[1]
        truths = (SLOPE * math.log(10), true_voltage(CURRENTS[1]), ACTIVITY)
        held.append(
            [holds(result.derived[name], truth) for name, truth in zip(FROM_VOLTAGES, truths, strict=True)]
        )
    assert np.sum(held, axis=0).min() >= 17


def test_air_and_oxygen_lie_on_one_line_and_nitrogen_has_no_losses():
    gases = [
        {"operation.current_density": 0.2},
        {"operation.current_density": 0.8, "operation.oxygen_fraction": 1.0},
    ]
    spectra = [
        spectrum_of(own, 0.003, seed) for seed, own in enumerate([*gases, {"operation.current_density": 0}])
    ]
    activity = ACTIVITY / 0.21  # first order in oxygen
    in_oxygen = (
        0.9
        - SLOPE * math.log(0.8 / activity)
        - 0.8 * TRUTH["hfr"]
        - transport_by_bvp(cell_of(gases[1]), SLOPE)
    )
    gases = [
        own | {"operation.cell_voltage": v}
        for own, v in zip(gases, (true_voltage(0.2), in_oxygen), strict=True)
    ]
    configs = [without_starts(TREE, own) for own in (*gases, {"operation.current_density": 0})]
    air, oxygen, nitrogen = eisfit.fit_joint(spectra, configs)
    assert holds(air.derived["kinetic_current_density"], ACTIVITY) and "voltage-misfit" not in messages(air)
    assert holds(oxygen.derived["kinetic_current_density"], activity)
    assert oxygen.derived["cell_voltage"].value == pytest.approx(in_oxygen, abs=0.002)
    assert nitrogen.losses == {}
    with pytest.raises(eisfit.ConfigError, match="zero current"):
        nitrogen.polarisation([0.1])


def test_a_process_that_is_off_costs_nothing_and_the_oxygen_resistances_add_up():
    settings = {"operation.stoichiometry": math.inf, "parameters.film_resistance": 0.3}
    result = fitted(spectrum_of(settings), settings)
    assert [(result.losses[name].value, result.losses[name].status) for name in ("channel", "anode")] == [
        (0.0, "fixed")
    ] * 2
    cell = cell_of()
    whole = (
        cell.gdl_thickness / cell.gdl_oxygen_diffusivity
        + cell.ccl_thickness / (3 * cell.ccl_oxygen_diffusivity)
        + 0.3
    )
    assert holds(result.derived["oxygen_resistance"], whole)


def test_a_results_curve_is_the_true_one_and_marks_what_is_extrapolated(voltages):
    result = eisfit.FitResult.from_dict(fitted_with(*voltages)[1].to_dict())
    frame = result.polarisation([0.05, 0.1, 0.4, 0.6, 50.0])
    assert list(frame["cell_voltage"][:4]) == pytest.approx(
        [true_voltage(j) for j in (0.05, 0.1, 0.4, 0.6)], abs=0.003
    )
    assert list(frame["extrapolated"]) == [True, False, False, False, True]
    assert frame.filter(like="loss").iloc[-1].isna().all()
    for name, own in result.losses.items():
        assert frame[f"loss_{name}"][2] == pytest.approx(own.value, abs=5e-5)
    for wrong in ([0.0], ["much"], [math.nan]):
        with pytest.raises(eisfit.ConfigError, match="Current densities"):
            result.polarisation(wrong)


def test_every_result_of_a_joint_fit_has_the_curve_of_a_cell_that_changes_with_the_current():
    """Its membrane gets wetter and its GDL floods, at one flow."""
    spectra, configs, truths = [], [], []
    for seed, (current, hfr, gdl) in enumerate([(0.2, 0.08, 0.04), (0.8, 0.04, 0.025)]):
        own = {"operation.current_density": current, "operation.stoichiometry": 2.4 / current}
        truth = own | {"parameters.hfr": hfr, "parameters.gdl_oxygen_diffusivity": gdl}
        truths.append(
            0.9
            - SLOPE * math.log(current / ACTIVITY)
            - current * hfr
            - transport_by_bvp(cell_of(truth), SLOPE)
        )
        spectra.append(spectrum_of(truth, 0.002, seed))
        configs.append(
            without_starts(
                TREE, own | {"operation.cell_voltage": truths[-1], "fit.separate": "gdl_oxygen_diffusivity"}
            )
        )
    for result in eisfit.fit_joint(spectra, configs):
        frame = result.polarisation([0.2, 0.8])
        assert list(frame["cell_voltage"]) == pytest.approx(truths, abs=0.004)  # one HFR alone: 0.03
        assert list(frame["stoichiometry"]) == pytest.approx([12.0, 3.0])


def test_ir_corrected_voltages_are_recognised_and_give_no_slope():
    """At a usual HFR. The model's own voltages, which have the ohmic drop, raise no alarm."""
    settings = [{"operation.current_density": j, "parameters.hfr": 0.07} for j in CURRENTS]
    spectra = [spectrum_of(own, 0.003, seed) for seed, own in enumerate(settings)]
    for drop, is_corrected in ((0.0, True), (0.07, False)):
        voltages = [true_voltage(j) + j * (TRUTH["hfr"] - drop) for j in CURRENTS]
        configs = [
            without_starts(TREE, {"operation.current_density": j, "operation.cell_voltage": voltage})
            for j, voltage in zip(CURRENTS, voltages, strict=True)
        ]
        result = eisfit.fit_joint(spectra, configs)[-1]
        assert ("iR-corrected" in messages(result).get("voltage-misfit", "")) == is_corrected
        assert (result.derived[DC_SLOPE].status == "undetermined") == is_corrected
        assert ("kinetic" in result.losses) != is_corrected
        assert holds(result.derived[DC_SLOPE], SLOPE * math.log(10))
