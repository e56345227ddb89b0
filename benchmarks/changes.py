"""How often a comparison finds a planted change, how often it cries wolf, and how well its intervals hold.

python -m benchmarks.changes [CELLS]
"""

import math
import sys
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

import eisfit
from benchmarks.campaigns import Case, campaign, fit_together, grouped, voltammetry
from benchmarks.richer_model import Extras
from benchmarks.series import LOWEST, NOISE, drifting_spectrum, imperfect_series, random_cell
from benchmarks.synthetic import geometry_of, log_uniform, without_starts
from benchmarks.timing import report

JUDGED = ("tafel_slope", "hfr", "double_layer_capacitance", "proton_conductivity", "gdl_oxygen_diffusivity")
# What ageing may change beside those. None of it may pass for a change of them.
OTHERS = (
    *(("ccl_oxygen_diffusivity", 0.6), ("film_resistance", 2.0), ("anode_resistance", 1.6)),
    *(("cable_inductance", 1.3), ("wet_zone_thickness", 0.5), ("conductivity_grading", 0.6)),
)
WORN = {
    "tafel_slope": 1.2,
    "hfr": 1.4,
    "double_layer_capacitance": 0.5,
    "proton_conductivity": 0.6,
    "ccl_oxygen_diffusivity": 0.4,
    "gdl_oxygen_diffusivity": 0.8,
    "anode_resistance": 1.5,
}
Ratios = Mapping[str, float]


class Trial(NamedTuple):
    before: list[eisfit.FitResult]
    after: list[eisfit.FitResult]
    ratios: Ratios  # the true ones that are not 1


def trials_of(cases: list[Case]) -> list[Trial]:
    """Of cells that are labelled as in `series`, each fresh and then aged."""
    states = [[cases[i] for i in own] for own in grouped(cases, lambda case: case.labels["state"])]
    return [
        Trial(
            fit_together(fresh),
            fit_together(aged),
            {str(aged[0].labels["changed"]): float(aged[0].labels["true_ratio"])},
        )
        for fresh, aged in zip(states[::2], states[1::2], strict=True)
    ]


def planted(random: np.random.Generator, ratios: Ratios, *, same_cell: bool = True) -> Trial:
    """A cell as those of `series`, with any changes. A second cell has its own ribs, oxide and order."""
    (tree, highest), states, extras = random_cell(random), [], None
    geometry = geometry_of(tree)
    for factors in ({}, ratios):
        true = {name: value * factors.get(name, 1.0) for name, value in tree["parameters"].items()}
        if extras is None or not same_cell:
            extras = [
                random.uniform(0.05, 0.4),
                log_uniform(random, 0.1, 5.0),
                *random.uniform((0.7, 1), (1, 1.8)),
            ]
        richer, cases = Extras(*extras[:2], true["film_resistance"], *extras[2:]), []
        for current in np.array([LOWEST, 0.3 * highest, 0.8 * highest]).tolist():  # a worn cell carries less
            own = tree | {"parameters": true, "operation": tree["operation"] | {"current_density": current}}
            config = without_starts(own | {"cell": geometry}, model="extended")
            cases.append(Case(drifting_spectrum(own, richer, NOISE, random), config, {}))
        states.append(fit_together(cases))
    return Trial(states[0], states[1], ratios)


def another_cell(random: np.random.Generator) -> Trial:
    spreads = dict.fromkeys([*WORN, *dict(OTHERS)], 0.3) | {
        "tafel_slope": 0.1,
        "gdl_oxygen_diffusivity": 0.15,
    }
    ratios = {
        name: math.exp(spread * np.clip(random.normal(), -2.0, 2.0)) for name, spread in spreads.items()
    }
    return planted(random, ratios, same_cell=False)


def score(
    title: str,
    trials: Sequence[Trial],
    pick: slice = slice(None),
    same_cell: bool | None = None,
    least_found: float = 0.0,
) -> None:
    start = time.process_time()
    comparisons = [
        eisfit.compare(trial.before[pick], trial.after[pick], same_cell=same_cell) for trial in trials
    ]
    seconds = (time.process_time() - start) / len(trials)
    pairs = [
        (one.changes[name], trial.ratios.get(name, 1.0))
        for one, trial in zip(comparisons, trials, strict=True)
        for name in JUDGED
    ]
    changed = [(change, true) for change, true in pairs if true != 1.0]
    counts = {
        "found": [c.significant and (c.difference > 0.0) == (true > 1.0) for c, true in changed],
        "interval holds": [(c.lower or 0.0) <= true <= (c.upper or math.inf) for c, true in changed],
        "holds where nothing warns": [
            (one.changes[name].lower or 0.0) <= trial.ratios[name] <= (one.changes[name].upper or math.inf)
            for one, trial in zip(comparisons, trials, strict=True)
            for name in JUDGED
            if name in trial.ratios and not one.warnings
        ],
        "false alarms": [c.significant for c, true in pairs if true == 1.0],
        "unexplained": [any(w.code == "unexplained-change" for w in one.warnings) for one in comparisons],
        "strained": [any(w.code == "strained-fit" for w in one.warnings) for one in comparisons],
        "unchanged cells with a cause named": [
            any(cause.significant for cause in one.causes)
            for one, trial in zip(comparisons, trials, strict=True)
            if set(trial.ratios.values()) == {1.0}
        ],
    }
    texts = (f"{name} {sum(hits)}/{len(hits)}" for name, hits in counts.items() if hits)
    is_met = bool(np.mean(counts["found"]) >= least_found) if least_found else None
    report(title, f"{', '.join(texts)}; {seconds:.2f} s each", is_met)


def swapped(trials: Sequence[Trial]) -> None:
    worst = 0.0
    for before, after, _ in trials:
        forth, back = eisfit.compare(before, after).changes, eisfit.compare(after, before).changes
        worst = max(
            worst, *(abs(one.ratio * back[name].ratio - 1.0) for name, one in forth.items() if one.ratio)
        )
    report(
        f"{len(trials)} pairs swapped",
        f"a ratio times its inverse is off 1 by {worst:.1g} at most",
        worst < 1e-6,
    )


def near_repeats() -> None:
    """FCLAB at 0.7 A/cm², before and after one polarisation curve."""
    cases = {case.spectrum.source: case for case in campaign("fclab")}
    for source in (one for one in cases if "prepola" in one):
        pair = (cases[source], cases[source.replace("prepola", "postpola")])
        found = eisfit.compare(*(eisfit.fit(case.spectrum, case.config) for case in pair))
        total = found.changes["loss_ohmic_and_transport"]
        print(
            f"FCLAB, {pair[0].labels['hours']} h, spectra {100 * found.spectral_change:.1f} % apart, losses "
            f"{1e3 * total.difference:+.1f} mV{' (real)' * total.significant}: "
            + " ".join(line for line in found.verdict if not line.startswith("At "))
        )


def _aged_fraunhofer_cells() -> Iterator[tuple[float, eisfit.Comparison]]:
    cases = [case for case in campaign("fraunhofer-series") if "RH100" in str(case.labels["state"])]
    for own in grouped(cases, lambda case: case.labels["mea"]):
        states = [[cases[i] for i in own if cases[i].labels["cycles"] == age] for age in ("0", "30000")]
        if all(states):
            yield float(states[0][0].labels["mea"]), eisfit.compare(*map(fit_together, states))


def against_voltammetry() -> None:
    """The capacitance's ratio over 30,000 cycles, which voltammetry measures independently."""
    if not (found := list(_aged_fraunhofer_cells())):
        return
    measured = voltammetry()
    doubtful = ("unexplained-change", "strained-fit", "unusable-fit")
    print(f"Fraunhofer, 30,000 cycles: {len(found)} cells;", end="")
    print(
        *(
            f" {sum(any(w.code == code for w in one.warnings) for _, one in found)} {code}"
            for code in doubtful
        )
    )
    apart, left = np.median([(one.spectral_change, one.unexplained) for _, one in found], axis=0)
    print(f"  in the median the spectra are {apart:.1%} apart, and the model leaves {left:.2%}")
    ratios = np.array(
        [
            (
                one.changes["capacitance"].ratio,
                measured.get((mea, 30000), math.nan) / measured.get((mea, 0), math.nan),
            )
            for mea, one in found
            if not any(w.code in doubtful for w in one.warnings)
        ]
    )
    ours, theirs = ratios[np.isfinite(ratios).all(axis=1)].T
    print(
        f"  capacitance ratio of {len(ours)} without those: median {np.median(ours):.2f}, voltammetry "
        f"{np.median(theirs):.2f}, correlation {np.corrcoef(ours, theirs)[0, 1]:.2f}"
    )


def study_changes(count: int = 60, seed: int = 31) -> None:
    def each(make: Callable[[np.random.Generator, int], Trial], stream: int) -> list[Trial]:
        return [make(np.random.default_rng([seed, stream, i]), i) for i in range(count // 2)]

    if cases := campaign("imperfect-series"):
        score("imperfect-series", trials_of(cases), least_found=0.85)
    score("With ribs, order and drift", trials := trials_of(imperfect_series(count, seed)), least_found=0.85)
    swapped(trials[:10])
    score("The same, with 0.05 % noise", trials_of(imperfect_series(count // 2, seed, noise=5e-4)))
    score("With 0.3 %, from the middle current alone", trials, slice(1, 2))
    score(
        "Something else changed", each(lambda random, i: planted(random, dict([OTHERS[i % len(OTHERS)]])), 1)
    )
    score("Seven large changes", each(lambda random, _: planted(random, WORN), 2))
    score("Two cells", trials := each(lambda random, _: another_cell(random), 3))
    score("The same, said to be two", trials, same_cell=False)
    near_repeats()
    against_voltammetry()


if __name__ == "__main__":
    study_changes(*map(int, sys.argv[1:]))
