"""What a refusal or a warning advises must lead to the right result."""

import re
from pathlib import Path

import pytest

import eisfit
from eisfit.config.slips import config_notices

CONFIGS = Path(__file__).parents[2] / "configs"


def load(overrides):
    return eisfit.load_config(CONFIGS / "paper-fitted.toml", overrides)


def refusal(overrides):
    with pytest.raises(eisfit.ConfigError) as caught:
        load(overrides)
    return str(caught.value)


def warnings(overrides, fitting=True):
    notices = config_notices(load(overrides), fitting=fitting)
    return [notice.message for notice in notices if notice.level == "warning"]


@pytest.mark.parametrize(
    ("key", "meant"),
    [
        ("cell.cells", "cell.count"),
        ("cells", "cell.count"),
        ("stack.cells", "cell.count"),
        ("cell.number_of_cells", "cell.count"),
        ("parameters.Rs", "parameters.hfr"),
        ("parameters.ASR", "parameters.hfr"),
        ("operation.backpressure", "operation.pressure"),
        ("operation.lambda", "operation.stoichiometry"),
        ("operation.air_flow", "operation.flow"),
        ("cell.thickness", "cell.ccl_thickness or cell.gdl_thickness"),
        ("opration.pressure", "operation"),
    ],
)
def test_the_fields_own_words_are_known(key, meant):
    assert f"did you mean {meant}?" in refusal({key: 5})


@pytest.mark.parametrize(
    "key",
    [
        "cell.membrane_thickness",
        "cell.channel_width",
        "cell.channels",
        "operation.anode_stoichiometry",
        "operation.ambient_temperature",
        "operation.limiting_current",
        "anode.pressure",
    ],
)
def test_another_thing_with_a_similar_name_is_not_suggested(key):
    assert "did you mean" not in refusal({key: 5})


@pytest.mark.parametrize(
    ("key", "given", "mend"),
    [
        ("operation.temperature", 65, '"65 degC"'),
        ("operation.temperature", "ca. 65 C", '"65 C"'),
        ("operation.temperature", "353 degC", '"353 K"'),
        ("operation.pressure", 250, '"250 kPa"'),
        ("operation.relative_humidity", 75, '"75 %"'),
        ("operation.current_density", 650, '"650 mA/cm2"'),
        ("operation.current_density", "-0.3 A/cm2", '"0.3 A/cm2"'),
        ("operation.current_density", "12 A", 'operation.current = "12 A"'),
        ("operation.stoichiometry", "3 slpm", 'operation.flow = "3 slpm"'),
        ("cell.gdl_thickness", 190, '"190 um"'),
        ("cell.area", "50 cm", '"50 cm2"'),
        ("parameters.hfr", "4 mohm", "Multiply it by cell.area"),
        ("data.max_frequency", "20,000 Hz", '"20000 Hz" or "20 Hz"'),
        ("data.min_frequency", "100 mhz", '"100 mHz" or "100 MHz"'),
    ],
)
def test_a_refusal_mends_the_users_own_value(key, given, mend):
    assert mend in refusal({key: given})


@pytest.mark.parametrize(
    ("line", "mend"),
    [("temperature = 65 degC", 'temperature = "65 degC"'), ("pressure = 2,5 # abs", "pressure = 2.5")],
)
def test_a_line_that_is_not_toml_is_shown_mended(tmp_path, line, mend):
    (tmp_path / "c.toml").write_text(f"[operation]\n{line}\n")
    with pytest.raises(eisfit.ConfigError, match=re.escape(f"Write {mend}")):
        eisfit.load_config(tmp_path / "c.toml")


@pytest.mark.parametrize(
    ("key", "given", "mend"),
    [
        ("cell.gdl_thickness", 0.235, '"0.235 mm"'),
        ("cell.channel_depth", 1, '"1 mm"'),
        ("cell.ccl_thickness", 0.01, '"0.01 mm"'),
        ("operation.pressure", 22, '"22 psi"'),
        ("operation.pressure", "50 kPa", '"50 kPag"'),
        ("operation.temperature", "80 K", '"80 degC"'),
        ("operation.oxygen_fraction", "0.21 %", "mean 0.21?"),
        ("operation.current", "900 A", "cell.area"),
        ("operation.flow", 2000, '"2000 sccm"'),
        ("model.cells", 5, "cell.count = 5"),
        ("data.max_frequency", "10.000 Hz", '"10000 Hz" or "10 Hz"'),
        ("operation.current_density", "1.200 mA/cm2", '"1200 mA/cm2"'),
    ],
)
def test_a_likely_slip_loads_with_a_warning_that_names_the_key(key, given, mend):
    (message,) = warnings({key: given})
    assert key in message
    assert mend in message


def test_an_odd_start_matters_only_to_a_simulation():
    slip = {"parameters.hfr": "39 ohm cm2"}
    assert warnings(slip) == []
    assert '"39 mohm cm2"' in warnings(slip, fitting=False)[0]


def test_a_doubtful_point_among_decimal_commas_is_refused():
    assert "thousands" in refusal({"data.max_frequency": "10.000 Hz", "cell.area": "7,5 cm2"})
    assert warnings({"operation.pressure": "1.500 bar", "cell.area": "7,5 cm2"}) == []


@pytest.mark.parametrize("path", sorted(CONFIGS.iterdir()), ids=lambda path: path.name)
def test_the_shipped_configs_draw_no_warning(path):
    assert config_notices(eisfit.load_config(path), fitting=False) == []
