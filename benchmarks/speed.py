"""`make bench`: speed and memory on one thread. Exits with 1 if a target is missed."""

import os

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))

import platform
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import eisfit
from benchmarks import paper_recipe
from benchmarks.drt import drt
from benchmarks.joint_speed import joint_of_many, joint_of_three, whole_campaign
from benchmarks.measured_speed import fit_circuit, kernel, measured
from benchmarks.studies import largest_error
from benchmarks.synthetic import FREQUENCIES, Tree, reference_tree, synthetic_spectrum, without_starts
from benchmarks.timing import EISFIT, duration, interleaved, missed, peak_megabytes, process, report

CELLS = ("paper-fitted", "paper-uniform", "graded-conductivity")
ROOT = Path(__file__).parents[1]
FIT_SAMPLE = (EISFIT, "fit", ROOT / "sample_data/synthetic-cell.csv", "--config", ROOT / "configs/cell.toml")


def jittered(name: str, count: int) -> list[Tree]:
    """Every parameter moved by about 3 %, so that no cache can answer."""
    tree, random = reference_tree(name), np.random.default_rng(0)
    return [
        tree
        | {
            "parameters": {
                key: value * random.lognormal(0.0, 0.03) for key, value in tree["parameters"].items()
            }
        }
        for _ in range(count)
    ]


def _one_spectrum(name: str) -> None:
    trees, is_target = jittered(name, 2000), name == CELLS[0]
    configs = [eisfit.load_config(tree) for tree in trees]
    cells = [eisfit.load_config(tree).cell for tree in trees[:60]]
    slow = [eisfit.load_config(tree, {"model.solver": "bvp"}) for tree in trees[:3]]
    with np.errstate(all="ignore"):
        ours, recipe, bvp = interleaved(
            3,
            lambda i: eisfit.simulate(configs[i], FREQUENCIES),
            lambda i: paper_recipe.impedance(cells[i], FREQUENCIES),
            lambda i: eisfit.simulate(slow[i], FREQUENCIES),
            repeats=(600, 20, 1),
        )
        local = eisfit.simulate(eisfit.load_config(trees[0], {"model.channel": "local"}), FREQUENCIES)
        error = largest_error(paper_recipe.impedance(cells[0], FREQUENCIES), local)
    figure = f"{duration(ours)}; paper's recipe {duration(recipe)} (error {error:.1e}), {recipe / ours:.0f}x"
    report(f"spectrum, {name}", figure, recipe / ours >= 50 if is_target else None)
    report(
        f"spectrum, {name}",
        f"BVP solver {duration(bvp)}, {bvp / ours:.0f}x",
        bvp / ours >= 1000 if is_target else None,
    )


def spectra() -> None:
    eisfit.simulate(eisfit.load_config(reference_tree(CELLS[0])), FREQUENCIES)
    for name in CELLS:
        _one_spectrum(name)


def _one_fit(name: str) -> None:
    random, is_target = np.random.default_rng(1), name == CELLS[0]
    trees = jittered(name, 21)
    noisy = [synthetic_spectrum(tree, 0.005, random) for tree in trees]
    default, profile = (
        without_starts(trees[0], {"fit.intervals": kind}) for kind in ("covariance", "profile")
    )
    eisfit.fit(noisy[0], default)
    with warnings.catch_warnings(action="ignore"):
        ours, circuit, profiled = interleaved(
            len(trees),
            lambda i: eisfit.fit(noisy[i], default),
            lambda i: fit_circuit(FREQUENCIES, noisy[i].impedance),
            lambda i: eisfit.fit(noisy[i], profile),
        )
    figure = f"{duration(ours)}; impedance.py {duration(circuit)}, {circuit / ours:.1f}x"
    report(f"fit of the paper's model, {name}", figure, circuit / ours >= 5 if is_target else None)
    report(
        f"profile intervals, {name}",
        f"{duration(profiled)}, {profiled / ours:.1f} fits",
        profiled / ours <= 30,
    )


def fits() -> None:
    for name in CELLS:
        _one_fit(name)


def processes() -> None:
    with tempfile.TemporaryDirectory() as folder:
        ours, floor = interleaved(
            9, process(*FIT_SAMPLE, "--out", folder), process(sys.executable, "-c", "import lmfit, numba")
        )
        report(
            "eisfit fit",
            f"{duration(ours)}; imports {duration(floor)}, {ours / floor:.2f}x",
            ours / floor <= 1.6,
        )
        ours, floor = interleaved(
            21, process(EISFIT, "--help"), process(sys.executable, "-c", "import click")
        )
        report(
            "eisfit --help",
            f"{duration(ours)}; click {duration(floor)}, {ours / floor:.2f}x",
            ours / floor <= 2,
        )
        (cold,) = interleaved(
            1, process(*FIT_SAMPLE, "--no-files", env=os.environ | {"NUMBA_CACHE_DIR": folder})
        )
        report("first run", duration(cold), cold <= 45)
    if os.name == "posix":
        peak = peak_megabytes(*FIT_SAMPLE, "--no-files")
        report("peak memory of a fit", f"{peak:.0f} MB", peak < 400)


def _cost(points: int, cells: int, segments: int) -> tuple[float, float]:
    """Seconds and peak bytes of one spectrum."""
    import tracemalloc

    settings = {"model.cells": cells, "model.segments": segments}
    configs = [eisfit.load_config(tree, settings) for tree in jittered(CELLS[0], 10)]
    frequencies = np.logspace(4, -1, points)
    (seconds,) = interleaved(9, lambda i: eisfit.simulate(configs[i], frequencies))
    tracemalloc.start()
    eisfit.simulate(configs[9], frequencies)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak


def scaling() -> None:
    base = _cost(640, 40, 12)
    for title, size in (
        ("frequencies", (6400, 40, 12)),
        ("cells", (640, 400, 12)),
        ("segments", (640, 40, 120)),
    ):
        time, memory = np.divide(_cost(*size), base)
        report(
            f"10x the {title}",
            f"{time:.1f}x the time, {memory:.1f}x the memory",
            bool(max(time, memory) < 13),
        )


def _write_spectra(folder: Path, count: int) -> None:
    random = np.random.default_rng(2)
    for index, tree in enumerate(jittered(CELLS[0], count)):
        z = synthetic_spectrum(tree, 0.005, random).impedance
        table, heading = np.c_[FREQUENCIES, z.real, z.imag], "frequency_hz,z_real_ohm_cm2,z_imag_ohm_cm2"
        np.savetxt(folder / f"synthetic-{index}.csv", table, delimiter=",", header=heading, comments="")


def batches() -> None:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as out:
        _write_spectra(Path(folder), 1000)
        command = (EISFIT, "fit", folder, *FIT_SAMPLE[3:], "--format", "csv", "--out", out, "--jobs")
        one, two = interleaved(3, process(*command, 1), process(*command, 2))
    report(
        "1000 spectra",
        f"{duration(one)} on one core, {duration(two)} on two, {one / two:.2f}x",
        one / two >= 1.7,
    )


if __name__ == "__main__":
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    parts = {
        part.__name__: part
        for part in (
            *(measured, joint_of_three, joint_of_many, whole_campaign, kernel),
            *(spectra, fits, processes, scaling, batches, drt),
        )
    }
    for chosen in sys.argv[1:] or parts:
        parts[chosen]()
    sys.exit(bool(missed))
