"""Studies of joint fits, on imperfect synthetic series and on a measured one, for `make validate`."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.stats import spearmanr

import eisfit
from benchmarks.campaigns import Case, campaign, fit_together, grouped, voltammetry
from benchmarks.real_cells import Results, Score, fit_all
from benchmarks.series import imperfect_series
from benchmarks.timing import report

# The largest median error and span of a joint fit, where there is a target.
TARGETS = {
    "tafel_slope": (0.03, 1.3),
    "double_layer_capacitance": (np.inf, np.inf),
    "proton_resistance": (0.08, np.inf),
    "hfr": (0.03, np.inf),
    "gdl_oxygen_resistance": (0.08, 1.55),
    "ccl_oxygen_resistance": (np.inf, np.inf),
}
HUMIDITY = "operation.relative_humidity"
HOP = 2.0  # a factor that no ageing gains and then loses again


def fit_states(cases: Sequence[Case]) -> list[eisfit.FitResult]:
    """Jointly by the label `state`, in the order of the cases."""
    results = {}
    for state in grouped(list(cases), lambda case: case.labels["state"]):
        fitted = fit_together([cases[i] for i in state])
        results |= dict(zip(state, fitted, strict=True))
    return [results[i] for i in range(len(cases))]


def scores(
    title: str, cases: list[Case], results: Results, coverage: float | None, *, sharp: bool = False
) -> None:
    for name, (error, span) in TARGETS.items():
        score = Score(cases, results, name)
        is_sharp = not sharp or (score.error <= error and score.span <= span)
        report(
            f"{len(cases)} {title}, {name}", str(score), coverage and score.coverage >= coverage and is_sharp
        )


def series() -> None:
    cases = imperfect_series(100, ages=("fresh",))
    scores("spectra with ribs, jointly", cases, fit_states(cases), 0.85)
    scores("spectra with ribs, singly", cases, fit_all(cases), 0.85)
    cases = imperfect_series(50, seed=3, ages=("fresh",), noise=5e-4)
    scores("spectra with ribs and 0.05 % noise, jointly", cases, fit_states(cases), None)
    if cases := campaign("imperfect-series"):
        scores("spectra of another generator, jointly", cases, fit_states(cases), 0.88, sharp=True)
        scores("spectra of another generator, singly", cases, fit_all(cases), 0.88)


def _hops(values: Sequence[float]) -> int:
    """Values that lie a factor of HOP above both of their neighbours, or below both."""
    steps = np.diff(np.log(values))
    return sum(a * b < 0.0 and min(abs(a), abs(b)) > np.log(HOP) for a, b in pairwise(steps))


def against_independent_evidence(cases: list[Case], results: Results) -> None:
    """At the lowest current: voltammetry, what drying must do, and the course of ageing."""
    low = {
        (float(labels["mea"]), float(labels["cycles"]), float(labels[HUMIDITY])): result
        for (_, config, labels), result in zip(cases, results, strict=True)
        if config.conditions["current_density"] == 0.1
    }

    def value(key: tuple[float, float, float], name: str) -> float:
        return (low[key].derived | low[key].parameters)[name].value or 0.0

    cv, cells = voltammetry(), sorted({key[0] for key in low})
    pairs = np.array([(value(k, "capacitance"), cv[k[:2]]) for k in low if k[2] == 1.0 and k[:2] in cv])
    rank, ratios = spearmanr(pairs).statistic, np.quantile(pairs[:, 0] / pairs[:, 1], [0.1, 0.5, 0.9])
    figure = f"rank correlation {rank:.2f}; 10th, 50th and 90th percentile of the ratio {ratios.round(2)}"
    report(f"capacitance of {len(pairs)} wet states against voltammetry", figure, bool(rank >= 0.5))
    drying = [[(cell, 0.0, humidity) for humidity in (1.0, 0.7, 0.4)] for cell in cells]
    drying = [keys for keys in drying if all(key in low for key in keys)]
    for name, least in (("proton_resistance", 13), ("hfr", 0)):
        rising = sum(all(value(a, name) < value(b, name) for a, b in pairwise(keys)) for keys in drying)
        figure = f"in {rising} of {len(drying)} fresh cells"
        report(f"{name} rises at both steps of drying", figure, rising >= least if least else None)
    ageing = [sorted(key for key in low if key[0] == cell and key[2] == 1.0) for cell in cells]
    hops = {
        name: int(sum(_hops([value(key, name) for key in keys]) for keys in ageing))
        for name in ("tafel_slope", "capacitance", "proton_resistance", "hfr")
    }
    report(f"hops among {sum(max(len(keys) - 2, 0) for keys in ageing)} inner states of ageing", str(hops))


def against_the_spectra(cases: list[Case], results: Results) -> None:
    misfits = np.array([result.statistics.rms_relative_residual for result in results], float)
    states = [misfits[state] for state in grouped(cases, lambda case: case.labels["state"])]
    within, median = np.mean([state.max() <= 0.015 for state in states]), np.median(misfits)
    figure = (
        f"{within:.1%} within 1.5 % rms; median rms {median:.2%} by spectrum, "
        f"{np.median([np.sqrt(np.mean(state**2)) for state in states]):.2%} by state, "
        f"{np.median([state.max() for state in states]):.2%} of each state's worst"
    )
    report(f"{len(states)} Fraunhofer states, jointly", figure, bool(within >= 0.93 and median <= 0.0045))
    shares = np.array([one.parameters["hfr"].value / one.points.measured.real.min() for one in results])
    figure = f"in {np.mean(shares >= 0.7):.1%} of the fits; median {np.median(shares):.2f}"
    report("HFR at least 0.7 of the lowest Re Z", figure, bool(np.mean(shares >= 0.7) >= 0.9))
    large = [one for one in results if (one.parameters["anode_resistance"].value or 0.0) > 0.05]
    warned = sum(any(notice.code == "large-term" for notice in one.warnings) for one in large)
    report("anode over 50 mohm cm2", f"{len(large)} of {len(results)} fits, {warned} with a warning")


def measured_series() -> None:
    if not (cases := campaign("fraunhofer-series")):
        report("measured series", "skipped, as the files are not beside this checkout")
        return
    results = fit_states(cases)
    against_the_spectra(cases, results)
    against_independent_evidence(cases, results)
