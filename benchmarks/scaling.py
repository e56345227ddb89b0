"""Every command and public function on a usual campaign, and on ten times its points or its states."""

import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import yaml
from scipy.interpolate import CubicSpline

import eisfit
from benchmarks.bench_cells import Bench
from benchmarks.series import FREQUENCIES
from benchmarks.synthetic import noisy
from benchmarks.timing import EISFIT, Cost, cost_of, cost_of_call, duration, report

SIZES = {"usual": (4, 51), "10x the points": (4, 510), "10x the states": (40, 51)}  # of three currents each
SEED = 35  # used nowhere else
MOST_GROWTH = 13.0


def write_campaign(folder: Path, states: int, points: int) -> None:
    """One synthetic cell that ages on an imperfect bench: its spectra, `conditions.csv` and `cell.yaml`."""
    bench, frequency = Bench(np.random.default_rng(SEED)), np.geomspace(*FREQUENCIES[[0, -1]], points)
    bench.noise, rows = 0.0 * bench.noise, ["file,hours,operation.current_density"]
    (folder / "spectra").mkdir(parents=True)
    for hours in np.linspace(0, 1000, states).round():
        day = bench.scattered(3)
        cases = bench.state(day | {"capacitance": day["capacitance"] * (1.0 - 2e-4 * hours)}, {})
        for number, (case, current) in enumerate(zip(cases, bench.currents, strict=True)):
            clean = CubicSpline(-np.log(FREQUENCIES), case.spectrum.impedance)(-np.log(frequency))
            z, name = noisy(clean, 0.003, bench.random), f"spectra/synthetic-{hours:04.0f}-{number}.csv"
            heading = "frequency_hz,z_real_ohm_cm2,z_imag_ohm_cm2"
            np.savetxt(
                folder / name, np.c_[frequency, z.real, z.imag], "%.7g", ",", header=heading, comments=""
            )
            rows.append(f"{name},{hours},{current}")
    (folder / "conditions.csv").write_text("\n".join(rows))
    (folder / "cell.yaml").write_text(yaml.safe_dump(cases[-1].config.resolved()))


def _commands(folder: Path) -> dict[str, Cost]:
    spectra, out = sorted((folder / "spectra").iterdir()), folder / "results"
    config, last = ("--config", folder / "cell.yaml"), out / f"{spectra[-1].stem}.json"
    table = ("--conditions", folder / "conditions.csv", *config)
    commands = {
        "init --conditions": ("init", *spectra, "--conditions", folder / "draft.csv"),
        "convert": ("convert", spectra[-1]),
        "check": ("check", *spectra),
        "drt": ("drt", *spectra, "--out", folder / "drt"),
        "fit": ("fit", *table, "--jobs", 1, "--out", folder / "single"),
        "fit --series": ("fit", *table, "--jobs", 1, "--series", "hours", "--out", out),
        "compare --rates": ("compare", out, "--by", "hours", "--rates"),
        "report": ("report", out),
        "predict": ("predict", last),
        "suggest": ("suggest", last),
        "simulate": ("simulate", "--config", last, "--frequencies", spectra[-1]),
    }
    return {f"eisfit {name}": cost_of(EISFIT, *arguments) for name, arguments in commands.items()}


def _functions(folder: Path) -> dict[str, Cost]:
    results, paths = eisfit.load_results(folder / "results"), sorted((folder / "spectra").iterdir())
    spectra, configs = list(map(eisfit.read_spectrum, paths)), [eisfit.load_config(r.config) for r in results]
    hours, last, drt = [one.conditions["hours"] for one in results], results[-1], eisfit.drt(spectra[-1])
    apart = eisfit.load_results(folder / "single")
    works: dict[str, Callable[[], object]] = {
        "load_config": lambda: eisfit.load_config(folder / "cell.yaml"),
        "read_spectrum": lambda: eisfit.read_spectrum(paths[-1]),
        "read_spectra": lambda: eisfit.read_spectra(paths[-1]),
        "check": lambda: eisfit.check(spectra[-1]),
        "drt": lambda: eisfit.drt(spectra[-1]),
        "plot_drt": lambda: eisfit.plot_drt(drt),
        "simulate": lambda: eisfit.simulate(last, spectra[-1].frequency_hz),
        "fit": lambda: eisfit.fit(spectra[-1], configs[-1]),
        "fit_joint": lambda: eisfit.fit_joint(spectra[-3:], configs[-3:]),
        "fit_campaign": lambda: eisfit.fit_campaign(spectra, configs, hours),
        "load_result": lambda: eisfit.load_result(folder / "results" / f"{last.name}.json"),
        "load_results": lambda: eisfit.load_results(folder / "results"),
        "to_frame": lambda: eisfit.to_frame(results),
        "compare": lambda: eisfit.compare(results[:3], results[-3:]),
        "compare, of single fits": lambda: eisfit.compare(apart[:3], apart[-3:]),
        "rates": lambda: eisfit.rates(results, "hours"),
        "FitResult.predict": last.predict,
        "FitResult.polarisation": lambda: last.polarisation(np.linspace(0.05, 0.5, 10)),
        "FitResult.gains": last.gains,
        "FitResult.suggest": last.suggest,
        "FitResult.plot": last.plot,
    }
    return {name: cost_of_call(work) for name, work in works.items()}


def scaling() -> None:
    with tempfile.TemporaryDirectory() as top:
        folders = [Path(top, title) for title in SIZES]
        for folder, size in zip(folders, SIZES.values(), strict=True):
            write_campaign(folder, *size)
        for measure in (_commands, _functions):
            usual, *larger = map(measure, folders)
            for name, cost in usual.items():
                growths = np.array([own[name] for own in larger]) / cost
                figures = [
                    f"{title} {time:.1f}x, {memory:.1f}x"
                    for title, (time, memory) in zip(list(SIZES)[1:], growths, strict=True)
                ]
                figure = f"{duration(cost.seconds)}, {cost.megabytes:.3g} MB; {'; '.join(figures)}"
                report(name, figure, bool(growths.max() <= MOST_GROWTH))
