"""Fits on a bench that bends its spectra. The cells are synthetic, unless the measured ones are at hand."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import eisfit
from benchmarks.campaigns import campaign
from benchmarks.misfit import is_plausible_on_zbt
from benchmarks.real_cells import holds
from benchmarks.synthetic import FREQUENCIES, noisy
from tests.conftest import ROOT
from tests.fitting.helpers import EXTENDED, REAL, TRUTH, fitted, real_series, spectrum_of


def bent(spectrum, size):
    decades = np.log10(spectrum.frequency_hz)
    return replace(
        spectrum, impedance=spectrum.impedance * (1 + size * (np.sin(3 * decades) + 1j * np.sin(2 * decades)))
    )


def width(found):
    return np.log(found.upper / found.lower)


def test_a_larger_misfit_is_found_and_widens_the_intervals():
    spectra, configs = real_series()
    quiet, rough = (
        eisfit.fit_joint([bent(one, size) for one in spectra], configs)[1] for size in (0.0, 0.015)
    )
    assert quiet.statistics.smooth_misfit < 0.004 and 0.008 < rough.statistics.smooth_misfit < 0.03
    assert rough.parameters["cable_inductance"].stderr > 1.3 * quiet.parameters["cable_inductance"].stderr
    assert all(
        holds(rough.parameters[name], TRUTH[name])
        for name in ("tafel_slope", "double_layer_capacitance", "hfr")
    )


def test_a_fit_that_leaves_its_data_is_refused_and_determines_nothing():
    result = fitted(bent(spectrum_of(REAL), 0.2), EXTENDED)
    assert "poor-fit" in [one.code for one in result.warnings]
    assert "determined" not in {one.status for one in (result.parameters | result.derived).values()}


def test_repeats_average_the_noise_and_not_the_misfit():
    spectra, configs = real_series()
    random, spectra = np.random.default_rng(1), [bent(one, 0.007) for one in spectra]
    one, six = (
        eisfit.fit_joint(
            [replace(s, impedance=noisy(s.impedance, 0.002, random)) for s in spectra * count],
            configs * count,
        )[0]
        for count in (1, 6)
    )
    before, after = one.cell_values["tafel_slope"], six.cell_values["tafel_slope"]
    assert holds(before, after.value) and width(after) > 0.7 * width(before)


def test_noise_at_low_frequencies_does_not_blur_the_high_ones():
    clean, random = spectrum_of(REAL, noise=0.0), np.random.default_rng(2)
    sizes = np.where(FREQUENCIES < 1.0, 0.015, 0.001)
    scatter = random.normal(size=(len(sizes), 2)) @ [1, 1j]
    uneven, even = (
        fitted(
            replace(clean, impedance=clean.impedance * (1 + size * scatter)),
            EXTENDED | {"fit.outliers": False},
        )
        for size in (sizes, np.sqrt(np.mean(sizes**2)))
    )
    assert uneven.parameters["cable_inductance"].stderr < 0.9 * even.parameters["cable_inductance"].stderr
    assert uneven.parameters["relaxation_time"].stderr > even.parameters["relaxation_time"].stderr


def test_a_fast_anode_is_covered_or_leaves_the_values_undetermined():
    """It is 20 mΩ·cm² at 20 µs."""
    config = eisfit.load_config(ROOT / "tests/spectra/raw_files/cell.toml")
    derived = eisfit.fit(Path(__file__).parent / "cases/synthetic-fast-anode-arc.csv", config).derived
    for name, true in (("tafel_slope_per_decade", 0.085), ("capacitance", 0.0182)):
        assert derived[name].status == "undetermined" or holds(derived[name], true)


def test_undetermined_values_are_a_note_and_no_warning():
    result = fitted(spectrum_of(REAL), EXTENDED)
    assert "undetermined" in [one.code for one in result.notes] and not result.warnings


def test_a_third_labs_cell_gets_no_absurd_values():
    if not (cases := campaign("zbt-ageing")):
        pytest.skip("the measured files are not beside this checkout")
    assert all(is_plausible_on_zbt(eisfit.fit(case.spectrum, case.config)) for case in cases)
