"""The speed that users meet: default fits of measured and imperfect spectra, beside two circuit fitters."""

import statistics
import time
import warnings
from collections.abc import Callable

import numpy as np
from eisfit.fitting.objective.spectrum import SpectrumBlock

import eisfit
from benchmarks.campaigns import Case, campaign, grouped
from benchmarks.imperfect import imperfect_cells
from benchmarks.synthetic import FREQUENCIES, reference_tree, synthetic_spectrum, without_starts
from benchmarks.timing import duration, interleaved, report
from eisfit.fitting.measurement import prepare
from eisfit.fitting.search.starts import Starts

CIRCUIT = "L0-R0-p(R1,CPE1)-p(R2,CPE2)"
CIRCUIT_START = [1e-6, 0.04, 0.1, 0.02, 0.9, 0.1, 1.0, 0.9]  # read off the plot, as a user would
PYIMPSPEC_CIRCUIT = "L{L=1e-6}R{R=0.04}(R{R=0.1}Q{Y=0.02,n=0.9})(R{R=0.1}Q{Y=1.0,n=0.9})"  # the same


def fit_circuit(frequency: np.ndarray, impedance: np.ndarray) -> None:
    from impedance.models.circuits import CustomCircuit

    CustomCircuit(CIRCUIT, initial_guess=CIRCUIT_START).fit(frequency, impedance, weight_by_modulus=True)


def _fit_with_pyimpspec(frequency: np.ndarray, impedance: np.ndarray) -> None:
    import pyimpspec

    data = pyimpspec.DataSet(frequency[::-1], impedance[::-1])
    pyimpspec.fit_circuit(
        pyimpspec.parse_cdc(PYIMPSPEC_CIRCUIT), data, method="leastsq", weight="boukamp", num_procs=1
    )


def _seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def _one_set(name: str, cases: list[Case]) -> None:
    times = []
    with warnings.catch_warnings(action="ignore"):
        for spectrum, config, _ in [cases[0], *cases]:
            seen = prepare(spectrum, config)
            points = seen.frequency_hz[seen.in_window], seen.impedance[seen.in_window]
            others = (_seconds(fitter, *points) for fitter in (fit_circuit, _fit_with_pyimpspec))
            times.append((_seconds(eisfit.fit, spectrum, config), *others))
    ours, circuit, pyimpspec = np.median(times[1:], axis=0)
    slowest = max(row[0] for row in times[1:])
    figure = f"{duration(ours)}; impedance.py {duration(circuit)}, {circuit / ours:.1f}x"
    figure += f"; pyimpspec {duration(pyimpspec)}"
    report(f"median of {len(cases)} fits, {name}", figure, bool(circuit / ours >= 5))
    report(
        f"slowest fit, {name}",
        f"{duration(slowest)}, {slowest / ours:.1f}x the median",
        bool(slowest / ours <= 10),
    )


def measured() -> None:
    sets = {
        "FCLAB": campaign("fclab"),
        "Fraunhofer": campaign("fraunhofer"),
        "imperfect cells": imperfect_cells(60),
    }
    for name, cases in sets.items():
        if cases:
            _one_set(name, cases)
        else:
            report(name, "skipped, as the files are not beside this checkout")


def _three_currents() -> dict[str, list[list[Case]]]:
    terms = {"parameters.double_layer_exponent": 0.93, "cell.gdl_porosity": 0.7, "cell.ccl_porosity": 0.5}
    terms |= {"parameters.relaxation_resistance": 0.02, "parameters.relaxation_time": 0.8}
    random, trees = (
        np.random.default_rng(4),
        [
            eisfit.load_config(
                reference_tree("paper-fitted"), terms | {"operation.current_density": current}
            ).tree
            for current in (0.2, 0.45, 0.7)
        ],
    )
    known = reference_tree("paper-fitted")["cell"]
    synthetic = [
        [
            Case(
                synthetic_spectrum(tree, 0.003, random),
                without_starts(tree | {"cell": known}, model="extended"),
                {},
            )
            for tree in trees
        ]
        for _ in range(7)
    ]
    fclab = [case for case in campaign("fclab") if "postpola" in case.spectrum.source]
    return {
        "synthetic": synthetic,
        "FCLAB": [[fclab[i] for i in age] for age in grouped(fclab, lambda case: case.labels["hours"])],
    }


def joint_of_three() -> None:
    for name, series in _three_currents().items():
        ratios = []
        for cases in series:
            spectra, configs, _ = zip(*cases, strict=True)
            alone = sum(_seconds(eisfit.fit, *case[:2]) for case in cases)
            ratios.append((_seconds(eisfit.fit_joint, spectra, configs) / alone, alone))
        if ratios:
            ratio, alone = (statistics.median(column) for column in zip(*ratios, strict=True))
            report(
                f"joint fit of three currents, {name}",
                f"{ratio:.1f}x the single fits, which take {duration(alone)}",
                ratio <= 3,
            )


def jacobian() -> None:
    """Of the default model, on the exact solver at all 61 points, against `simulate` of the same cell."""
    tree = reference_tree("paper-fitted")
    spectrum = synthetic_spectrum(tree, 0.003, np.random.default_rng(0))
    seen = prepare(spectrum, eisfit.load_config(tree))
    block = SpectrumBlock(seen, seen.in_window)
    x = next(Starts(block).designed())
    values = {
        one.key: value
        for one, value in zip(block.coordinates.quantities, block.coordinates.values(x), strict=True)
    }
    config = eisfit.load_config(tree, values)
    whole, one = interleaved(
        9, lambda _: block.jacobian(x), lambda _: eisfit.simulate(config, FREQUENCIES), repeats=(200, 200)
    )
    report(
        f"Jacobian of {len(x)} quantities", f"{duration(whole)}, {whole / one:.1f} spectra", whole / one <= 6
    )
