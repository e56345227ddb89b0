"""The speed that users meet: default fits of measured spectra, beside two circuit fitters."""

import gc
import tempfile
import warnings
from contextlib import suppress

import numpy as np

import eisfit
from benchmarks import campaigns
from benchmarks.campaigns import Case, campaign
from benchmarks.imperfect import imperfect_cells
from benchmarks.timing import EISFIT, cost_of, duration, interleaved, report, seconds
from benchmarks.trends import fit_as_one
from eisfit.fitting.measurement import prepare
from eisfit.fitting.search.locate import locate

CIRCUIT = "L0-R0-p(R1,CPE1)-p(R2,CPE2)"
CIRCUIT_START = [1e-6, 0.04, 0.1, 0.02, 0.9, 0.1, 1.0, 0.9]  # read off the plot, as a user would
PYIMPSPEC_CIRCUIT = "L{L=1e-6}R{R=0.04}(R{R=0.1}Q{Y=0.02,n=0.9})(R{R=0.1}Q{Y=1.0,n=0.9})"  # the same
MOST_STEPS = 200  # of impedance.py. A few of its fits wander for a minute, which would flatter us
ABSENT = "skipped, as the files are not beside this checkout"


def fit_circuit(frequency: np.ndarray, impedance: np.ndarray) -> None:
    from impedance.models.circuits import CustomCircuit

    circuit = CustomCircuit(CIRCUIT, initial_guess=CIRCUIT_START)
    with suppress(RuntimeError):
        circuit.fit(frequency, impedance, weight_by_modulus=True, maxfev=MOST_STEPS)


def _fit_with_pyimpspec(frequency: np.ndarray, impedance: np.ndarray) -> None:
    import pyimpspec

    data = pyimpspec.DataSet(frequency[::-1], impedance[::-1])
    pyimpspec.fit_circuit(
        pyimpspec.parse_cdc(PYIMPSPEC_CIRCUIT), data, method="leastsq", weight="boukamp", num_procs=1
    )


def _one_set(name: str, cases: list[Case], series: str, specimen: str | None = None) -> None:
    """Totals over the same spectra. The campaign is fitted before and after the others' turns."""
    if not cases:
        report(name, ABSENT)
        return

    def alone(case: Case) -> list[float]:
        seen = prepare(*case[:2])
        points = seen.frequency_hz[seen.in_window], seen.impedance[seen.in_window]
        with warnings.catch_warnings(action="ignore"):
            others = [seconds(fitter, *points) for fitter in (fit_circuit, _fit_with_pyimpspec)]
        return [seconds(eisfit.fit, *case[:2]), *others]

    alone(cases[0])  # these two pay for the imports
    fit_as_one(cases[:3], series)
    gc.freeze()  # or each fitter would pay for the garbage collector's visits to the others' libraries
    before, times = seconds(fit_as_one, cases, series, specimen), np.array(list(map(alone, cases)))
    together = (before + seconds(fit_as_one, cases, series, specimen)) / 2.0 / len(cases)
    single, circuit, pyimpspec = times.mean(axis=0).tolist()
    title = f"{name}, mean of {len(cases)} spectra"
    report(title, f"impedance.py {duration(circuit)}, pyimpspec {duration(pyimpspec)}")
    for way, ours, is_met in (
        ("singly", single, circuit / single >= 6),
        ("as a campaign", together, circuit / together >= 12 and together <= pyimpspec),
    ):
        report(
            f"{title} {way}", f"{duration(ours)}, {circuit / ours:.1f}x and {pyimpspec / ours:.2f}x", is_met
        )
    slowest, median = float(times[:, 0].max()), float(np.median(times[:, 0]))
    figure = f"{duration(slowest)}, {slowest / median:.1f}x the median"
    report(f"slowest fit, {name}", figure, slowest <= 10 * median)


def fclab() -> None:
    _one_set("FCLAB", campaign("fclab"), "hours")


def fraunhofer() -> None:
    wet = [one for one in campaign("fraunhofer-series") if one.config.values["relative_humidity"] == 1.0]
    _one_set("Fraunhofer's wet states", wet, "cycles", "mea")


def whole_campaign() -> None:
    if not (config := campaigns.SHARED / campaigns.FOLDERS["fraunhofer-series"]).exists():
        report("all of Fraunhofer's series", ABSENT)
        return
    inputs = ("--config", config, "--conditions", config.with_name("conditions.csv"))
    columns = ("--specimen", "mea", "--series", "cycles", "--series", "operation.relative_humidity")
    with tempfile.TemporaryDirectory() as out:
        cost = cost_of(EISFIT, "fit", *inputs, *columns, "--jobs", 1, "--out", out)
        figure = f"{len(eisfit.load_results(out))} results, {duration(cost.seconds)}, {cost.megabytes:.0f} MB"
    report("all of Fraunhofer's series as one campaign", figure, cost.seconds < 120 and cost.megabytes < 1000)


def kernel() -> None:
    """What the compiled code takes for one spectrum and one Jacobian, as a search calls them."""
    case = imperfect_cells(1)[0]
    found = locate(prepare(case.spectrum, case.config))
    posterior, x = found.posterior, found.minima[0].x
    one, both = interleaved(9, lambda _: posterior.at(x, 0.0), lambda _: posterior.at(x), repeats=(200, 200))
    figure = f"{duration(one)}; with the Jacobian of {len(x)} quantities {duration(both)}"
    report("residuals from a cold steady state", figure, both / one <= 6)
