"""Print the rates in docs/data-check.md: python -m tests.spectra.measure_data_check"""

from collections import Counter

import numpy as np

from eisfit.spectra.check.kramers_kronig import check_spectrum
from eisfit.spectra.spectrum import Spectrum
from tests.spectra.synthetic import two_arcs, with_noise
from tests.spectra.test_kramers_kronig import CIRCUITS, ELAPSED, F

NOISE_LEVELS = (0.001, 0.005, 0.02)


def checks(frequency, impedances, noise, rng):
    return [check_spectrum(Spectrum(frequency, with_noise(z, noise, rng))) for z in impedances]


def flagged(results):
    return f"{100 * np.mean([not result.passed for result in results]):.3g} %"


def main():
    rng = np.random.default_rng(0)
    for frequency in (F, F[::2]):
        clean = [circuit(frequency) for circuit in CIRCUITS] * 250
        found = {noise: checks(frequency, clean, noise, rng) for noise in NOISE_LEVELS}
        print(f"clean, {len(frequency)} points:", [flagged(results) for results in found.values()])
        ratios = [np.median([result.noise for result in results]) / noise for noise, results in found.items()]
        print("  reported / true noise:", np.round(ratios, 2))
    faults = {f"drift of {change:.0%}": 1 + change * ELAPSED for change in (0.05, 0.1, 0.2, 0.5)}
    faults |= {f"a point {error:.0%} off": 1 + error * (np.arange(len(F)) == 30) for error in (0.05, 0.2)}
    for name, factor in faults.items():
        faulty = [two_arcs(F) * factor] * 200
        found = {noise: checks(F, faulty, noise, rng) for noise in NOISE_LEVELS}
        print(f"{name}:", [flagged(results) for results in found.values()])
        quiet = found[NOISE_LEVELS[0]]
        drift, grades = np.median([one.drift for one in quiet]), Counter(one.grade for one in quiet)
        print(f"  with the least noise: drift reported as {drift:.2%}; {dict(grades)}")


if __name__ == "__main__":
    main()
