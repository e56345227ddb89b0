"""Studies of campaigns, for `make validate`: rates of ageing, recipes, the air supply, and measured
series."""

from collections import defaultdict
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
from scipy.stats import spearmanr

import eisfit
from benchmarks import bench_cells
from benchmarks.campaigns import Case, campaign, grouped, rows_of, shared_campaigns, voltammetry
from benchmarks.joint import fit_states
from benchmarks.real_cells import Score
from benchmarks.timing import report

# By the name that the answers use, the parameter whose true value the labels have.
FIVE = {
    "tafel_slope": "tafel_slope",
    "capacitance": "double_layer_capacitance",
    **{name: name for name in ("hfr", "proton_resistance", "gdl_oxygen_resistance")},
}
Results = list[eisfit.FitResult]


def fit_as_one(cases: Sequence[Case], series: str | None, specimen: str | None = None) -> Results:
    labels = (column and [case.labels[column] for case in cases] for column in (series, specimen))
    return eisfit.fit_campaign([case.spectrum for case in cases], [case.config for case in cases], *labels)


def _truth(cases: Sequence[Case], name: str) -> np.ndarray:
    return np.array([float(case.labels[f"true_{FIVE[name]}"]) for case in cases])


def _levels(title: str, campaigns: Sequence[list[Case]], fitted: Sequence[Results]) -> None:
    cases, results = ([one for own in nested for one in own] for nested in (campaigns, fitted))
    for name in FIVE.values():
        report(f"{title}, value of {name}", str(Score(cases, results, name)))


def ageing(title: str, campaigns: Sequence[list[Case]]) -> None:
    found, false, covered, errors = [], [], [], defaultdict(list)
    for cases, results in zip(
        campaigns, fitted := [fit_as_one(own, "hours") for own in campaigns], strict=True
    ):
        (trend,), trends = eisfit.rates(results), str(cases[0].labels["true_trends"]).split()
        hours = [float(case.labels["hours"]) for case in cases]
        first, *later = grouped(cases, lambda case: case.labels["hours"])
        changes = [
            eisfit.compare(*([results[i] for i in own] for own in (first, age))).changes for age in later
        ]
        for name, parameter in FIVE.items():
            (found if name in trends else false).append(trend.rates[name].significant)
            true, rate = _truth(cases, name), trend.rates[parameter]
            covered.append(rate.lower <= np.polyfit(hours, true, 1)[0] * (name in trends) <= rate.upper)
            ratios = [true[age].mean() / true[first].mean() for age in later]
            errors[name] += [
                abs(own[parameter].ratio / ratio - 1.0) for own, ratio in zip(changes, ratios, strict=True)
            ]
    figure = (
        f"found {sum(found)}/{len(found)}, false {sum(false)}/{len(false)}, covered "
        f"{sum(covered)}/{len(covered)}"
    )
    report(
        f"{len(campaigns)} {title}, trends",
        figure,
        bool(np.mean(found) >= 0.9 and np.mean(false) <= 0.08 and np.mean(covered) >= 0.88),
    )
    medians = {name: float(np.median(own)) for name, own in errors.items()}
    figure = ", ".join(f"{name} {error:.2%}" for name, error in medians.items())
    report(f"{title}, median error of a change from the first age", figure, max(medians.values()) <= 0.015)
    _levels(title, campaigns, fitted)


def recipes(title: str, campaigns: Sequence[list[Case]]) -> None:
    found, false, shares = [], [], []
    for cases, results in zip(
        campaigns, fitted := [fit_as_one(own, None, "mea") for own in campaigns], strict=True
    ):
        groups = grouped(cases, lambda case: case.labels["recipe"])
        changes = eisfit.compare(*([results[i] for i in own] for own in groups)).changes
        for name, parameter in FIVE.items():
            if name in str(cases[0].labels["true_differences"]).split():
                before, after = (_truth(cases, name)[own].mean() for own in groups)
                found.append(changes[name].significant)
                shares.append(np.log(changes[parameter].ratio) / np.log(after / before))
            else:
                false.append(changes[name].significant)
    figure = (
        f"found {sum(found)}/{len(found)}, false {sum(false)}/{len(false)}; a difference comes out at "
        f"{np.quantile(shares, [0.1, 0.5, 0.9]).round(2)} of its size (10th, 50th and 90th percentile)"
    )
    report(
        f"{len(campaigns)} {title}, differences",
        figure,
        bool(np.mean(found) >= 0.85 and np.mean(false) <= 0.08),
    )
    _levels(title, campaigns, fitted)


def air(count: int) -> None:
    named = []
    for results in (fit_as_one(bench_cells.starved(number), "hours") for number in range(count)):
        named.append(
            [one.title for one in eisfit.compare(results[:3], results[3:]).causes if one.significant]
        )
    right = sum(titles == ["air supply"] for titles in named)
    figure = (
        f"named alone in {right}, no cause in {named.count([])}, another cause in "
        f"{count - right - named.count([])}"
    )
    report(f"{count} cells whose air fell by 15 %", figure, right >= 0.9 * count)


def largest_step(results: Results, name: str) -> float:
    """As a factor, between neighbouring states at one current."""
    steps = []
    for current in {one.operating_point["current_density"] for one in results}:
        own = [
            one
            for one in results
            if one.operating_point["current_density"] == current and "prepola" not in one.name
        ]
        steps += np.abs(np.diff(np.log([(one.parameters | one.derived)[name].value for one in own]))).tolist()
    return float(np.exp(max(steps)))


def _steadiness() -> None:
    results = fit_as_one(campaign("zbt-ageing"), "ast_block")
    values, step = (
        [1e3 * (one.derived["capacitance"].value or 0.0) for one in results],
        largest_step(results, "proton_resistance"),
    )
    figure = f"capacitance {min(values):.1f} to {max(values):.1f} mF/cm2; protons step by {step:.2f} at most"
    report("ZBT as a campaign", figure, 15.0 <= min(values) <= max(values) <= 45.0 and step < 1.5)
    results = fit_as_one(campaign("fclab"), "hours")
    protons, slope = (largest_step(results, name) for name in ("proton_resistance", "tafel_slope"))
    report(
        "FCLAB as a campaign",
        f"protons step by {protons:.2f}, the slope by {slope:.3f}",
        protons < 1.5 and slope <= 1.06,
    )


def _fraunhofer_figures(
    cases: list[Case], results: Results, with_two: Results, volts: list[float]
) -> list[float]:
    """The rank against voltammetry, r of the change of the drop from 0.1 to 1 A/cm², the median error in mV
    at 1 A/cm² given the two other voltages, and the share of states within 2 %."""
    states, measured = grouped(cases, lambda case: case.labels["state"]), voltammetry()
    keys = [(float(cases[own[0]].labels["mea"]), float(cases[own[0]].labels["cycles"])) for own in states]
    pairs = [
        (results[own[0]].derived["capacitance"].value, measured[key])
        for own, key in zip(states, keys, strict=True)
        if key in measured
    ]
    drops, firsts, errors = [], {}, []
    for (mea, _), (low, _, high) in sorted(
        (key, own) for key, own in zip(keys, states, strict=True) if len(own) == 3
    ):
        lost = [
            sum(results[i].losses[name].value for name in ("hfr", "anode", "transport")) for i in (low, high)
        ]
        drop = np.array(
            [
                volts[low] - volts[high],
                lost[1] - lost[0] + results[low].derived["dc_tafel_slope_per_decade"].value,
            ]
        )
        drops += [drop - firsts[mea]] if mea in firsts else []
        firsts.setdefault(mea, drop)
        predicted = with_two[high].derived.get("cell_voltage")
        errors.append(1e3 * abs(predicted.value - volts[high]) if predicted else np.inf)
    within = np.mean(
        [max(results[i].statistics.rms_relative_residual for i in own) <= 0.02 for own in states]
    )
    return [spearmanr(pairs).statistic, np.corrcoef(np.transpose(drops))[0, 1], np.median(errors), within]


def _fraunhofer() -> None:
    known = {
        PurePath(row["file"]).name: float(row["operation.cell_voltage"])
        for row in rows_of("fraunhofer-series", "with-voltage.csv")
    }
    cases = [case for case in campaign("fraunhofer-series") if PurePath(case.spectrum.source).name in known]
    volts = [known[PurePath(case.spectrum.source).name] for case in cases]
    with_two = [
        case._replace(config=eisfit.load_config(case.config, {"operation.cell_voltage": volt}))
        if case.config.conditions["current_density"] < 1.0
        else case
        for case, volt in zip(cases, volts, strict=True)
    ]
    apart = _fraunhofer_figures(cases, fit_states(cases), fit_states(with_two), volts)
    together = _fraunhofer_figures(
        cases, *(fit_as_one(own, "cycles", "mea") for own in (cases, with_two)), volts
    )
    titles = (
        "rank against voltammetry",
        "change of the drop, r",
        "voltage at 1 A/cm2, mV",
        "states within 2 % rms",
    )
    passed = (together[0] >= apart[0], together[1] >= apart[1], together[2] <= apart[2], together[3] >= 0.92)
    for title, one, other, is_met in zip(titles, together, apart, passed, strict=True):
        report(
            f"Fraunhofer's wet states, {title}", f"{one:.3f} as a campaign, {other:.3f} apart", bool(is_met)
        )


def trends() -> None:
    ageing("ageing campaigns on our bench", [bench_cells.ageing(number) for number in range(30)])
    recipes("pairs of recipes on our bench", [bench_cells.repeats(number) for number in range(30)])
    air(30)


def other_trends() -> None:
    if not (campaigns := shared_campaigns("ageing-*")):
        report("other campaigns", "skipped, as the files are not beside this checkout")
        return
    ageing("ageing campaigns on another bench", campaigns)
    recipes("pairs of recipes on another bench", shared_campaigns("repeats-*"))
    _steadiness()
    _fraunhofer()
