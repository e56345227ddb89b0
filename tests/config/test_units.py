import math

import pytest

from eisfit.config.conversion import COMMON_UNITS, convert_with_pint
from eisfit.config.quantities import QUANTITIES
from eisfit.config.units import parse_quantity


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("ccl_thickness", "10 um", 1e-3),
        ("ccl_thickness", "10µm", 1e-3),
        ("ccl_thickness", "10 μm", 1e-3),
        ("ccl_thickness", "1e-3", 1e-3),
        ("ccl_thickness", "500 nm", 5e-5),
        ("area", "25 cm²", 25),
        ("area", "25 cm^2", 25),
        ("area", "1 in2", 6.4516),
        ("temperature", "80 degC", 353.15),
        ("temperature", "80°C", 353.15),
        ("temperature", "80 ℃", 353.15),
        ("temperature", "−5 °C", 268.15),
        ("temperature", "176 °F", 353.15),
        ("pressure", "1,5 bar", 1.5),
        ("pressure", "150 kPa", 1.5),
        ("pressure", "2 bara", 2),
        ("relative_humidity", "50 %", 0.5),
        ("current_density", "450 mA cm-2", 0.45),
        ("current_density", "450 mA·cm⁻²", 0.45),
        ("tafel_slope", "70 mV/dec", 0.07 / math.log(10)),
        ("tafel_slope", "0.07 V/decade", 0.07 / math.log(10)),
        ("hfr", "39 mohm cm2", 0.039),
        ("hfr", "39 mΩ·cm²", 0.039),
        ("hfr", "39 mOhm*cm**2", 0.039),
        ("cable_inductance", "17 nH", 17e-9),
        ("double_layer_capacitance", "2e7 F/m3", 20),
        ("temperature", "80 C", 353.15),
        ("temperature", "80 deg. c", 353.15),
        ("pressure", "1.5 Bar", 1.5),
        ("pressure", "150 KPa", 1.5),
        ("pressure", "0.15 MPa", 1.5),
        ("pressure", "0.15 mPa", 1.5e-9),
        ("pressure", "1 barg", 2.01325),
        ("pressure", "1 psia", 0.45359237 * 9.80665 / 0.0254**2 / 1e5),
        ("pressure", "-10 kPa (g)", 0.91325),
        ("relative_humidity", "50% RH", 0.5),
        ("current_density", "450 MA/CM2", 0.45),
        ("proton_conductivity", "1 MS/cm", 1e6),
        ("stoichiometry", "inf", math.inf),
        ("stoichiometry", ".inf", math.inf),
    ],
)
def test_spellings(name, text, expected):
    assert parse_quantity(text, QUANTITIES[name]) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("name", "given", "says"),
    [
        ("temperature", "80 °", "80 degC"),
        ("temperature", 80, "bare number is in K"),
        ("ccl_thickness", 10, "10 um"),
        ("current_density", 400, "mA/cm2"),
        ("hfr", 39, "mohm"),
        ("hfr", "39 mohm", "does not convert"),
        ("relative_humidity", 50, "50 %"),
        ("relative_humidity", "50 deg", "does not convert"),
        ("pressure", "0.15 mpa", "0.15 MPa"),
        ("current_density", "1,200 mA/cm2", "thousands"),
        ("area", "9**9**9 cm2", "does not convert"),
        ("area", math.nan, "not a number"),
        ("area", True, "not a number"),
        ("area", "inf cm2", "cannot be above"),
        ("area", -1, "above 0"),
    ],
)
def test_refusals(name, given, says):
    with pytest.raises(ValueError, match=says):
        parse_quantity(given, QUANTITIES[name])


def test_common_units_agree_with_pint():
    for target, units in COMMON_UNITS.items():
        for unit, factor in units.items():
            assert convert_with_pint(1.0, unit, target) == pytest.approx(factor, rel=1e-12), unit
