"""Telling sweeps apart in synthetic files."""

import hashlib

import numpy as np
import pytest

from eisfit.base.errors import SpectrumError
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.reader import read_rows
from tests.spectra.synthetic import HEADING, F, Z, assert_spectrum, codes, read, read_all, table, two_arcs

UP = F[::-1]
LEAD_IN = np.concatenate([F[5:0:-1], F])


def file_of(*parts):
    frequency = np.concatenate(parts)
    return table(frequency, two_arcs(frequency).real, two_arcs(frequency).imag)


@pytest.mark.parametrize(
    "frequency",
    [
        UP,
        LEAD_IN,
        np.concatenate([UP, F]),
        np.concatenate([F, UP[1:]]),
        np.concatenate([F[10::-1], F[11:]]),
        np.concatenate([F[:7], F[8:6:-1], F[9:]]),
        np.concatenate([[1e6], F, [1e-3]]),
        np.repeat(F, 3),
        np.array(sorted(F, key=str)),
        *(np.random.default_rng(seed).permutation(F[: 8 + seed]) for seed in range(18)),
    ],
)
def test_one_measurement(frequency):
    assert_spectrum(read(file_of(frequency)), frequency, two_arcs(frequency))


@pytest.mark.parametrize(
    "parts",
    [
        (F, F, F),
        (UP, UP),
        (LEAD_IN, LEAD_IN),
        (F, F[:15]),
        (F, F * 1.003),
        (F[::4],) * 5,
        (np.concatenate([F, UP]),) * 2,
    ],
)
def test_several_sweeps(parts):
    sweeps = read_all(file_of(*parts))
    assert [(sweep.sweep, sweep.sweep_count) for sweep in sweeps] == [
        (n + 1, len(parts)) for n in range(len(parts))
    ]
    for sweep, frequency in zip(sweeps, parts, strict=True):
        assert_spectrum(sweep, frequency, two_arcs(frequency))


def test_repeated_heading_parts_a_falling_from_a_rising_sweep():
    assert [len(sweep.impedance) for sweep in read_all(file_of(F) + file_of(UP))] == [len(F)] * 2


@pytest.mark.parametrize("hfr", [[1e5], [1e3], [1e3] * 40])
def test_lone_hfr_rows_are_converted_but_are_no_sweep(hfr, tmp_path):
    text = file_of(hfr, F, hfr, F, hfr)
    for sweep in read_all(text):
        assert_spectrum(sweep)
        assert codes(sweep) == {"lone-rows"}
    path = tmp_path / "log.csv"
    path.write_text(text)
    gap = [0] * len(hfr)
    assert read_rows(path).sweep.tolist() == gap + [1] * len(F) + gap + [2] * len(F) + gap
    assert read_rows(path, ReadOptions(sweep=2)).sweep.tolist() == [2] * len(F)


def test_own_sweep_column_is_honoured():
    frequency = np.concatenate([[1e5], F, UP])
    impedance, label = two_arcs(frequency), np.repeat([0, 1, 2], [1, len(F), len(F)])
    heading = ("frequency_hz", "z_real_ohm", "z_imag_ohm", "sweep", "parameters.hfr")
    first, second = read_all(
        table(frequency, impedance.real, impedance.imag, label, label / 9, heading=heading)
    )
    assert_spectrum(first)
    assert_spectrum(second, UP, Z[::-1])
    assert first.notices == ()


def test_sweeps_sorted_together_give_a_warning():
    assert codes(read(file_of(np.repeat(F, 2))), "warning") == {"frequencies-repeat"}


def test_one_sweep_is_picked_with_its_own_current():
    twice = [np.tile(column, 2) for column in (F, Z.real, Z.imag)]
    text = table(*twice, np.repeat([5, 10], len(F)), heading=(*HEADING, "I (A)"))
    spectrum = read(text, sweep=2)
    assert (spectrum.sweep, spectrum.sweep_count, spectrum.dc_current) == (2, 2, 10)
    assert spectrum.sha256 == hashlib.sha256(text.encode()).hexdigest()
    with pytest.raises(SpectrumError, match="last sweep is 2"):
        read(text, sweep=3)
