import json
from datetime import date

import pytest

from eisfit.spectra.read.options import parse_option

THREE = {"frequency": 1, "real": "Zr", "imag": 3}


@pytest.mark.parametrize(
    ("key", "spellings", "canonical"),
    [
        ("impedance_unit", ["ohm", "Ohms", "Ω", "\u2126"], "ohm"),
        ("impedance_unit", ["mohm", "mΩ", "mOhm", "milliohm"], "mohm"),
        ("impedance_unit", ["ohm cm2", "ohm_cm2", "Ohm*cm^2", "Ω·cm²", "ohm.cm2"], "ohm_cm2"),
        ("impedance_unit", ["mΩ·cm²", "mohm cm2"], "mohm_cm2"),
        ("imaginary_sign", ["physical", 1, 1.0, "+1", "Im", "Im(Z)"], "physical"),
        ("imaginary_sign", ["Negated", -1, "-Im", "−Im Z", "-Z''"], "negated"),
        ("imaginary_sign", ["both", "both_negated", "both negated"], "both_negated"),
        ("imaginary_sign", ["auto", None], None),
        ("columns", [[1, "Zr", 3], "1, Zr, 3", {"f": "1", "Re": "Zr", "imaginary": 3}], THREE),
        ("sweep", [2, "2", 2.0], 2),
        ("sheet", ["007"], "007"),
        ("sheet", [2], 2),
        ("sheet", [0, "0"], "0"),
        ("sheet", [date(2024, 1, 25)], "2024-01-25"),
        ("sheet", [("day 1", "day 2"), "[day 1, day 2]", "['day 1','day 2']"], ["day 1", "day 2"]),
    ],
)
def test_spellings_have_one_canonical_form(key, spellings, canonical):
    for spelling in [*spellings, json.loads(json.dumps(canonical))]:
        assert parse_option(key, spelling) == canonical


@pytest.mark.parametrize(
    ("key", "value", "mend"),
    [
        ("impedance_unit", "ohm cm", "mohm cm2"),
        ("impedance_unit", "MOHM", "mohm"),
        ("impedance_unit", 1, "ohm"),
        ("imaginary_sign", "negative", "negated"),
        ("imaginary_sign", True, "physical"),
        ("columns", [1, 2], "three columns"),
        ("columns", [0, 1, 2], "from 1"),
        ("columns", [1, 2, 2], "once"),
        ("columns", {"volts": 1}, "frequency"),
        ("sweep", 0, "from 1"),
        ("sweep", 1.5, "from 1"),
        ("sheet", -1, "from 1"),
        ("sheet", [], "all"),
        ("sheet", [["a"]], "its name"),
    ],
)
def test_a_wrong_value_is_told_the_mend(key, value, mend):
    with pytest.raises(ValueError, match=mend):
        parse_option(key, value)
