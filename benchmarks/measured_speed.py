"""The speed that users meet: default fits of measured and imperfect spectra, beside two circuit fitters."""

import time
import warnings
from collections.abc import Callable

import numpy as np

import eisfit
from benchmarks.campaigns import Case, campaign
from benchmarks.imperfect import imperfect_cells
from benchmarks.timing import duration, interleaved, report
from eisfit.fitting.measurement import prepare
from eisfit.fitting.search.locate import locate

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


def seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def _one_set(name: str, cases: list[Case]) -> None:
    times = []
    with warnings.catch_warnings(action="ignore"):
        for spectrum, config, _ in [cases[0], *cases]:
            seen = prepare(spectrum, config)
            points = seen.frequency_hz[seen.in_window], seen.impedance[seen.in_window]
            others = (seconds(fitter, *points) for fitter in (fit_circuit, _fit_with_pyimpspec))
            times.append((seconds(eisfit.fit, spectrum, config), *others))
    ours, circuit, pyimpspec = np.median(times[1:], axis=0)
    slowest = max(row[0] for row in times[1:])
    figure = f"{duration(ours)}; impedance.py {duration(circuit)}, {circuit / ours:.1f}x"
    figure += f"; pyimpspec {duration(pyimpspec)}"
    report(f"median of {len(cases)} fits, {name}", figure, bool(circuit / ours >= 6))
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


def kernel() -> None:
    """What the compiled code takes for one spectrum and one Jacobian, as a search calls them."""
    case = imperfect_cells(1)[0]
    found = locate(prepare(case.spectrum, case.config))
    posterior, x = found.posterior, found.minima[0].x
    one, both = interleaved(9, lambda _: posterior.at(x, 0.0), lambda _: posterior.at(x), repeats=(200, 200))
    figure = f"{duration(one)}; with the Jacobian of {len(x)} quantities {duration(both)}"
    report("residuals from a cold steady state", figure, both / one <= 6)
