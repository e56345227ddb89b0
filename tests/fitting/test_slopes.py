"""The Jacobian against plain differences of the whole impedance."""

import numpy as np
import pytest

import eisfit
from benchmarks.synthetic import FREQUENCIES, without_starts
from eisfit.config.quantities import QUANTITIES
from eisfit.physics.series import ELEMENTS, Element
from tests.fitting.helpers import TREE, TRUTH, block_of, spectrum_of

STEP = 1e-4
GRADING = {
    "profiles.double_layer_capacitance": {"shape": "linear", "ratio": {"value": 2, "vary": True}},
    "profiles.proton_conductivity": {
        "shape": "layers",
        "edges": [0.4],
        "factor": [1, {"value": 0.5, "vary": True}],
    },
}


def differences(block, x):
    steps = STEP * np.eye(len(x))
    return np.transpose(
        [(block.residual(x + step) - block.residual(x - step)) / (2 * STEP) for step in steps]
    )


def test_jacobian_shortcuts_agree_with_plain_differences():
    free = {f"{key}.vary": True for key in ("cell.area", "cell.channel_depth", "operation.relative_humidity")}
    free |= {"profiles.double_layer_capacitance": {"shape": "linear", "ratio": {"value": 2, "vary": True}}}
    config = without_starts(TREE, free | {"model.cells": 200})
    block = block_of(eisfit.Spectrum(FREQUENCIES, spectrum_of().impedance / 76, unit="ohm"), config)
    x = block.coordinates.places(config.values | TRUTH | {"area": 60.0})
    assert block.jacobian(x, central=True) == pytest.approx(differences(block, x), abs=1e-5)


def every_quantity_free(current):
    """A new row of the table is taken up here by itself, at its prior's median."""
    config = eisfit.load_config(TREE, current | GRADING | {"model.cells": 200})
    free = {
        f"{setting.quantity.key}.vary": True
        for name, setting in config.settings.items()
        if name in QUANTITIES
    }
    if config.is_blocking:
        del free[f"{config.current_setting.quantity.key}.vary"]
    typical = {name: one.prior.centre(config.conditions) for name, one in QUANTITIES.items() if one.term}
    config = eisfit.load_config(config.tree, free)
    block = block_of(eisfit.Spectrum(FREQUENCIES, spectrum_of().impedance / 76, unit="ohm"), config)
    return block, block.coordinates.places(config.values | typical | {"area": 60.0})


def test_the_slope_of_every_quantity():
    checked = set()
    for current in ({"operation.current_density": 0.4}, {"operation.current": 30}, {"operation.current": 0}):
        block, x = every_quantity_free(current)
        expected = differences(block, x)
        central, forward = block.jacobian(x, central=True), block.jacobian(x)
        for index, name in enumerate(block.coordinates.names):
            size = np.abs(expected[:, index]).max()
            assert central[:, index] == pytest.approx(expected[:, index], abs=1e-3 * size + 1e-9), name
            assert forward[:, index] == pytest.approx(expected[:, index], abs=2e-3 * size + 1e-8), name
            checked |= {name} if size > 1e-9 else set()
    assert set(QUANTITIES) - checked == {"exchange_current_density"}  # which has no effect


@pytest.mark.parametrize("element", ELEMENTS, ids=lambda element: type(element).__name__)
def test_an_element_that_gave_no_slopes_would_get_the_same_by_default(element):
    block, x = every_quantity_free({})
    s, values = 1j * block.omega, block.values(x)
    for own, default in zip(element.slopes(s, values), Element.slopes(element, s, values), strict=True):
        assert default == pytest.approx(own + 0 * s, rel=1e-6)
