"""The speed of joint fits: against single ones, against their size, and for a whole measured campaign."""

import os
import statistics
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import eisfit
from benchmarks import campaigns
from benchmarks.campaigns import Case, campaign, grouped
from benchmarks.measured_speed import fit_circuit, seconds
from benchmarks.series import imperfect_series
from benchmarks.synthetic import noisy
from benchmarks.timing import EISFIT, duration, interleaved, peak_megabytes, process, report
from eisfit.fitting.measurement import prepare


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
    few, many = np.sum([(fit_repeats(30, seed), fit_repeats(300, seed)) for seed in range(5)], axis=0) / 5
    figure = f"30 spectra {duration(few)}, 300 spectra {duration(many)}, {many / few:.1f}x"
    report("mean of 5 joint fits", figure, bool(many / few <= 12))
    if os.name == "posix":
        peak = peak_megabytes(sys.executable, "-c", f"import {__name__} as own; own.fit_repeats(300)")
        report("peak memory of 300 spectra", f"{peak:.0f} MB", peak < 600)


def whole_campaign() -> None:
    """The whole process with its files, against nothing but the circuit's fits of a third of the spectra."""
    if not (cases := campaign("fraunhofer-series")):
        report("whole campaign", "skipped, as the files are not beside this checkout")
        return
    config: Path = campaigns.SHARED / campaigns.FOLDERS["fraunhofer-series"]
    table = config.with_name("conditions.csv")
    with tempfile.TemporaryDirectory() as out:
        command = (EISFIT, "fit", "--config", config, "--conditions", table, "--joint-by", "state")
        (ours,) = interleaved(1, process(*command, "--jobs", 1, "--out", out, check=False))
        written = len(eisfit.load_results(out))
    sample = [prepare(*case[:2]) for case in cases[1::11]]
    with warnings.catch_warnings(action="ignore"):
        times = [seconds(fit_circuit, one.frequency_hz, one.impedance) for one in sample]
    # By the median: a few of the circuit's fits wander for many seconds, and would flatter us.
    circuit = statistics.median(times) * len(cases) / 3
    figure = f"{duration(ours)} for {written} results; impedance.py {duration(circuit)} for a third of them"
    report("Fraunhofer's series by state", figure, written == len(cases) and ours <= circuit)
