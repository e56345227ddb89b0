"""Names and units in headings, on a synthetic spectrum."""

import numpy as np
import pytest

from tests.spectra.synthetic import HEADING, F, Z, assert_spectrum, codes, read, table

DEGREES = np.degrees(np.angle(Z))


@pytest.mark.parametrize(
    ("heading", "hertz", "ohms", "sign"),
    [
        ("freq/Hz;Re(Z)/Ohm;-Im(Z)/Ohm", 1, 1, -1),
        ("f [kHz];Z' [mOhm];-Z'' [mOhm]", 1e3, 1e-3, -1),
        ("Frequency (mHz);Z′ (µΩ);−Z″ (µΩ)", 1e-3, 1e-6, -1),
        ("f/MHz;Zre/kΩ;Zim/kΩ", 1e6, 1e3, 1),
        ("FreqHz;ZreOhm;ZimOhm", 1, 1, 1),
        ("f_hz;zr_mohm;zi_mohm", 1, 1e-3, 1),
        ("Frequenz in Hz;Realteil in mΩ;Imaginärteil in mΩ", 1, 1e-3, 1),
        ("omega (rad/s);Z Real (Ohm);Z Imag (Ohm)", 1 / (2 * np.pi), 1, 1),
        ("freq. /Hz;Z1 /ohm;Z2 /ohm", 1, 1, 1),
        ("Freq (Hz);Z’ (mΩ);Z” ", 1, 1e-3, 1),
        ("Freq (Hz);Z' (mÎ©);'-Z'' (mÎ©)", 1, 1e-3, -1),
        ("Frequency (Hz);Impedance Real (Ohms);Impedance Imaginary (Ohms)", 1, 1, 1),
        ("frequency_hz;real_milliohm;neg_imag_milliohm", 1, 1e-3, -1),
    ],
)
def test_units_and_signs(heading, hertz, ohms, sign):
    spectrum = read(table(F / hertz, Z.real / ohms, sign * Z.imag / ohms, heading=[heading], separator=";"))
    assert_spectrum(spectrum)
    assert (spectrum.unit, spectrum.unit_assumed, spectrum.notices) == ("ohm", False, ())


@pytest.mark.parametrize(
    ("unit", "scale"), [("Ω·cm²", 1), ("mΩ cm2", 1e-3), ("Ohm*cm^2", 1), ("mOhm.cm²", 1e-3), ("Ohm m2", 1e4)]
)
def test_area_specific_units(unit, scale):
    spectrum = read(
        table(F, Z.real / scale, Z.imag / scale, heading=("f/Hz", f"Z' ({unit})", f"Z'' ({unit})"))
    )
    assert_spectrum(spectrum)
    assert spectrum.unit == "ohm_cm2"


@pytest.mark.parametrize("unit", ["m?", "MOHM", "MΩ"])
def test_a_unit_that_lost_a_character_or_its_case_gives_a_warning(unit):
    spectrum = read(table(F, Z.real * 1e3, Z.imag * 1e3, heading=("F/HZ", f"Z' ({unit})", f"Z'' ({unit})")))
    assert_spectrum(spectrum)
    assert codes(spectrum, "warning") == {"unit-guessed"}


@pytest.mark.parametrize(
    ("name", "phase"),
    [
        ("Phase (deg)", DEGREES),
        ("-Phase (°)", -DEGREES),
        ("phi/rad", np.angle(Z)),
        ("Zphz", DEGREES),
        ("Phase", np.angle(Z)),
    ],
)
def test_modulus_and_phase(name, phase):
    spectrum = read(table(F, abs(Z), phase, heading=("f/Hz", "|Z|/Ohm", name)))
    assert_spectrum(spectrum)
    assert codes(spectrum) == ({"phase-unit-assumed"} if name.isalpha() else set())


@pytest.mark.parametrize(
    "rival",
    [
        "Z Mag",
        "Z Real Fit (Ohm)",
        "Re(Y)/Ohm-1",
        "E Real",
        "R/Ohm",
        "Z2 Imag",
        "Z' error (%)",
        "Y'' (S)",
        "I (A)",
    ],
)
def test_look_alike_columns_are_passed_over(rival):
    heading = (rival, "Frequency", "Z Real", "Z Imag")
    assert_spectrum(read(table(np.sqrt(F), F, Z.real, Z.imag, heading=heading)))


def test_a_copy_in_another_unit_is_no_second_sweep():
    heading = (*HEADING, "Z' (Ohm cm2)", "Z'' (Ohm cm2)")
    assert_spectrum(read(table(F, Z.real, Z.imag, 25 * Z.real, 25 * Z.imag, heading=heading)))


def test_heading_with_extra_words_keeps_its_unit():
    heading = ("Frequency (Hz)", "Cell7 Z' corrected (mOhm)", "Cell7 -Z'' corrected (mOhm)")
    spectrum = read(table(F, Z.real * 1e3, -Z.imag * 1e3, heading=heading))
    assert_spectrum(spectrum)
    assert codes(spectrum) == {"columns-guessed"}


@pytest.mark.parametrize("mark", ["#NAME?", "#NOM?", "Err:509", ""])
def test_damaged_heading(mark):
    spectrum = read(table(F, Z.real, -Z.imag, heading=("freq/Hz", "Re(Z)/Ohm", mark)))
    assert_spectrum(spectrum)
    assert "heading-damaged" in codes(spectrum)


@pytest.mark.parametrize(
    "columns",
    [
        (F, Z.real, Z.imag),
        (F, Z.real, -Z.imag),
        (F, Z.imag, Z.real),
        (Z.real, Z.imag, F),
        (F, abs(Z), DEGREES),
        (F, abs(Z), np.angle(Z)),
        (np.arange(len(F)), F, Z.real, Z.imag),
        (F, Z.real, Z.imag, abs(Z), DEGREES),
    ],
)
def test_no_heading(columns):
    spectrum = read(table(*columns, heading=None))
    assert_spectrum(spectrum)
    assert spectrum.unit_assumed
    assert codes(spectrum) >= {"columns-guessed", "unit-assumed"}


def test_unit_mentioned_only_above_the_table_gives_a_warning():
    assert codes(read("All values in mOhm\n" + table(heading=("f/Hz", "Re", "Im"))), "warning") == {
        "unit-assumed"
    }


def test_frequency_unit_mentioned_only_above_the_table_gives_a_warning():
    text = table(heading=("f", *HEADING[1:]))
    assert codes(read("Frequency in kHz\n" + text), "warning") == {"frequency-unit-assumed"}
    assert not codes(read("From 10 kHz down\n" + text), "warning")


def test_settings_name_columns_and_unit():
    text = table(Z.imag * 1e3, Z.real * 1e3, F / 1e3, heading=("a", "b", "c (kHz)"))
    for columns in (["c", "b", "a"], {"frequency": 3, "real": 2, "imag": "A"}):
        spectrum = read(text, columns=columns, impedance_unit="mohm cm2")
        assert_spectrum(spectrum)
        assert (spectrum.unit, spectrum.notices) == ("ohm_cm2", ())


def test_setting_that_contradicts_the_heading_wins_with_a_warning():
    spectrum = read(table(), impedance_unit="mohm")
    assert_spectrum(spectrum, F, Z / 1e3)
    assert codes(spectrum, "warning") == {"unit-overridden"}


def test_standard_deviations_and_current():
    one = np.ones(len(F))
    heading = (*HEADING, "std Z' (mOhm)", "sigma_imag", "<I>/mA", "j (mA/cm²)")
    spectrum = read(table(F, Z.real, Z.imag, 2 * one, 3e-3 * one, -500 * one, 20 * one, heading=heading))
    np.testing.assert_allclose([spectrum.sigma_real, spectrum.sigma_imag], [2e-3 * one, 3e-3 * one])
    assert spectrum.dc_current == pytest.approx(0.5)
