"""`make validate`: the studies at full size. Exits with 1 if one misses its target."""

import sys

import numpy as np

import eisfit
from benchmarks import studies
from benchmarks.changes import study_changes
from benchmarks.drt_accuracy import drt_accuracy
from benchmarks.joint import measured_series, series
from benchmarks.misfit import misfit
from benchmarks.predictions import predictions
from benchmarks.real_cells import imperfect, mcmc, measured
from benchmarks.synthetic import REFERENCE, reference_spectrum, reference_tree
from benchmarks.timing import missed, report
from benchmarks.trends import other_trends, trends
from benchmarks.voltages import voltages


def span(coverage: dict[str, float]) -> str:
    return f"{100 * min(coverage.values()):.1f} to {100 * max(coverage.values()):.1f} %"


def accuracy() -> None:
    for title, settings, target in (
        ("default", {}, 1e-3),
        ("400 cells x 48 segments", studies.FINE_MESH, 2e-5),
    ):
        errors = []
        for path in sorted(REFERENCE.glob("*.toml")):
            frequency, expected = reference_spectrum(path.stem)
            found = eisfit.simulate(eisfit.load_config(reference_tree(path.stem), settings), frequency)
            errors.append(studies.largest_error(found, expected))
        report(
            f"{len(errors)} reference spectra, {title}",
            f"largest error {max(errors):.1e}",
            max(errors) < target,
        )
    for title, count, against, band in (
        ("a fine mesh", 3000, studies.FINE_MESH, studies.WIDE_BAND),
        ("the BVP solver", 40, {"model.solver": "bvp"}, np.array([0.01, 1.0, 30.0, 1e3, 1e5])),
    ):
        found = studies.errors_on_random_cells(count, against, band, seed=0)
        figure = f"median {np.median(found):.1e}, largest {found.max():.1e}"
        report(f"{count} random cells against {title}", figure, found.max() < 1e-3)


def fits() -> None:
    tally = studies.fit_random_cells(1000)
    figure = f"{tally.worse_than_truth} worse than the truth; {tally.with_outliers} lost a point"
    report("1000 random cells, no starts", figure, tally.worse_than_truth == 0)
    print(f"     determined {dict(tally.determined)}\n     their coverage {span(tally.coverage())}")
    for method in ("covariance", "profile"):
        tally = studies.fit_noisy_copies(500, method)
        held = {name: count / tally.fits for name, count in tally.covered.items()}
        alarms = tally.warnings["systematic-residuals"] / tally.fits
        figure = f"coverage {span(held)}; systematic-residuals {100 * alarms:.1f} %"
        report(
            f"500 copies, {method}",
            figure,
            0.92 <= min(held.values()) <= max(held.values()) <= 0.98 and alarms <= 0.02,
        )
        tally = studies.fit_noisy_copies(500, method, correlation=0.7)
        held = {name: count / tally.fits for name, count in tally.covered.items()}
        report(f"500 copies with AR(1) noise, {method}", f"coverage {span(held)}", min(held.values()) >= 0.88)
    within, exact = studies.fit_with_wild_points(200)
    figure = f"{within} within the clean intervals; exactly the wild points left out in {exact}"
    report("200 copies with 5 % wild points", figure, within == 200)


def profiles() -> None:
    cases = (("proton_conductivity", 0.3), ("double_layer_capacitance", 3.0), ("ccl_oxygen_diffusivity", 3.0))
    for graded, ratio in cases:
        results = studies.fit_graded_copies(100, graded, ratio)
        found = [result.parameters[f"{graded}_ratio"] for result in results]
        determined = [one for one in found if one.status == "determined"]
        covered = sum(one.lower <= ratio <= one.upper for one in determined)
        error = np.median([one.stderr / one.value for one in found if one.stderr])
        supported = sum(result.profiles[graded]["supported"] for result in results)
        figure = f"determined {len(determined)}, covered {covered}, supported {supported}; error {error:.1%}"
        passed = len(determined) <= 5 if graded == "ccl_oxygen_diffusivity" else covered >= 88
        report(f"100 copies with a {graded} ratio of {ratio:g}", figure, passed)


if __name__ == "__main__":
    parts = {
        part.__name__: part
        for part in (
            *(misfit, trends, other_trends, imperfect, series, measured, measured_series, mcmc),
            *(accuracy, fits, profiles, drt_accuracy, voltages, study_changes, predictions),
        )
    }
    for name in sys.argv[1:] or parts:
        parts[name]()
    sys.exit(bool(missed))
