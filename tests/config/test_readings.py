"""Flows, dew points and gauge pressures."""

import json
import math
import subprocess
import sys

import pytest

import eisfit
from eisfit.config.loading import with_overrides
from eisfit.config.slips import config_notices

CELL = {"area": 25, "count": 2}
STAND = {"current": "10 A", "temperature": "80 C", "pressure": "50 kPag", "dew_point": "60 C", "flow": 1.0}
# One ampere uses 3.484 sccm of oxygen in each cell. Steam tables: 19.946 kPa at 60 °C, 47.414 at 80 °C.
STOICHIOMETRY = 0.21 * 1000.0 / (3.484 * 10 * 2)
HUMIDITY = 19.946 / 47.414


def stand(overrides=None, **operation):
    return eisfit.load_config({"cell": CELL, "operation": STAND | operation}, overrides)


def stored(config):
    return json.loads(json.dumps(config.resolved(), allow_nan=False))


@pytest.mark.parametrize("flow", [1, "1 SLPM", "1000 sccm", "1 Nl/min", "60 NL/h", "1000 Nml/min"])
def test_the_models_quantities_are_derived(flow):
    values = stand(flow=flow).values
    assert values["stoichiometry"] == pytest.approx(STOICHIOMETRY, rel=1e-3)
    assert values["relative_humidity"] == pytest.approx(HUMIDITY, rel=1e-3)
    assert values["pressure"] == pytest.approx(1.51325)


def test_the_ambient_pressure_is_added_to_gauge_values_only():
    pressure = {"value": "50 kPag", "min": "1.2 bar", "max": "1 barg", "vary": True}
    setting = stand(pressure=pressure, ambient_pressure="900 hPa").settings["pressure"]
    assert (setting.value, setting.min, setting.max) == pytest.approx((1.4, 1.2, 1.9))
    absolute = stand(pressure="1.5 bar", ambient_pressure=0.9)
    assert absolute.values["pressure"] == 1.5
    assert "ambient-unused" in [notice.code for notice in config_notices(absolute, fitting=True)]


@pytest.mark.parametrize(
    ("operation", "says"),
    [
        ({"stoichiometry": 3}, "flow and operation.stoichiometry are both given"),
        ({"relative_humidity": 0.5}, "dew_point and operation.relative_humidity are both given"),
        ({"flow": "300 sccm"}, "operation.flow = 0.3 slpm brings less oxygen.*0.332 slpm"),
        ({"flow": "3 l/min"}, 'write flow = "3 slpm"'),
        ({"pressure": {"value": "0 barg", "uncertainty": "5 %"}}, "0 on the gauge"),
        ({"pressure": "-90 kPag", "ambient_pressure": 0.8}, "vacuum"),
    ],
)
def test_refusals(operation, says):
    with pytest.raises(eisfit.ConfigError, match=says):
        stand(**operation)


def test_a_flow_needs_the_area_but_not_under_nitrogen():
    with pytest.raises(eisfit.ConfigError, match=r"flow needs cell\.area"):
        stand({"cell.area": None, "operation.current_density": 0.4}).require_values(fitting=True)
    stand({"operation.current": 0}).require_values(fitting=True)


def test_an_override_replaces_the_other_of_a_pair():
    plain = stand({"operation.stoichiometry": 5, "operation.relative_humidity": "30 %"})
    assert (plain.values["stoichiometry"], plain.values["relative_humidity"]) == (5, 0.3)
    back = with_overrides(plain, {"operation.flow": 1, "operation.dew_point": "60 C"})
    assert back.values == stand().values
    with pytest.raises(eisfit.ConfigError, match="both given"):
        stand({"operation.flow": 1, "operation.stoichiometry": 5})
    freed = stand({"operation.stoichiometry.vary": True}).settings["stoichiometry"]
    assert (freed.vary, freed.value) == (True, pytest.approx(STOICHIOMETRY, rel=1e-3))


def test_uncertainties_carry_over():
    settings = stand(
        flow={"value": 1, "uncertainty": "50 sccm"},
        dew_point={"value": "60 C", "uncertainty": "1 C"},
        pressure={"value": "50 kPag", "uncertainty": "8 %"},
        ambient_pressure={"value": 1, "uncertainty": "30 mbar"},
    ).settings
    # 19.041 kPa at 59 °C and 20.888 at 61 °C.
    expected = {
        "stoichiometry": 0.05 * STOICHIOMETRY,
        "relative_humidity": (20.888 - 19.041) / 2 / 47.414,
        "pressure": math.hypot(0.04, 0.03),
    }
    for name, size in expected.items():
        assert settings[name].vary
        assert settings[name].uncertainty.absolute(settings[name].value) == pytest.approx(size, rel=5e-3)


def test_a_dew_point_above_the_cell_saturates_the_gas_with_a_warning():
    config = stand(dew_point="85 C")
    assert config.values["relative_humidity"] == 1.0
    assert "condensing-gas" in [notice.code for notice in config_notices(config, fitting=True)]


@pytest.mark.parametrize("flow", [1, {"value": 1, "uncertainty": "5 %"}, {"value": 1, "vary": True}])
def test_a_stored_config_repeats_and_follows_an_override_as_the_original_does(flow):
    config = stand(flow=flow, ambient_pressure=0.9)
    assert stored(config)["operation"]["pressure"] == pytest.approx(1.4)
    for overrides in (
        {},
        {"operation.current": 5, "operation.temperature": "70 C", "operation.pressure": "1 barg"},
        {"operation.flow": 2},
    ):
        assert stored(eisfit.load_config(stored(config), overrides)) == stored(
            with_overrides(config, overrides)
        )
    fixed = eisfit.load_config(stored(config), {"operation.stoichiometry": 7})
    assert with_overrides(fixed, {"operation.current": 5}).values["stoichiometry"] == 7


def test_ordinary_units_do_not_load_pint():
    tree = {"cell": CELL, "operation": STAND | {"flow": "900 sccm"}, "data": {"max_frequency": "10 khz"}}
    code = f"import sys, eisfit; eisfit.load_config({tree!r}); sys.exit('pint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
