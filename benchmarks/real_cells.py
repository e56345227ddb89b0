"""Studies of the default fit on imperfect synthetic cells and on measured ones, for `make validate`."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

import eisfit
from benchmarks.campaigns import Case, campaign, fit_together, grouped
from benchmarks.imperfect import imperfect_cells
from benchmarks.mcmc import mass_within, posterior
from benchmarks.synthetic import geometry_of, reference_tree, synthetic_spectrum, without_starts
from benchmarks.timing import report

SIX = (
    *("tafel_slope", "double_layer_capacitance", "proton_conductivity"),
    *("ccl_oxygen_diffusivity", "gdl_oxygen_diffusivity", "hfr"),
)
REALISTIC = Path(__file__).parents[1] / "configs/realistic.toml"
Results = Sequence[eisfit.FitResult]


def fit_all(cases: Sequence[Case]) -> list[eisfit.FitResult]:
    return [eisfit.fit(case.spectrum, case.config) for case in cases]


def ends(found: eisfit.ParameterResult) -> tuple[float, float]:
    return found.lower or 0.0, math.inf if found.upper is None else found.upper


def holds(found: eisfit.ParameterResult, truth: float) -> bool:
    lower, upper = ends(found)
    return lower <= truth <= upper


def span(found: eisfit.ParameterResult) -> float:
    lower, upper = ends(found)
    return upper / lower if lower else math.inf


class Score:
    """Of one parameter over cells whose truth is known. All intervals count, determined or not."""

    def __init__(self, cases: Sequence[Case], results: Results, name: str) -> None:
        truth = np.array([float(case.labels[f"true_{name}"]) for case in cases])
        found = [
            (result.parameters | result.derived | result.losses)[name]
            if name != "hfr"
            else result.parameters[name]
            for result in results
        ]
        lower, upper = np.transpose([ends(one) for one in found])
        held, determined = (
            (lower <= truth) & (truth <= upper),
            np.array([one.status == "determined" for one in found]),
        )
        self.error = float(np.median(np.abs([one.value for one in found] / truth - 1.0)))
        self.coverage, self.span = float(held.mean()), float(np.median([span(one) for one in found]))
        self.determined, self.wrongly = float(determined.mean()), float((determined & ~held).mean())

    def __str__(self) -> str:
        return (
            f"median error {self.error:.1%}, span {self.span:.2f}, coverage {self.coverage:.1%}, "
            f"determined {self.determined:.0%}, determined and wrong {self.wrongly:.1%}"
        )


def clean_copies(count: int, noise: float = 0.005, seed: int = 2) -> list[Case]:
    tree, random = reference_tree("paper-fitted"), np.random.default_rng(seed)
    config, truth = (
        without_starts(tree, model="extended"),
        {f"true_{k}": v for k, v in tree["parameters"].items()},
    )
    return [Case(synthetic_spectrum(tree, noise, random), config, truth) for _ in range(count)]


def quiet_cells(count: int, noise: float = 3e-4, scatter: float = 0.25, seed: int = 5) -> list[Case]:
    """Like configs/realistic.toml, each value moved by about `scatter`. Quiet data have deep false minima."""
    random, cell, cases = np.random.default_rng(seed), eisfit.load_config(REALISTIC), []
    known = geometry_of(cell.tree)
    moved = [name for name in cell.tree["parameters"] if not name.endswith("exponent")]
    for _ in range(count):
        true = {name: cell.values[name] * random.lognormal(0.0, scatter) for name in moved}
        tree = cell.tree | {"parameters": cell.tree["parameters"] | true}
        config = without_starts(tree | {"cell": known}, model="extended")
        labels: dict[str, str | float] = {f"true_{name}": value for name, value in true.items()}
        cases.append(Case(synthetic_spectrum(tree, noise, random), config, labels))
    return cases


def _scores(
    title: str,
    cases: list[Case],
    coverage: float,
    tafel_error: float = math.inf,
    tafel_span: float = math.inf,
) -> None:
    results = fit_all(cases)
    for name in SIX:
        score = Score(cases, results, name)
        sharp = name != "tafel_slope" or (score.error <= tafel_error and score.span <= tafel_span)
        report(f"{len(cases)} {title}, {name}", str(score), score.coverage >= coverage and sharp)


def imperfect() -> None:
    _scores("imperfect cells", cases := imperfect_cells(500), 0.87, 0.07, 1.7)
    papers = [
        eisfit.fit(case.spectrum, eisfit.load_config(case.config.tree, {"fit.model": "paper"}))
        for case in cases[:200]
    ]
    report("200 of them with the paper's model, tafel_slope", str(Score(cases[:200], papers, "tafel_slope")))
    if cases := campaign("imperfect-cells"):
        _scores("imperfect cells of another generator", cases, 0.87, 0.07, 1.7)
    for slope in (0.02, 0.09):
        cases = imperfect_cells(60, noise=0.001, tafel_slope=slope)
        score = Score(cases, fit_all(cases), "tafel_slope")
        report(f"60 imperfect cells of {1e3 * slope:g} mV, 0.1 % noise", str(score), score.error <= 0.2)
    # The priors expect imperfections, so they bias a cell that has none. It has to be covered all the same.
    _scores("copies of paper-fitted, default model", clean_copies(200), 0.9)
    _scores("cells like realistic.toml, 0.03 % noise", quiet_cells(200), 0.9)


def mcmc() -> None:
    cases, masses = imperfect_cells(12, seed=12), []
    for case, result in zip(cases, fit_all(cases), strict=True):
        samples = posterior(case)
        masses.append([mass_within(result.parameters[name], samples[name]) for name in SIX])
    for name, own in zip(SIX, np.transpose(masses), strict=True):
        figure = f"holds {own.mean():.1%} of the samples on average, and {own.min():.1%} at least"
        report(f"12 imperfect cells against MCMC, {name}", figure, bool(own.mean() >= 0.92))


def _median_rms(results: Results) -> float:
    return float(np.median([result.statistics.rms_relative_residual for result in results]))


def overlapping(results: Results, groups: list[list[int]]) -> int:
    """The groups whose Tafel intervals all have a value in common."""
    spans = [np.transpose([ends(results[i].parameters["tafel_slope"]) for i in group]) for group in groups]
    return sum(bool(lower.max() <= upper.min()) for lower, upper in spans)


def _slopes(results: Results) -> list[float]:
    return [1e3 * (result.parameters["tafel_slope"].value or 0.0) for result in results]


def _fclab(cases: list[Case]) -> None:
    results, ages = fit_all(cases), grouped(cases, lambda case: case.labels["hours"])
    misfit, agreeing, slopes = _median_rms(results), overlapping(results, ages), _slopes(results)
    warnings = np.mean([len(result.warnings) for result in results])
    figure = (
        f"median rms {misfit:.2%}; slopes {min(slopes):.0f} to {max(slopes):.0f} mV, overlapping at "
        f"{agreeing} of {len(ages)} ages; {warnings:.1f} warnings a fit"
    )
    report("FCLAB singly", figure, bool(misfit <= 0.0085 and agreeing == len(ages) and warnings <= 2))
    joint = [fit_together([cases[i] for i in age]) for age in ages]
    misfit, slopes = _median_rms([one for age in joint for one in age]), _slopes([age[0] for age in joint])
    spans = [span(age[0].parameters["tafel_slope"]) for age in joint]
    figure = (
        f"median rms {misfit:.2%}; slopes {min(slopes):.1f} to {max(slopes):.1f} mV, with intervals of a "
        f"factor {min(spans):.2f} to {max(spans):.2f}"
    )
    steady = 33 <= min(slopes) <= max(slopes) <= min(65, 1.35 * min(slopes))
    report("FCLAB jointly by age", figure, misfit <= 0.012 and steady and max(spans) <= 1.6)


def _fraunhofer(cases: list[Case]) -> None:
    states = grouped(
        cases, lambda case: tuple(case.labels[k] for k in ("mea", "cycles", "operation.relative_humidity"))
    )
    results, sets = fit_all(cases), [state for state in states if len(state) == 3]
    slopes = _slopes([one for one in results if one.parameters["tafel_slope"].status == "determined"])
    misfit, agreeing = _median_rms(results), overlapping(results, sets)
    figure = (
        f"median rms {misfit:.2%}; {len(slopes)} of {len(cases)} slopes determined, from "
        f"{min(slopes):.0f} to {max(slopes):.0f} mV; overlapping in {agreeing} of {len(sets)} sets"
    )
    report(
        "Fraunhofer", figure, misfit <= 0.004 and 20 <= min(slopes) <= max(slopes) <= 100 and agreeing >= 8
    )


def _each_under(title: str, cases: list[Case], limit: float) -> None:
    misfits = [result.statistics.rms_relative_residual or 0.0 for result in fit_all(cases)]
    report(title, f"rms {min(misfits):.2%} to {max(misfits):.2%}", max(misfits) < limit)


def measured() -> None:
    if not (fclab := campaign("fclab")):
        report("measured spectra", "skipped, as the files are not beside this checkout")
        return
    _fclab(fclab)
    _fraunhofer(campaign("fraunhofer"))
    _each_under("ZBT ageing, with its loop", campaign("zbt-ageing"), 0.02)
    _each_under("H2/N2 below 20 kHz", campaign("h2n2", {"data.max_frequency": "20 kHz"}), 0.025)
