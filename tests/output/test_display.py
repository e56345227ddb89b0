import pytest

from eisfit.output.display import show
from eisfit.results.content import ParameterResult


@pytest.mark.parametrize(
    ("name", "unit", "numbers", "status", "expected"),
    [
        ("tafel_slope", "V", (0.031234, 0.030412, 0.032111), "determined", "31.23 30.41 32.11 mV"),
        ("proton_conductivity", "S/cm", (0.02673, 0.01904, 0.03752), "determined", "26.7 19.0 37.5 mS/cm"),
        ("gdl", "ohm cm2", (0.06256, 0.04707, 0.07805), "determined", "63 47 78 mohm cm2"),
        (
            "ccl_oxygen_diffusivity",
            "cm2/s",
            (8.53e-5, 8.03e-5, 9.06e-5),
            "determined",
            "8.53e-5 8.03e-5 9.06e-5 cm2/s",
        ),
        ("ccl_oxygen_diffusivity", "cm2/s", (1e-8, 1e-8, 1.7e-6), "at-bound", "1e-8 1e-8 1.7e-6 cm2/s"),
        ("gdl_oxygen_diffusivity", "cm2/s", (10.0, 0.0312, 10.0), "at-bound", "10 0.031 10 cm2/s"),
        ("cable_inductance", "H", (0.0, 0.0, 1.234e-9), "at-bound", "0 0 1.2 nH"),
        ("ccl_thickness", "cm", (0.001234, None, None), "undetermined", "12   um"),
    ],
)
def test_values_are_rounded_to_their_uncertainty(name, unit, numbers, status, expected):
    shown = show(name, ParameterResult(numbers[0], unit, None, *numbers[1:], status))
    assert f"{shown.value} {shown.lower} {shown.upper} {shown.unit}" == expected
