"""The sign of Im Z in synthetic spectra."""

import numpy as np
import pytest

from eisfit.spectra.read.checks.plausibility import causal_sign
from tests.spectra import synthetic
from tests.spectra.synthetic import F, Z, assert_spectrum, codes, read, table, two_arcs, with_noise

OWN = ("frequency_hz", "z_real_ohm_cm2", "z_imag_ohm_cm2")
CIRCUITS = [
    two_arcs,
    lambda frequency: two_arcs(frequency, inductance=1e-4),
    synthetic.inductive_loop,
    synthetic.blocking_layer,
    synthetic.channel_ripples,
]


@pytest.mark.parametrize("circuit", CIRCUITS)
@pytest.mark.parametrize("sign", [1, -1])
def test_causality_decides_despite_noise_and_wild_points(circuit, sign):
    frequency = np.logspace(5, -1, 61)
    impedance = with_noise(circuit(frequency), 0.02, np.random.default_rng(1))
    impedance[[2, 5, 30]] *= [-4, 3j, 2]
    spectrum = read(table(frequency, impedance.real, sign * impedance.imag))
    assert_spectrum(spectrum, frequency, impedance)
    assert codes(spectrum) == ({"sign-flipped"} if sign < 0 else set())


@pytest.mark.parametrize("circuit", CIRCUITS)
def test_no_window_gives_the_wrong_sign(circuit):
    rng = np.random.default_rng(2)
    for _ in range(100):
        low, decades = rng.uniform(-3, 5), rng.uniform(0.2, 4)
        frequency = np.logspace(low, low + decades, rng.integers(5, 60))
        assert causal_sign(frequency, with_noise(circuit(frequency), rng.choice([0, 0.005, 0.05]), rng)) >= 0


def test_heading_that_wrongly_says_minus():
    spectrum = read(table(heading=("f/Hz", "Z'/ohm", "-Z''/ohm")))
    assert_spectrum(spectrum)
    assert codes(spectrum) == {"sign-flipped"}


@pytest.mark.parametrize("imag", [Z.imag, -Z.imag])
def test_negated_real_part(imag):
    spectrum = read(table(F, -Z.real, imag))
    assert_spectrum(spectrum)
    assert codes(spectrum) == {"sign-flipped"}


def test_a_resistor_cannot_tell_and_the_setting_is_named():
    impedance = with_noise(np.ones(len(F)), 0.01, np.random.default_rng(3))
    (notice,) = read(table(F, impedance.real, impedance.imag)).notices
    assert (notice.code, notice.level) == ("sign-undecided", "warning")
    assert "data.imaginary_sign" in notice.message


@pytest.mark.parametrize(("setting", "stored"), [("physical", Z), ("negated", Z.conj()), ("both", -Z)])
def test_setting_says_what_the_column_holds(setting, stored):
    text = table(F, stored.real, stored.imag, heading=("f/Hz", "Z'/ohm", "-Z''/ohm"))
    spectrum = read(text, imaginary_sign=setting)
    assert_spectrum(spectrum)
    assert spectrum.notices == ()


def test_setting_and_vendor_are_obeyed_but_doubted():
    for spectrum in (read(table(), imaginary_sign=-1), read("EXPLAIN\n" + table(F, Z.real, -Z.imag))):
        assert_spectrum(spectrum, F, Z.conj())
        assert codes(spectrum, "warning") == {"sign-doubtful"}


@pytest.mark.parametrize("frequency", [F, np.logspace(6, 5, 11), np.logspace(-4, -3, 11), F[:2], F[:1]])
def test_own_output_reads_back_without_notice(frequency):
    impedance = two_arcs(frequency)
    spectrum = read("# synthetic, 1, 2\n" + table(frequency, impedance.real, impedance.imag, heading=OWN))
    assert_spectrum(spectrum, frequency, impedance)
    assert (spectrum.unit, spectrum.notices) == ("ohm_cm2", ())


def test_own_heading_over_negated_data_gives_a_warning():
    spectrum = read(table(F, Z.real, -Z.imag, heading=OWN))
    assert_spectrum(spectrum)
    assert codes(spectrum, "warning") == {"sign-flipped"}


@pytest.mark.parametrize("heading", [(), ("f", "Zre", "Zim")])
def test_a_heading_is_blamed_only_if_there_is_one(heading):
    (notice,) = [
        n for n in read(table(F, Z.real, -Z.imag, heading=heading)).notices if n.code == "sign-flipped"
    ]
    assert ("heading" in notice.message) == bool(heading)
