"""The data check on synthetic spectra."""

import numpy as np
import pytest

from eisfit.base.errors import SpectrumError
from eisfit.spectra.check.kramers_kronig import SuspectRange, check_spectrum
from eisfit.spectra.spectrum import Spectrum
from tests.spectra.synthetic import blocking_layer, channel_ripples, inductive_loop, two_arcs, with_noise

F = np.logspace(5, -1, 61)
CIRCUITS = [two_arcs, inductive_loop, blocking_layer, channel_ripples]
ELAPSED = np.cumsum(1 + 3 / F) / np.sum(1 + 3 / F)  # a second and three periods for each point


def check(impedance, noise=0.005, frequency=F):
    return check_spectrum(Spectrum(frequency, with_noise(impedance, noise, np.random.default_rng(0))))


@pytest.mark.parametrize("circuit", CIRCUITS)
@pytest.mark.parametrize("step", [1, 2, 4])
def test_noise_free_spectrum_passes(circuit, step):
    result = check(circuit(F[::step]), 0, F[::step])
    assert (result.passed, result.ranges, result.suspect.any()) == (True, (), False)
    assert (result.min_frequency, result.max_frequency) == (F[-1], F[0])


@pytest.mark.parametrize("noise", [0.001, 0.005, 0.02])
def test_noise_is_measured_and_rarely_raises_an_alarm(noise):
    rng = np.random.default_rng(1)
    results = [check_spectrum(Spectrum(F, with_noise(circuit(F), noise, rng))) for circuit in CIRCUITS * 25]
    assert sum(not result.passed for result in results) <= 3
    assert np.median([result.noise for result in results]) == pytest.approx(noise, rel=0.15)


@pytest.mark.parametrize("change", [0.2, -0.2])
def test_drift_is_found_at_the_slow_end(change):
    result = check(two_arcs(F) * (1 + change * ELAPSED))
    assert not result.passed
    assert [found.kind for found in result.ranges] == ["drift"]
    assert result.ranges[0].low_hz < 1
    assert result.max_frequency == F[0]
    assert "drift" in result.summary


def test_mirror_image_fails():
    assert not check(two_arcs(F).conj()).passed


def test_wild_points_are_found_and_leave_the_noise_alone():
    impedance = two_arcs(F)
    impedance[[0, 20, 45]] *= [5, 1.1, -1]
    result = check(impedance)
    assert np.flatnonzero(result.suspect).tolist() == [0, 20, 45]
    assert result.ranges[1] == SuspectRange(F[20], F[20], 1, "wild")
    assert result.noise == pytest.approx(0.005, rel=0.25)
    assert result.residual[20].real > 0.05


def test_noisy_end_is_cut():
    result = check(two_arcs(F), np.where(F > 1.1e4, 0.3, 0.005))
    assert [found.kind for found in result.ranges] == ["noisy"]
    assert (result.min_frequency, result.max_frequency) == (F[-1], F[10])


def test_noise_throughout_fails():
    assert check(two_arcs(F), 0.2).suspect.all()


def test_row_order_does_not_matter():
    impedance = with_noise(two_arcs(F), np.where(F[30] == F, 0.3, 0.005), np.random.default_rng(2))
    order = np.random.default_rng(3).permutation(len(F))
    plain, shuffled = (
        check_spectrum(Spectrum(F, impedance)),
        check_spectrum(Spectrum(F[order], impedance[order])),
    )
    assert shuffled.ranges == plain.ranges
    np.testing.assert_array_equal(shuffled.residual, plain.residual[order])
    np.testing.assert_array_equal(shuffled.suspect, plain.suspect[order])


def test_every_point_of_a_long_spectrum_is_judged():
    frequency = np.logspace(5, -1, 50_000)
    impedance = two_arcs(frequency)
    impedance[12_345] *= 1.5
    assert np.flatnonzero(check(impedance, 0.005, frequency).suspect).tolist() == [12_345]


def test_too_few_points():
    with pytest.raises(SpectrumError, match="needs 10 frequencies"):
        check(two_arcs(F[:9]), 0, F[:9])


@pytest.mark.parametrize(
    ("distortion", "grade", "words"),
    [
        (0.0, "good", "Consistent, good to fit"),
        (0.03, "usable", "slight drift or distortion"),
        (0.09, "doubtful", "may be biased"),
        (0.3, "poor", "do not rely on a fit"),
    ],
)
def test_the_grade_follows_the_size_of_a_distortion(distortion, grade, words):
    """A gain error that sets in around 30 Hz with no phase shift, which no causal system can have."""
    result = check(two_arcs(F) * (1 + distortion / (1 + (30 / F) ** 4)), 0.001)
    assert (result.grade, result.passed) == (grade, distortion == 0)
    assert words in result.summary


def test_faults_that_a_fit_copes_with_are_usable():
    wild = check(two_arcs(F) * np.where(F[30] == F, 1.3, 1))
    noisy_end = check(two_arcs(F), np.where(F > 1.1e4, 0.3, 0.005))
    assert (wild.grade, wild.passed, noisy_end.grade, noisy_end.passed) == ("usable", False, "usable", False)
    assert noisy_end.summary.endswith("Fit only from 0.1 Hz to 10 kHz.")


def test_much_noise_lowers_the_grade():
    loud, hopeless = check(two_arcs(F), 0.03), check(two_arcs(F), 0.2)
    assert (loud.passed, loud.grade, hopeless.grade) == (True, "usable", "poor")
    assert "amplitude" in loud.summary
