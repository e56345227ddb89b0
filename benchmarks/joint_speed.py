"""The speed of joint fits: against single ones, and against their size."""

import statistics

import numpy as np

import eisfit
from benchmarks.campaigns import Case, campaign, grouped
from benchmarks.series import imperfect_series
from benchmarks.synthetic import noisy
from benchmarks.timing import duration, report, seconds


def _in_threes(cases: list[Case], label: str) -> list[list[Case]]:
    groups = grouped(cases, lambda case: case.labels[label])
    return [[cases[i] for i in group] for group in groups if len(group) == 3]


def joint_of_three() -> None:
    sets = {
        "imperfect series": _in_threes(imperfect_series(15, ages=("fresh",)), "state"),
        "FCLAB": _in_threes([one for one in campaign("fclab") if "postpola" in one.spectrum.source], "hours"),
        "Fraunhofer": _in_threes(campaign("fraunhofer-series"), "state")[::4],
    }
    for name, series in sets.items():
        times = []
        for cases in series[:1] + series:
            spectra, configs, _ = zip(*cases, strict=True)
            alone = sum(seconds(eisfit.fit, *case[:2]) for case in cases)
            times.append((together := seconds(eisfit.fit_joint, spectra, configs), together / alone))
        if times:
            together, ratio = (statistics.median(column) for column in zip(*times[1:], strict=True))
            figure = f"{duration(together)}, {ratio:.2f}x the single fits"
            report(f"median of {len(series)} joint fits of three currents, {name}", figure, ratio <= 1.5)


def fit_repeats(count: int, seed: int = 0) -> float:
    """The seconds of a joint fit of one imperfect cell, measured again and again at three currents."""
    three, random = imperfect_series(1, seed, ages=("fresh",), noise=0.0), np.random.default_rng(seed)
    cases = three * (count // 3)
    spectra = [
        eisfit.Spectrum(case.spectrum.frequency_hz, noisy(case.spectrum.impedance, 0.003, random))
        for case in cases
    ]
    return seconds(eisfit.fit_joint, spectra, [case.config for case in cases])


def joint_of_many() -> None:
    fit_repeats(3)
    few, many = np.mean([(fit_repeats(30, seed), fit_repeats(300, seed)) for seed in range(2)], axis=0)
    figure = f"30 spectra {duration(few)}, 300 spectra {duration(many)}, {many / few:.1f}x"
    report("mean of 2 joint fits", figure, bool(many / few <= 12))
