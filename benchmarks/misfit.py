"""Studies of fits on a bench that bends its spectra, for `make validate`."""

from collections.abc import Sequence

import numpy as np

import eisfit
from benchmarks.bench_cells import fresh_cells
from benchmarks.campaigns import Case, campaign, fit_together, shared_campaigns
from benchmarks.joint import fit_states
from benchmarks.real_cells import Score, ends, fit_all, holds
from benchmarks.synthetic import noisy
from benchmarks.timing import report

FIVE = ("tafel_slope", "double_layer_capacitance", "hfr", "proton_resistance", "gdl_oxygen_resistance")


def _trust(title: str, cases: list[Case]) -> None:
    for way, results, least in (("jointly", fit_states(cases), 0.7), ("singly", fit_all(cases), 0.0)):
        for name in FIVE:
            score = Score(cases, results, name)
            report(
                f"{len(cases)} {title}, {way}, {name}",
                str(score),
                score.wrongly <= 0.06 and score.determined >= least,
            )


def is_plausible_on_zbt(result: eisfit.FitResult) -> bool:
    """Voltammetry gives 25 to 33 mF/cm²."""
    capacitance, protons = result.derived["capacitance"], result.derived["proton_resistance"]
    is_open = capacitance.status == "undetermined" and ends(capacitance)[1] >= 0.025
    is_absurd = (protons.value or 0.0) > 1.0 and protons.status == "determined"
    return (0.015 <= (capacitance.value or 0.0) <= 0.045 or is_open) and not is_absurd


def noisy_copies(state: Sequence[Case], count: int, seed: int = 1) -> list[Case]:
    random = np.random.default_rng(seed)
    return [
        case._replace(
            spectrum=eisfit.Spectrum(one.frequency_hz, noisy(one.impedance, 0.002, random), unit=one.unit)
        )
        for _ in range(count)
        for case in state
        for one in [case.spectrum]
    ]


def _copies(cases: list[Case]) -> None:
    found = []
    for hours in dict.fromkeys(case.labels["hours"] for case in cases):
        state = [
            case for case in cases if case.labels["hours"] == hours and "postpola" in case.spectrum.source
        ]
        one, ten = (
            fit_together(noisy_copies(state, count))[0].cell_values["tafel_slope"] for count in (1, 10)
        )
        found.append((holds(one, ten.value or 0.0), np.ptp(ends(ten)) / np.ptp(ends(one))))
    inside, widths = np.transpose(found)
    figure = (
        f"slope inside one copy's interval at {inside.sum():g} of {len(found)} ages; {min(widths):.2f} "
        f"to {max(widths):.2f} times as wide"
    )
    report("ten noisy copies of an FCLAB state", figure, bool(inside.all() and min(widths) >= 0.7))


def misfit() -> None:
    _trust("spectra on our bench", fresh_cells(40))
    if not (campaigns := shared_campaigns("*")):
        report("other benches", "skipped, as the files are not beside this checkout")
        return
    _trust("spectra on another bench", [case for cases in campaigns for case in cases])
    results = fit_all(campaign("zbt-ageing"))
    values = {
        name: [round(1e3 * (one.derived[name].value or 0.0)) for one in results]
        for name in ("capacitance", "proton_resistance")
    }
    report("ZBT, each alone", str(values), all(map(is_plausible_on_zbt, results)))
    _copies(campaign("fclab"))
