"""Studies of `predict` and `suggest`, for `make validate`. See docs/predict.md."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

import eisfit
from benchmarks import campaigns
from benchmarks.bench_cells import Bench
from benchmarks.campaigns import Case, fit_together
from benchmarks.richer_model import cathode_impedance, overpotential
from benchmarks.series import FREQUENCIES
from benchmarks.timing import duration, interleaved, report
from benchmarks.voltages import fclab_ages, fit_with, states_of
from eisfit.physics.cell import Cell
from eisfit.physics.series import values_of, with_series

CELLS, SEED = 40, 3  # the allowances were set on other seeds
LEVEL = 0.78  # V: of the synthetic catalysts at 1 A/cm², by kinetics alone
CHANGES = ("one bar more", "twice the air", "half the GDL's resistance", "twice the protons'")
_CONDITIONS = [
    f"operation.{name}" for name in ("current_density", "pressure", "oxygen_fraction", "stoichiometry")
]


class Truth(NamedTuple):
    """A synthetic cell on its bench."""

    bench: Bench
    cases: list[Case]  # at three currents
    voltages: list[float]
    changes: list[float]  # of the transport loss at the highest current, for each of CHANGES


def _true_cell(bench: Bench, settings: Mapping[str, float]) -> Cell:
    """Only the GDL's open pores, which are 70 to 100 % of its resistance, follow the pressure."""
    cell = eisfit.load_config(bench.tree, settings).cell
    open_share = 0.7 + 0.3 * (bench.extras.rib_path - 1.0) / 0.8
    denser = 1.0 + open_share * (cell.pressure / bench.tree["operation"]["pressure"] - 1.0)
    wet = {name: own ** (cell.current_density / bench.currents[-1]) for name, own in bench.water.items()}
    return cell._replace(
        proton_conductivity=cell.proton_conductivity * wet["proton_conductivity"],
        gdl_oxygen_diffusivity=cell.gdl_oxygen_diffusivity * wet["gdl_oxygen_diffusivity"] / denser,
    )


def truth(number: int, seed: int) -> Truth:
    bench = Bench(np.random.default_rng([seed, number]))
    cases, voltages = bench.state({}, {}), []
    for current in bench.currents:
        cell = _true_cell(bench, {"operation.current_density": current})
        ohmic = current * (cell.hfr + cell.series["anode_resistance"])
        kinetic, transport = overpotential(cell, bench.extras)
        voltages.append(LEVEL - kinetic - transport - ohmic + bench.random.normal(0.0, 1e-3))
    others = (
        _true_cell(bench, {"operation.current_density": current, "operation.pressure": cell.pressure + 1.0}),
        cell._replace(stoichiometry=2.0 * cell.stoichiometry),
        cell._replace(gdl_oxygen_diffusivity=2.0 * cell.gdl_oxygen_diffusivity),
        cell._replace(proton_conductivity=0.5 * cell.proton_conductivity),
    )
    return Truth(bench, cases, voltages, [overpotential(one, bench.extras)[1] - transport for one in others])


def measured(bench: Bench, stated: eisfit.Config, settings: Mapping[str, float]) -> Case:
    """A further spectrum of the synthetic cell, as a suggestion describes it. Raises ArithmeticError."""
    config = eisfit.load_config(stated, settings)
    band = np.log10(
        [config.data.max_frequency or FREQUENCIES[0], config.data.min_frequency or FREQUENCIES[-1]]
    )
    frequency = np.logspace(*band, 1 + round(10.0 * np.ptp(band)))
    gas = {key: config.conditions[key.partition(".")[2]] for key in _CONDITIONS}
    cell = _true_cell(bench, gas)
    if cell.current_density:
        clean = with_series(
            cathode_impedance(cell, bench.extras, frequency), values_of(cell), 2j * math.pi * frequency
        )
    else:  # the richer model has no blocking layer
        clean = eisfit.simulate(
            eisfit.load_config(bench.tree, gas | {"parameters.leak_conductance": 2e-3}), frequency
        )
    bend, noise = (
        np.interp(-np.log(frequency), -np.log(FREQUENCIES), one) for one in (bench.bend, bench.noise)
    )
    scatter = noise * (bench.random.normal(size=(len(frequency), 2)) @ [1.0, 1j])
    return Case(eisfit.Spectrum(frequency, clean * (bend + scatter)), config, {})


def _changes(cells: Sequence[Truth]) -> None:
    for title, has_target, results in (
        ("jointly, with voltages", True, [fit_with(one.cases, one.voltages)[-1] for one in cells]),
        ("jointly, without", False, [fit_together(one.cases)[-1] for one in cells]),
        ("singly, without", False, [eisfit.fit(*one.cases[-1][:2]) for one in cells]),
    ):
        shares = (
            np.array([_predicted(result) for result in results])
            / np.array([one.changes for one in cells])[..., None]
        )
        for change, (value, lower, upper) in zip(CHANGES, shares.transpose(1, 2, 0), strict=True):
            error, coverage = np.median(np.abs(value - 1.0)), np.mean((lower - 1.0) * (upper - 1.0) <= 0.0)
            figure = (
                f"median error {error:.1%}, bias {np.median(value) - 1.0:+.0%}, coverage {coverage:.0%}, "
                f"interval ±{np.median(np.abs(upper - lower)) / 2.0:.0%}"
            )
            report(
                f"{change}, {title}", figure, bool(error <= 0.1 and coverage >= 0.88) if has_target else None
            )


def _predicted(result: eisfit.FitResult) -> list[list[float]]:
    """The change of the transport loss with its interval, for each of CHANGES."""
    at, stated = result.operating_point, eisfit.load_config(result.config or {}).values
    frames = (
        result.predict([at["current_density"]], settings, scale).set_index("name")
        for settings, scale in (
            ({"operation.pressure": stated["pressure"] + 1.0}, {}),
            ({"operation.stoichiometry": 2.0 * stated["stoichiometry"]}, {}),
            ({}, {"gdl_oxygen_resistance": 0.5}),
            ({}, {"proton_resistance": 2.0}),
        )
    )
    return [frame.loc["loss_transport"].tolist()[-3:] for frame in frames]


def _narrowed(before: eisfit.FitResult, after: eisfit.FitResult, name: str) -> float:
    """In the logarithm, unless an interval reaches 0. NaN if one has no upper end."""
    entries = [
        (one.parameters | one.derived | {f"loss_{key}": own for key, own in one.losses.items()})[name]
        for one in (before, after)
    ]
    ends = np.array([(one.lower or 0.0, one.upper or math.nan) for one in entries])
    today, then = np.diff(np.log(ends) if ends.all() else ends).ravel()
    return float(then / today)


def _suggestions(cells: Sequence[Truth]) -> None:
    """From the spectrum at the lowest current. A measurement that the cell cannot run counts as a miss."""
    results, made = [eisfit.fit(*one.cases[0][:2]) for one in cells], dict[str, eisfit.FitResult | None]()
    for name in (
        None,
        "gdl_oxygen_resistance",
        "proton_resistance",
        "tafel_slope",
        "capacitance",
        "ccl_oxygen_resistance",
    ):
        ratios, promises = [], []
        for number, (cell, result) in enumerate(zip(cells, results, strict=True)):
            best, first = result.suggest(name).iloc[0], cell.cases[0]
            if (key := f"{number} {best.settings}") not in made:
                made[key] = None
                with suppress(ArithmeticError):
                    new = measured(cell.bench, first.config, best.settings)
                    is_wider = any(key.startswith("data.") for key in best.settings)
                    made[key] = eisfit.fit(*new[:2]) if is_wider else fit_together([first, new])[0]
            after = made[key]
            ratios.append(_narrowed(result, after, best["name"]) / best.expected_width if after else math.nan)
            promises.append(best.expected_width)
        kept = np.mean(np.abs(np.log(ratios)) <= math.log(1.5))
        figure = (
            f"within a factor of 1.5 of the promise in {kept:.0%}; median promise {np.median(promises):.2f}, "
            f"median outcome over promise {np.nanmedian(ratios):.2f}"
        )
        report(f"suggestion for {name or 'the losses'}", figure, None if name else bool(kept >= 0.8))
    first, settings = results[0], {"operation.pressure": 3.0}
    works = {
        "a curve with its gains": lambda _: (first.predict(np.linspace(0.1, 1.5, 15)), first.gains()),
        "a change at 60 currents": lambda _: first.predict(np.linspace(0.025, 1.5, 60), settings),
        "suggest": lambda _: first.suggest(),
    }
    for title, seconds in zip(works, interleaved(3, *works.values()), strict=True):
        report(f"time of {title}", duration(seconds), seconds < 1.0)


def _fclab() -> None:
    """Its flow is constant below the lowest spectrum's current, which the predictions are not told."""
    held, widths = [list[bool]() for _ in range(3)], []
    for results, currents, measured_voltages in fclab_ages():
        within = (currents >= 0.1) & (currents <= 1.0)
        for own, result in zip(held, results, strict=True):
            curve = result.predict(currents[within]).query("name == 'cell_voltage'")
            own += (
                (curve.lower <= measured_voltages[within]) & (measured_voltages[within] <= curve.upper)
            ).tolist()
        widths.append(np.interp([0.1, 0.45, 1.0], curve.current_density, 500.0 * (curve.upper - curve.lower)))
    shares = np.mean(held, axis=1)
    figure = (
        f"holds {(100.0 * shares).round(1)} % of {len(held[0])} points, from the result at each current; "
        f"±{np.median(widths, axis=0).round()} mV at 0.1, 0.45 and 1 A/cm2 from the highest"
    )
    report("FCLAB's band from 0.1 to 1 A/cm2", figure, bool(shares.min() >= 0.9))


def _fraunhofer() -> None:
    """The voltage at each of three currents, from the spectra and the voltages at the other two."""
    for left_out, title in enumerate(("0.1", "0.5", "1")):
        found = []
        for cases, voltages in states_of("fraunhofer-series"):
            current, voltage = (
                cases.pop(left_out).config.conditions["current_density"],
                voltages.pop(left_out),
            )
            with suppress(eisfit.ConfigError):  # a fit that is not to be used
                result = fit_with(cases, voltages)[-1 if left_out else 0]
                found.append(np.array(result.predict([current]).iloc[0, 2:5], float) - voltage)
        value, lower, upper = 1e3 * np.transpose(found)
        figure = (
            f"median error {np.nanmedian(np.abs(value)):.1f} mV, band ±{np.nanmedian(upper - lower) / 2:.0f} "
            f"mV; it holds {np.sum(lower * upper <= 0.0)} of {np.isfinite(value).sum()} that get a number"
        )
        report(f"{len(found)} Fraunhofer states, voltage at {title} A/cm2", figure)


def predictions() -> None:
    cells = [truth(number, SEED) for number in range(CELLS)]
    _changes(cells)
    _suggestions(cells)
    for name, study in (("fclab", _fclab), ("fraunhofer-series", _fraunhofer)):
        if (campaigns.SHARED / campaigns.FOLDERS[name]).exists():
            study()
        else:
            report(f"predictions of {name}", "skipped, as the files are not beside this checkout")
