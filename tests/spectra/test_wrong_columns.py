"""A reading that cannot be a spectrum is replaced, refused or doubted, with its columns named."""

import re
from pathlib import Path

import numpy as np
import pytest

import eisfit
from eisfit.base.errors import SpectrumError
from tests.spectra.synthetic import (
    HEADING,
    F,
    Z,
    assert_spectrum,
    blocking_layer,
    channel_ripples,
    codes,
    inductive_loop,
    lines,
    read,
    read_all,
    table,
    two_arcs,
    with_noise,
)

RE, IM, DEGREES, Y = Z.real, Z.imag, np.degrees(np.angle(Z)), 1 / Z
ZERO, COUNT, CLOCK = 0 * F, np.arange(len(F)) + 1, np.cumsum(1 + 2 / F)


def headed(heading, *columns):
    return table(*columns, heading=heading and [heading], separator=";")


def message(spectrum, code):
    (notice,) = (notice for notice in spectrum.notices if notice.code == code)
    assert notice.level == "warning"
    return notice.message


@pytest.mark.parametrize(
    ("heading", "columns", "named"),
    [
        ("f;Zr (Ohm);Zq (Ohm);X", (RE, IM, ZERO), '"X" is all zeros.*"Zq .Ohm." as Im Z'),
        ("f;Zr (Ohm);Zq (Ohm);X", (RE, IM, COUNT), '"X" counts the rows'),
        ("f;Zr (Ohm);Zq (Ohm);X", (RE, IM, CLOCK), '"X" rises like a clock'),
        ("f;Zr (Ohm);Zq (Ohm)", (RE, IM), '"Zq .Ohm." as Im Z'),
        ("f;Zr;Zi", (IM, RE), '"Zi" as Re Z'),
        ("f;Zr;Zi", (abs(Z), DEGREES), '"Zi" as the phase'),
        ("f;Zr;Zi;|Z|;Phase", (ZERO, ZERO, abs(Z), DEGREES), '"Phase" as the phase'),
        (None, (CLOCK, RE, IM, 0.7 + 0.001 * np.sin(COUNT)), "column 3 as Re Z"),
    ],
)
def test_the_causal_pair_is_found_and_named(heading, columns, named):
    spectrum = read(headed(heading, F, *columns))
    assert_spectrum(spectrum)
    assert re.search(named, message(spectrum, "columns-guessed"))


def test_an_admittance_or_a_fitted_curve_is_no_substitute():
    with pytest.raises(SpectrumError, match='"Zi" is all zeros'):
        read(headed("f;Zr;Zi;Zi fit;Re(Y);Im(Y)", F, RE, ZERO, IM, Y.real, Y.imag))


def test_two_causal_pairs_without_a_heading_are_refused():
    with pytest.raises(SpectrumError, match="no heading"):
        read(headed(None, F, RE, IM, Y.real, Y.imag))


@pytest.mark.parametrize(
    ("heading", "columns"),
    [
        ("f;Zr (Ohm);Zi (Ohm)", (F, RE, 1e3 * IM)),
        ("f;Zr;Zi", (F, RE, CLOCK)),
        ("f;Z;Phase (deg)", (F, abs(Z), np.angle(Z))),
        ("f;Z;Phase (rad)", (F, abs(Z), DEGREES)),
        ("f;Zr;Zi", (COUNT, RE, IM)),
    ],
)
def test_without_a_better_pair_the_reading_is_doubted(heading, columns):
    assert f'"{heading.split(";")[-1]}"' in message(read(headed(heading, *columns)), "not-a-spectrum")


def test_columns_that_the_user_names_are_kept_but_doubted():
    spectrum = read(headed("f;Zr;Zi;X", F, RE, IM, ZERO), columns=[1, 2, 4])
    assert_spectrum(spectrum, F, RE)
    assert '"X" is all zeros' in message(spectrum, "not-a-spectrum")


def test_noise_drift_and_narrow_windows_are_not_doubted():
    rng = np.random.default_rng(4)
    for circuit in [two_arcs, inductive_loop, blocking_layer, channel_ripples] * 40:
        low = rng.uniform(-2, 3)
        frequency = np.logspace(low + rng.uniform(1, 6), low, rng.integers(8, 80))
        drift = np.linspace(1, 1.05, len(frequency))
        impedance = with_noise(circuit(frequency) * drift, rng.choice([0, 0.005, 0.05]), rng)
        spectrum = read(table(frequency, impedance.real, impedance.imag))
        assert codes(spectrum, "warning") <= {"sign-undecided"}


def test_a_resistor_and_a_capacitor_in_series_may_have_a_constant_real_part():
    assert read(table(F, ZERO + 1, -1 / F)).notices == ()


@pytest.mark.parametrize(
    "heading",
    [
        "n,Frequency/Hz,impedance,R/mOhm,impedance,I/mOhm,Time/s",
        "n,Frequency,(Hz),Z,real,(mOhm),Z,imag,(mOhm),t",
    ],
)
def test_a_heading_that_was_split_at_its_spaces(heading):
    spectrum = read(table(COUNT, F, RE * 1e3, IM * 1e3, CLOCK, heading=[heading]))
    assert_spectrum(spectrum)
    assert codes(spectrum) == {"heading-damaged"}


def test_a_longer_heading_is_not_joined_where_it_fits_as_it_is():
    assert_spectrum(read(table(F, abs(Z), RE, IM, heading=["f,Z,Re,Im,Comment"])))


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("f;Y' (S);Y'' (S)", Y.real, Y.imag),
        ("f;Re(Y)/Ohm-1;Im(Y)/Ohm-1", Y.real, Y.imag),
        ("f;Yreal;Yimag", Y.real, Y.imag),
        ("f;G (S);B (S)", Y.real, Y.imag),
        ("f;Real (1/Ω);Imag", Y.real, Y.imag),
        ("f;Real (mS);Imag (mS)", Y.real * 1e3, Y.imag * 1e3),
        ("f;|Y|/S;Phase/deg", abs(Y), -DEGREES),
    ],
)
def test_admittance_is_inverted(heading, first, second):
    spectrum = read(headed(heading, F, first, second))
    assert_spectrum(spectrum)
    assert "admittance-inverted" in codes(spectrum)


def test_an_impedance_unit_for_an_admittance_draws_a_warning():
    assert "Yre" in message(
        read(headed("f;Yre;Yim", F, Y.real, Y.imag), impedance_unit="ohm"), "unit-overridden"
    )


def test_admittance_per_area():
    spectrum = read(headed("f;Re (mS/cm²);Im (mS/cm²)", F, Y.real * 1e3, Y.imag * 1e3))
    assert_spectrum(spectrum)
    assert spectrum.unit == "ohm_cm2"


def test_the_stack_comes_before_its_cells():
    heading = "f/Hz;|Z1|/Ohm;Phase(Z1)/deg;|Zstack|/Ohm;Phase(Zstack)/deg"
    stack, cell = read_all(headed(heading, F, abs(Z) / 2, DEGREES, abs(Z), DEGREES))
    assert_spectrum(stack)
    assert_spectrum(cell, F, Z / 2)


def test_a_set_of_columns_that_is_not_read_is_named():
    text = headed("f;Re(Z1)/Ohm;Im(Z1)/Ohm;Re(Ztot)/Ohm;Im(Ztot)/Ohm", F, RE, IM, 2 * RE, 2 * IM)
    assert "Ztot" in message(read(text), "columns-ignored")
    assert "Zr2" in message(read(headed("f;Zr1;Zi1;Zr2;Zi2", F, RE, IM, ZERO, ZERO)), "columns-ignored")


WIDE_ROWS = lines(COUNT, CLOCK, F, RE, IM, abs(Z), DEGREES, separator="\t")


def with_rows_changed(change, changed):
    rows = [change(row) if index in changed else row for index, row in enumerate(WIDE_ROWS)]
    return "\n".join(["Pt\tTime\tFreq\tZreal\tZimag\tZmod\tZphz", *rows])


@pytest.mark.parametrize("changed", [[0], [5, 6], [24, 25], range(5, 21)])
@pytest.mark.parametrize(
    "change",
    [
        lambda row: row.replace("\t", " ", 1),
        lambda row: row.replace("\t", "", 1),
        lambda row: row.split("\t", 1)[1],
    ],
)
def test_rows_that_slipped_left_are_left_out(change, changed):
    spectrum = read(with_rows_changed(change, changed))
    assert_spectrum(spectrum, np.delete(F, changed), np.delete(Z, changed))
    assert f"line {changed[0] + 2}" in message(spectrum, "rows-unreadable")


@pytest.mark.parametrize("changed", [[0], [5, 6], range(5, 26)])
@pytest.mark.parametrize("change", [lambda row: row.rsplit("\t", 1)[0], lambda row: row.replace("\t", " ")])
def test_rows_without_their_last_cell_or_with_only_spaces_are_read(change, changed):
    spectrum = read(with_rows_changed(change, changed))
    assert_spectrum(spectrum)
    assert not codes(spectrum, "warning")


@pytest.mark.parametrize("joint", [" ", ""])
def test_a_row_that_ran_together_is_no_remark(joint):
    rows = lines(separator="\t")
    rows[8] = rows[8].replace("\t", joint, 1)
    assert "line 10" in message(read("\n".join(["\t".join(HEADING), *rows])), "rows-unreadable")


@pytest.mark.parametrize(
    ("rows", "factor"),
    [([0], 1e-3), ([25], 1e3), ([9], 10), ([7, 8], 1e3), ([3, 8, 13, 17, 21], 1e3), (range(6), 1e-3)],
)
def test_mistyped_frequencies_are_named_and_do_not_cut_the_sweep(rows, factor):
    frequency = F.copy()
    frequency[rows] *= factor
    spectrum = read(table(frequency, RE, IM))
    assert_spectrum(spectrum, frequency)
    assert all(f"line {row + 2} " in message(spectrum, "frequencies-mistyped") for row in rows)
    if len(rows) > len(F) / 5:
        with pytest.raises(SpectrumError, match="out of step in line 2 "):
            eisfit.drt(spectrum)
    else:
        assert np.flatnonzero(~eisfit.drt(spectrum).used).tolist() == rows


def test_a_fit_leaves_out_a_mistyped_frequency(lab):
    heading, *rows = Path("a.csv").read_text().splitlines()
    frequency, parts = rows[3].split(",", 1)
    Path("typo.csv").write_text(
        "\n".join(["f,Re Z (ohm cm2),Im Z", *rows[:3], f"{1e3 * float(frequency)},{parts}", *rows[4:]])
    )
    Path("without.csv").write_text("\n".join([heading, *rows[:3], *rows[4:]]))
    typo, without = (eisfit.fit(name, "cell.toml").parameters for name in ("typo.csv", "without.csv"))
    assert typo["hfr"].value == pytest.approx(without["hfr"].value)


def test_nothing_is_fitted_to_what_is_no_spectrum_unless_its_columns_are_named(lab):
    raw = table(F, RE, 1000 * IM)
    for analyse in (eisfit.drt, lambda spectrum: eisfit.fit(spectrum, "cell.toml")):
        with pytest.raises(SpectrumError, match="far from causal"):
            analyse(read(raw))
        with pytest.raises(SpectrumError, match="reverse order"):
            analyse(read(table(F[::-1], RE, IM), columns=[1, 2, 3]))
    assert eisfit.check(read(table(F[::-1], RE, IM))).grade == "poor"
    assert "not-a-spectrum" in codes(eisfit.drt(read(raw, columns=[1, 2, 3])))


def test_sweeps_of_whole_decades_are_not_taken_for_mistyped():
    frequency = np.tile(F[:15], 3)  # each starts at 1000 times the frequency that would come next
    sweeps = read_all(table(frequency, two_arcs(frequency).real, two_arcs(frequency).imag))
    assert [sweep.notices for sweep in sweeps] == [()] * 3


@pytest.mark.parametrize("sign", [1, -1])
def test_frequencies_in_the_reverse_order(sign):
    spectrum = read(table(F[::-1], RE, sign * IM))
    assert_spectrum(spectrum, F[::-1])
    assert codes(spectrum) == {"frequencies-reversed"}


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("names", "is_residual"),
    [(("Z_re_res", "Z_im_res"), True), (("my Zre", "my Zim"), True), (("Z_re_pred", "Z_im_pred"), False)],
)
def test_residuals_and_fitted_curves_are_no_second_sweep(names, is_residual, order):
    measured = with_noise(Z, 0.005, np.random.default_rng(0))
    (first, one), (second, other) = [(("mu_Z_re", "mu_Z_im"), measured), (names, Z - is_residual * measured)][
        ::order
    ]
    spectrum = read(table(F, one.real, one.imag, other.real, other.imag, heading=("freq", *first, *second)))
    assert_spectrum(spectrum, F, measured)
    assert "columns-ignored" in codes(spectrum)
