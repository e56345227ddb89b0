"""Files as labs leave them. Those in raw_files/ are synthetic: 25 cm², with an HFR of 55 mΩ·cm²."""

from pathlib import Path

import numpy as np
import pytest

import eisfit
from eisfit.api.inspection import drt_without_model
from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.reader import read_rows, read_sweeps
from eisfit.spectra.steady import at_one_current, current_change
from tests.spectra.binaries import ism, mpr
from tests.spectra.synthetic import (
    HEADING,
    PUBLIC_DATA,
    F,
    Z,
    assert_spectrum,
    codes,
    lines,
    needs_public_data,
    read,
    read_all,
    table,
)

RAW = Path(__file__).parent / "raw_files"
ONE, INDEX = np.ones(len(F)), np.arange(len(F))
WHOLE_CELL = {"real": "Re(Zwe-ce)", "imag": "-Im(Zwe-ce)"}


@pytest.mark.parametrize("name", ["one-row-commented-out.csv", "no-heading-with-comment.csv"])
def test_a_row_that_is_commented_out_costs_only_itself(name):
    (spectrum,) = read_sweeps(RAW / name)
    assert (len(spectrum.impedance), codes(spectrum, "warning")) == (40, set())


@pytest.mark.parametrize("separator", [",", "\t", " "])
@pytest.mark.parametrize("heading", [HEADING, ()])
@pytest.mark.parametrize(
    "remark",
    [
        "# 56.2,0.01,-0.002",
        "//56.2,0.01,-0.002",
        "changed the bottle,pressure fine,went on",
        "# purged,it,here",
    ],
)
@pytest.mark.parametrize("at", [1, 12, 25])
def test_a_remark_does_not_end_the_table(separator, heading, remark, at):
    rows = lines()
    text = "\n".join([",".join(heading), *rows[:at], remark, *rows[at:]]).replace(",", separator)
    assert_spectrum(read(text))


def test_prose_between_sweeps_loses_neither():
    text = table() + "second run,after a purge,same gas\n" + table(F, 1.1 * Z.real, 1.1 * Z.imag, heading=())
    assert_spectrum(read_all(text)[1], F, 1.1 * Z)


@pytest.mark.parametrize(
    "other",
    [table(INDEX, 0.9 * ONE, 0 * ONE, heading="abc"), table(heading=("freq", "fit real", "fit imag"))],
)
def test_another_table_is_not_taken_for_more_of_the_spectrum(other):
    spectrum = read(table() + other)
    assert_spectrum(spectrum)
    assert codes(spectrum) == {"table-ignored"}


@pytest.mark.parametrize("mark", ".,")
def test_si_prefixes(mark):
    spectrum = read((RAW / "si-prefixes.csv").read_text("utf-8").replace(".", mark))
    np.testing.assert_allclose(spectrum.frequency_hz, np.logspace(-1, 4, 41), rtol=5e-4)
    assert 1334 in spectrum.frequency_hz
    assert np.angle(spectrum.impedance[4], deg=True) == pytest.approx(0.66812)
    assert not codes(spectrum, "warning")


def test_a_prefix_in_every_cell():
    rows = [f"{f / 1e3:.13f}k;{z.real * 1e3:.9f}m;{z.imag * 1e6:.9f} µ" for f, z in zip(F, Z, strict=True)]
    assert_spectrum(read("\n".join([";".join(HEADING), *rows])))


def test_a_stack_and_its_cells_are_named_and_have_their_own_voltages():
    found = [(one.cell, one.cell_count, one.dc_voltage) for one in read_sweeps(RAW / "three-cell-stack.mpt")]
    assert found == [("stack", None, 2.319), ("cell 1", 1, 0.775), ("cell 2", 1, 0.769), ("cell 3", 1, 0.775)]


def test_the_count_of_cells_divides_only_the_stack():
    config = eisfit.load_config({"cell": {"area": "25 cm2", "count": 3}})
    sweeps = read_sweeps(RAW / "three-cell-stack.mpt")
    scales = [
        drt_without_model(one, config, 1.0).spectrum.impedance[0] / one.impedance[0] for one in sweeps[:2]
    ]
    assert scales == pytest.approx([25 / 3, 25])


def test_numbered_runs_are_no_cells_and_get_no_voltage():
    heading = ("f/Hz", "Re(Z1)/Ohm", "Im(Z1)/Ohm", "Re(Z2)/Ohm", "Im(Z2)/Ohm", "U/V")
    sweeps = read_all(table(F, Z.real, Z.imag, 2 * Z.real, 2 * Z.imag, 0.7 * ONE, heading=heading))
    assert [(one.cell, one.cell_count, one.dc_voltage) for one in sweeps] == [(None, None, None)] * 2
    assert "voltage-ignored" in codes(sweeps[0], "note")


def three_electrodes(kind):
    """The working electrode's Z is 0.7 of the cell's."""
    values = (F, 0.7 * Z.real, -0.7 * Z.imag, Z.real, -Z.imag, 0.787 * ONE)
    if kind == "mpr":
        pytest.importorskip("galvani")
        return mpr(dict(zip((32, 37, 38, 432, 433, 77, 471), (*values, 0.012 * ONE), strict=True)))
    names = (
        "freq/Hz",
        "Re(Z)/Ohm",
        "-Im(Z)/Ohm",
        "Re(Zwe-ce)/Ohm",
        "-Im(Zwe-ce)/Ohm",
        "<Ewe>/V",
        f"<{kind}>/V",
    )
    return table(*values, {"Ece": 0.012, "Ewe-Ece": 0.775}[kind] * ONE, heading=names, separator="\t")


@pytest.mark.parametrize("kind", ["Ece", "Ewe-Ece", "mpr"])
def test_z_and_the_voltage_belong_to_the_same_electrodes(kind):
    working, whole = read(three_electrodes(kind)), read(three_electrodes(kind), columns=WHOLE_CELL)
    assert_spectrum(working, F, 0.7 * Z)
    assert (working.dc_voltage, "voltage-ignored" in codes(working, "note")) == (None, True)
    assert_spectrum(whole)
    assert (whole.dc_voltage, codes(whole)) == (pytest.approx(0.775), set())


def test_convert_names_the_columns_of_the_voltage():
    path, options = RAW / "ewe-ece.mpt", ReadOptions(columns=WHOLE_CELL)
    assert read_sweeps(path, options)[0].dc_voltage == pytest.approx(0.775)
    (used,) = read_rows(path, options).columns_used
    assert 'the DC voltage from "<Ewe>/V" (column 7) in V less "<Ece>/V" (column 12) in V' in used.message


def test_each_row_that_is_a_spectrum_has_its_voltage():
    assert [one.dc_voltage for one in read_sweeps(RAW / "one-spectrum-a-row.csv")] == [0.85, 0.775, 0.64]


def test_an_ism_file_states_its_voltage_and_current():
    pytest.importorskip("zahner_analysis")
    spectrum = read(ism("775.0mV", "-10.0A, Ampl: 500mA"))
    assert_spectrum(spectrum)
    assert (spectrum.dc_voltage, spectrum.dc_current) == pytest.approx((0.775, 10))


def test_a_sweep_whose_current_steps_is_no_spectrum_of_one_state():
    (spectrum,) = read_sweeps(RAW / "current-changed-mid-sweep.mpt")
    found = eisfit.check(spectrum)
    assert (found.grade, found.passed) == ("poor", False)
    assert "steps at 5.62 Hz from 10 to 12 A" in found.summary
    with pytest.raises(SpectrumError, match="from 10 to 12 A"):
        eisfit.drt(spectrum)
    assert eisfit.check(spectrum, {"data": {"min_frequency": 6}}).grade == "good"
    slow_part = at_one_current(spectrum, spectrum.frequency_hz[-15:])
    assert (slow_part.dc_current, slow_part.dc_voltage) == (12, 0.757)


@pytest.mark.parametrize(
    ("amperes", "is_steady"),
    [
        (np.where(INDEX < 12, 10, 10.5), False),
        (np.where(INDEX < 23, 10, 8), False),
        (np.where(abs(INDEX - 12) < 3, 5, 10), False),
        (np.linspace(10, 16, len(F)), False),
        (np.where(INDEX == 12, 5, 10), True),  # one wild reading
        (10 + 0.5 * np.random.default_rng(1).normal(size=len(F)), True),
        (10 - np.geomspace(1e-3, 1, len(F)), True),  # drift, as the slow points take most of the time
        (np.where(INDEX < 12, 0.15, 0.08), True),  # crossover and charging under H2/N2
    ],
)
def test_steps_are_told_from_ripple_and_drift(amperes, is_steady):
    spectrum = read(table(F, Z.real, Z.imag, amperes, heading=(*HEADING, "I (A)")))
    assert (current_change(spectrum, spectrum.frequency_hz) is None) == is_steady


@needs_public_data
def test_the_currents_of_measured_sweeps_count_as_steady():
    patterns = ("scribner/m*", "h2n2/*.DTA", "formats/*/*.DTA", "formats/yadg/*.mpt")
    sweeps = [one for pattern in patterns for path in PUBLIC_DATA.glob(pattern) for one in read_sweeps(path)]
    assert len(sweeps) > 80
    assert not [one.source for one in sweeps if current_change(one, one.frequency_hz)]


def test_a_drt_of_too_many_points_is_refused():
    frequency = np.logspace(4, -1, 20_001)
    with pytest.raises(SpectrumError, match="past the limit of 20,000"):
        eisfit.drt(eisfit.Spectrum(frequency, 1 / (1 + 1j * frequency)))


def test_a_fit_refuses_a_current_that_steps():
    with pytest.raises(SpectrumError, match=r"steps at 5\.62 Hz from 10 to 12 A"):
        eisfit.fit(
            read_sweeps(RAW / "current-changed-mid-sweep.mpt")[0], eisfit.load_config(RAW / "cell.toml")
        )
