"""The Jacobian against plain differences of the whole impedance."""

import numpy as np
import pytest

import eisfit
from benchmarks.synthetic import FREQUENCIES, without_starts
from eisfit.config.quantities import QUANTITIES
from tests.fitting.helpers import TREE, TRUTH, posterior_of, spectrum_of

STEP = 1e-4
GRADING = {
    "profiles.double_layer_capacitance": {"shape": "linear", "ratio": {"value": 2, "vary": True}},
    "profiles.proton_conductivity": {
        "shape": "layers",
        "edges": [0.4],
        "factor": [1, {"value": 0.5, "vary": True}],
    },
}


def in_ohm():
    return eisfit.Spectrum(FREQUENCIES, spectrum_of().impedance / 76, unit="ohm")


def central(posterior, x):
    return 0.5 * (posterior.at(x, 1e-5).jacobians[0] + posterior.at(x, -1e-5).jacobians[0]).T


def differences(posterior, x):
    steps = STEP * np.eye(len(x))
    return np.transpose(
        [
            (posterior.at(x + step).residuals[0] - posterior.at(x - step).residuals[0]) / (2 * STEP)
            for step in steps
        ]
    )


def test_jacobian_shortcuts_agree_with_plain_differences():
    free = {f"{key}.vary": True for key in ("cell.area", "cell.channel_depth", "operation.relative_humidity")}
    free |= {"profiles.double_layer_capacitance": {"shape": "linear", "ratio": {"value": 2, "vary": True}}}
    config = without_starts(TREE, free | {"model.cells": 200})
    posterior, x = posterior_of(in_ohm(), config, TRUTH | {"area": 60.0})
    assert central(posterior, x) == pytest.approx(differences(posterior, x), abs=1e-5)


def every_quantity_free(current):
    """A new row of the table is taken up here by itself, at its prior's median."""
    config = eisfit.load_config(TREE, current | {"model.cells": 200})
    free = {
        f"{setting.quantity.key}.vary": True
        for name, setting in config.settings.items()
        if name in QUANTITIES
    }
    if config.is_blocking:
        del free[f"{config.current_setting.quantity.key}.vary"]
    typical = {name: one.prior.centre(config.conditions) for name, one in QUANTITIES.items() if one.term}
    config = eisfit.load_config(config.tree, free)
    return posterior_of(in_ohm(), config, typical | {"area": 60.0, "conductivity_grading": 0.5})


def test_the_slope_of_every_quantity():
    checked = set()
    for current in (
        {"operation.current_density": 0.4},
        {"operation.current": 30} | GRADING,
        {"operation.current": 0},
    ):
        posterior, x = every_quantity_free(current)
        expected = differences(posterior, x)
        both, forward = central(posterior, x), posterior.at(x).jacobians[0].T
        for index, name in enumerate(posterior.frame.coordinates.names):
            size = np.abs(expected[:, index]).max()
            assert both[:, index] == pytest.approx(expected[:, index], abs=1e-3 * size + 1e-9), name
            assert forward[:, index] == pytest.approx(expected[:, index], abs=2e-3 * size + 1e-8), name
            checked |= {name} if size > 1e-9 else set()
    assert set(QUANTITIES) - checked == {"exchange_current_density"}  # which has no effect
