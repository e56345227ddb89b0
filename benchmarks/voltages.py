"""Studies of the losses and of the polarisation curve, for `make validate`. See docs/voltages.md."""

from collections.abc import Iterator, Sequence
from pathlib import Path, PurePath

import numpy as np

import eisfit
from benchmarks import campaigns
from benchmarks.campaigns import Case, campaign, grouped, rows_of
from benchmarks.real_cells import ends, holds
from benchmarks.timing import report
from eisfit.base.arrays import Floats

Voltages = Sequence[float | None]
BANDS = ((0.05, 0.1), (0.1, 0.2), (0.2, 0.7), (0.7, 0.85), (0.85, 1.0))  # A/cm²


def states_of(name: str) -> list[tuple[list[Case], list[float]]]:
    """Those with three spectra that all have a voltage, in rising current."""
    cases = campaign(name)
    known = {
        Path(row["file"]).name: float(row["operation.cell_voltage"])
        for row in rows_of(name, "with-voltage.csv")
    }
    cases = [case for case in cases if PurePath(case.spectrum.source).name in known]
    states = ([cases[i] for i in group] for group in grouped(cases, lambda case: case.labels["state"]))
    return [(own, [known[PurePath(c.spectrum.source).name] for c in own]) for own in states if len(own) == 3]


def fit_with(cases: Sequence[Case], voltages: Voltages) -> list[eisfit.FitResult]:
    configs = [
        eisfit.load_config(case.config, {} if voltage is None else {"operation.cell_voltage": voltage})
        for case, voltage in zip(cases, voltages, strict=True)
    ]
    return eisfit.fit_joint([case.spectrum for case in cases], configs)


def _transport() -> None:
    states = states_of("imperfect-series")
    truth = np.array([float(cases[-1].labels["true_transport_loss"]) for cases, _ in states])
    for title, most_error, results in (
        ("jointly, with voltages", 0.05, [fit_with(cases, voltages)[-1] for cases, voltages in states]),
        ("jointly, without", np.inf, [fit_with(cases, [None] * 3)[-1] for cases, _ in states]),
        (
            "singly, without",
            np.inf,
            [eisfit.fit(cases[-1].spectrum, cases[-1].config) for cases, _ in states],
        ),
    ):
        found = [result.losses["transport"] for result in results]
        error = np.median(np.abs([one.value for one in found] / truth - 1.0))
        coverage = np.mean(list(map(holds, found, truth)))
        width = np.median([np.ptp(ends(one)) / (2.0 * (one.value or 1.0)) for one in found])
        figure = f"median error {error:.1%}, coverage {coverage:.1%}, interval ±{width:.0%}"
        report(
            f"{len(states)} imperfect states {title}, transport loss",
            figure,
            bool(error <= most_error and coverage >= 0.88),
        )


def _prediction() -> None:
    """A state whose voltages are refused counts as missed by any amount."""
    states, errors, held, ratios, warned = states_of("fraunhofer-series"), [], [], [], 0
    for cases, (low, middle, high) in states:
        result = fit_with(cases, [low, middle, None])[-1]
        found = result.derived.get("cell_voltage")
        errors.append(1e3 * (found.value - high) if found and found.value else np.inf)
        held.append(bool(found and holds(found, high)))
        slow, fast = (result.derived[f"{kind}tafel_slope_per_decade"].value or np.nan for kind in ("dc_", ""))
        ratios += [slow / fast] if found else []
        warned += any(notice.code == "voltage-misfit" for notice in result.warnings)
    sizes = np.sort(np.abs(errors))
    figure = (
        f"median error {np.median(sizes):.1f} mV, 90th percentile {sizes[int(0.9 * len(sizes))]:.0f} mV, "
        f"bias {np.median(errors):+.1f} mV, coverage {np.mean(held):.0%}; {warned} with a warning, of which "
        f"{np.isinf(sizes).sum()} refused; b_dc / b {np.percentile(ratios, [10, 50, 90]).round(2)}"
    )
    report(f"{len(states)} Fraunhofer states, voltage at 1 A/cm2", figure, bool(np.median(sizes) <= 6.0))


def fclab_ages() -> Iterator[tuple[list[eisfit.FitResult], Floats, Floats]]:
    """Each age's joint fit, with its measured curve's currents and voltages."""
    cases = [case for case in campaign("fclab") if "postpola" in case.spectrum.source]
    columns = ("hours", "j_A_cm2", "volts_per_cell")
    hours, *curves = np.array(
        [[row[name] for name in columns] for row in rows_of("fclab", "polarisation.csv")], float
    ).T
    for age in grouped(cases, lambda case: case.labels["hours"]):
        own = [cases[i] for i in age]
        currents, measured = (values[hours == float(own[0].labels["hours"])] for values in curves)
        fitted = [case.config.conditions["current_density"] for case in own]
        yield fit_with(own, np.interp(fitted, currents, measured).tolist()), currents, measured


def _fclab() -> None:
    """Its flow follows the current above the lowest spectrum's, and is constant below."""
    by_band, ratios = {band: list[float]() for band in BANDS}, []
    for results, currents, measured in fclab_ages():
        slow, fast = (
            results[1].derived[f"{kind}tafel_slope_per_decade"].value or np.nan for kind in ("dc_", "")
        )
        ratios.append(slow / fast)
        below, above = (
            results[0].polarisation(currents, "flow"),
            results[-1].polarisation(currents, "stoichiometry"),
        )
        model = np.where(
            currents < results[0].operating_point["current_density"],
            below["cell_voltage"],
            above["cell_voltage"],
        )
        for (low, high), errors in by_band.items():
            errors += (1e3 * (model - measured))[(low <= currents) & (currents <= high)].tolist()
    for (low, high), errors in by_band.items():
        figure = (
            f"model minus measured {np.nanmedian(errors):+.1f} mV in the median, "
            f"from {np.nanmin(errors):+.0f} to {np.nanmax(errors):+.0f}; "
            f"{np.isnan(errors).sum()} of {len(errors)} points beyond the model's limit"
        )
        report(f"FCLAB's curve from {low:g} to {high:g} A/cm2", figure)
    report("FCLAB, b_dc / b", f"{min(ratios):.2f} to {max(ratios):.2f}")


def voltages() -> None:
    for name, study in (
        ("imperfect-series", _transport),
        ("fraunhofer-series", _prediction),
        ("fclab", _fclab),
    ):
        if (campaigns.SHARED / campaigns.FOLDERS[name]).exists():
            study()
        else:
            report(f"voltages of {name}", "skipped, as the files are not beside this checkout")
