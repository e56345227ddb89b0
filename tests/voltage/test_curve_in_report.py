import numpy as np
import pytest

from eisfit.output.report.curves import state_curves
from eisfit.output.states import states_of
from tests.voltage.helpers import CURRENTS, fitted_with, true_voltage


@pytest.fixture(scope="module")
def results():
    return fitted_with(*map(true_voltage, CURRENTS))


def test_the_stacked_losses_end_on_the_true_curve(results):
    (curve,) = state_curves(*states_of(results), results)
    voltage = curve["reversible"] - np.sum([losses for *_, losses in curve["parts"]], axis=0)
    assert np.interp([0.1, 0.25, 0.8], curve["currents"], voltage) == pytest.approx(
        [1e3 * true_voltage(j) for j in (0.1, 0.25, 0.8)], abs=3
    )
    assert [current for current, _ in curve["measured"]] == curve["fitted"] == list(CURRENTS)
