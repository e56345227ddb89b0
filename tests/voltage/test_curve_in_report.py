import json

import numpy as np
import pytest

from eisfit.output.report.curves import state_curves
from eisfit.output.states import states_of
from tests.output.test_report_in_a_browser import BROWSER, probed
from tests.voltage.helpers import CURRENTS, fitted_with, true_voltage

PROBE = """<script>
const texts = (selector) => [...document.querySelectorAll(selector)].map((one) => one.textContent);
document.body.textContent = JSON.stringify({
  all: texts("#curves .legend span"), own: texts("#fit .curve figcaption"),
});
</script>"""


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


@pytest.mark.skipif(not BROWSER, reason="Chromium is not on the PATH")
def test_the_page_draws_them_with_the_measured_voltages(results, tmp_path):
    for i, one in enumerate(results):
        (tmp_path / f"run{i}.json").write_text(json.dumps(one.to_dict() | {"name": f"run{i}"}))
    seen = probed(tmp_path, PROBE, None)
    assert seen["all"] == [
        "Kinetic",
        "HFR",
        "Proton transport",
        "CCL oxygen transport",
        "GDL",
        "Channel",
        "Measured",
    ]
    assert "Pale: extrapolated" in seen["own"][0]
