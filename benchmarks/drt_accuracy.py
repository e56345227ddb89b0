"""How well the distribution of relaxation times finds known peaks: python -m benchmarks.drt_accuracy

All spectra are synthetic and seeded: 61 points from 10 kHz to 10 mHz, with Gaussian noise in both parts.
"""

import numpy as np

from benchmarks.timing import report
from eisfit.base.arrays import Complexes, Floats
from eisfit.spectra.drt.distribution import Drt, find_drt
from eisfit.spectra.spectrum import Spectrum

FREQUENCIES = np.logspace(4, -2, 61)
NOISE = 0.002
SERIES = 0.05  # Ω·cm²
Arc = tuple[float, float, float]  # R, τ₀ and n of R/(1 + (sτ₀)ⁿ)


def impedance_of(arcs: list[Arc], frequency: Floats = FREQUENCIES) -> Complexes:
    """In Ω·cm², with a series resistance and a cable."""
    s = 2j * np.pi * frequency
    return SERIES + 2e-7 * s + sum(resistance / (1 + (s * tau) ** n) for resistance, tau, n in arcs)


def noisy(impedance: Complexes, noise: float, random: np.random.Generator) -> Spectrum:
    real, imag = random.normal(size=(2, len(impedance)))
    return Spectrum(FREQUENCIES, impedance + noise * np.abs(impedance) * (real + 1j * imag))


def arcs_and_loop(random: np.random.Generator) -> list[Arc]:
    """Two arcs and a loop, each 1.8 to 2.2 decades slower than the one before."""
    fast, main, slow = 10 ** (random.uniform(-4.0, -3.6) + np.cumsum([0, *random.uniform(1.8, 2.2, 2)]))
    return [
        (random.uniform(0.03, 0.15), fast, 0.9),
        (random.uniform(0.15, 0.5), main, 0.9),
        (-random.uniform(0.03, 0.12), slow, random.uniform(0.9, 1.0)),
    ]


def area_error(found: Drt, arc: Arc) -> float:
    """Of the peak nearest to the arc; infinite if none lies within a factor of 2."""
    resistance, tau, _ = arc
    distance, area = min((abs(np.log2(peak.time_constant / tau)), peak.resistance) for peak in found.peaks)
    return abs(area / resistance - 1) if distance < 1 else np.inf


def study_areas(count: int, *, loop: bool, seed: int = 0) -> tuple[Floats, Floats, float]:
    """Each area's relative error, each residual over the added noise, and the share with no extra peak."""
    random, errors, residuals, exact = np.random.default_rng(seed), [], [], 0
    for _ in range(count):
        arcs = arcs_and_loop(random)[: 3 if loop else 2]
        found = find_drt(noisy(impedance_of(arcs), NOISE, random))
        errors += [area_error(found, arc) for arc in arcs]
        residuals.append(found.rms_relative_residual / (np.sqrt(2) * NOISE))
        exact += len(found.peaks) == len(arcs)
    return np.array(errors), np.array(residuals), exact / count


def share_with_one_peak(count: int, exponent: float, noise: float, seed: int = 1) -> float:
    random = np.random.default_rng(seed)
    arcs = [(random.uniform(0.05, 1.0), 10 ** random.uniform(-3, -0.5), exponent) for _ in range(count)]
    return float(
        np.mean([len(find_drt(noisy(impedance_of([arc]), noise, random)).peaks) == 1 for arc in arcs])
    )


def share_resolved(count: int, ratio: float, noise: float, seed: int = 2) -> float:
    """Two arcs of 0.2 and 0.1 Ω·cm² whose time constants differ by `ratio`."""
    random, impedance = (
        np.random.default_rng(seed),
        impedance_of([(0.2, 0.01, 0.9), (0.1, 0.01 * ratio, 0.9)]),
    )
    return float(np.mean([len(find_drt(noisy(impedance, noise, random)).peaks) == 2 for _ in range(count)]))


def band_coverage(count: int, seed: int = 3) -> float:
    """How often the band holds the mean γ of all copies, where that is over 2 % of its largest."""
    random = np.random.default_rng(seed)
    impedance = impedance_of(arcs_and_loop(random))
    copies = [find_drt(noisy(impedance, NOISE, random), outliers=False) for _ in range(count)]
    mean = np.mean([found.gamma for found in copies], axis=0)
    held = np.array([(found.lower <= mean) & (mean <= found.upper) for found in copies])
    return float(held[:, np.abs(mean) > 0.02 * mean.max()].mean())


def area_coverage(count: int, exponent: float = 0.9, seed: int = 4) -> float:
    """How often the 95 % interval of the nearest peak's area holds the resistance of the arc or loop."""
    random, held = np.random.default_rng(seed), []
    for _ in range(count):
        *arcs, loop = arcs_and_loop(random)
        arcs = [*((resistance, tau, exponent) for resistance, tau, _ in arcs), loop]
        peaks = find_drt(noisy(impedance_of(arcs), NOISE, random)).peaks
        for resistance, tau, _ in arcs:
            peak = peaks[np.argmin([abs(np.log(peak.time_constant / tau)) for peak in peaks])]
            held.append(abs(peak.resistance - resistance) <= 1.96 * peak.stderr)
    return float(np.mean(held))


def random_circuit(random: np.random.Generator) -> tuple[list[Arc], Complexes]:
    """One to three arcs from 300 Hz to 0.1 Hz, half the time with a loop after the first, and a cable.

    The cable has up to twice the series resistance at 10 kHz. It is ideal, lossy, or has an eddy loss.
    """
    count = random.integers(1, 4)
    has_loop = random.random() < 0.5
    # In decades below 300 Hz, at least 0.8 apart.
    room = 3.5 - 0.8 * (count + has_loop - 1)
    places = np.sort(random.uniform(0, room, count + has_loop)) + 0.8 * np.arange(count + has_loop)
    arcs = [
        (10 ** random.uniform(-1.5, -0.3), 10**place / (2 * np.pi * 300), random.uniform(0.8, 1.0))
        for place in places
    ]
    if has_loop:
        index = random.integers(1, count + 1)
        arcs[index] = (-random.uniform(0.1, 0.4) * arcs[0][0], *arcs[index][1:])
    s = 1j * FREQUENCIES / FREQUENCIES[0]
    shape = [s, s ** random.uniform(0.8, 1.0), s / (10 ** random.uniform(-0.3, 1.3) + s)][random.integers(3)]
    return arcs, impedance_of(arcs) + 0.1 * 10 ** random.uniform(-1.3, 0) * shape / abs(shape[0])


def study_accounts(count: int, seed: int = 5) -> tuple[Floats, Floats, Floats]:
    """Of random circuits, with 0.1 to 0.5 % noise and smoothings from 0.01 to 10.

    The relative errors of R∞ plus the peaks and of R∞ alone, and the number of peaks above 1.5 kHz.
    """
    random, found = np.random.default_rng(seed), []
    for _ in range(count):
        arcs, impedance = random_circuit(random)
        spectrum = noisy(impedance, random.uniform(0.001, 0.005), random)
        drt = find_drt(spectrum, smoothing=10 ** random.uniform(-2, 1))
        listed = drt.series_resistance + sum(peak.resistance for peak in drt.peaks)
        errors = listed / (SERIES + sum(arc[0] for arc in arcs)) - 1, drt.series_resistance / SERIES - 1
        found.append((*np.abs(errors), sum(peak.frequency_hz > 1500 for peak in drt.peaks)))
    totals, series, false_peaks = np.transpose(found)
    return totals, series, false_peaks


def drt_accuracy(count: int = 200) -> None:
    for loop, title in ((True, "two arcs and a loop"), (False, "two arcs")):
        errors, residuals, exact = study_areas(count, loop=loop)
        within, typical = np.mean(errors <= 0.15), np.median(residuals)
        figure = f"{within:.1%} within 15 %, median error {np.median(errors):.1%}; {exact:.1%} no extra peak"
        report(f"DRT areas, {title}", figure, within >= 0.9)
        figure = f"{typical:.2f} of the noise in the median, at most {residuals.max():.2f}"
        report(f"DRT residual, {title}", figure, 0.85 <= typical <= 1.1)
    for noise in (NOISE, 0.01):
        for exponent in (1.0, 0.9, 0.7):
            share = share_with_one_peak(count, exponent, noise)
            report(
                f"DRT of one arc, n = {exponent}, noise {noise:.1%}",
                f"one peak in {share:.1%}",
                share >= 0.95,
            )
        shares = [f"{ratio}: {share_resolved(count // 4, ratio, noise):.0%}" for ratio in (5, 7, 10, 20)]
        report(f"DRT parts two arcs, noise {noise:.1%}, by the ratio of τ", ", ".join(shares))
    shares = [f"n = {exponent}: {area_coverage(count, exponent):.1%}" for exponent in (0.9, 0.8)]
    report("DRT intervals that hold the true area", ", ".join(shares))
    totals, series, false_peaks = study_accounts(5 * count)
    figure = (
        f"sum within 5 % in {np.mean(totals <= 0.05):.1%}, median error {np.median(totals):.1%}; "
        f"R∞ within 10 % in {np.mean(series <= 0.1):.1%}; "
        f"a peak above 1.5 kHz in {np.mean(false_peaks > 0):.1%}"
    )
    report("DRT of random circuits and smoothings", figure, np.mean(totals <= 0.05) >= 0.99)
    report("DRT band", f"holds the mean of the copies in {band_coverage(count):.1%}")


if __name__ == "__main__":
    drt_accuracy()
