"""`make bench`: speed and memory on one thread, on Linux or macOS. Exits with 1 if a target is missed."""

import os

os.environ.update(dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"))

import platform
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import eisfit
from benchmarks import paper_recipe
from benchmarks.drt import drt
from benchmarks.joint_speed import joint_of_many, joint_of_three
from benchmarks.measured_speed import fclab, fit_circuit, fraunhofer, kernel, whole_campaign
from benchmarks.scaling import scaling
from benchmarks.studies import largest_error
from benchmarks.synthetic import FREQUENCIES, Tree, reference_tree, synthetic_spectrum, without_starts
from benchmarks.timing import (
    EISFIT,
    Cost,
    cost_of,
    cost_of_call,
    duration,
    interleaved,
    median_costs,
    missed,
    report,
    seconds,
)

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
    with np.errstate(all="ignore"):
        ours, recipe = interleaved(
            3,
            lambda i: eisfit.simulate(configs[i], FREQUENCIES),
            lambda i: paper_recipe.impedance(cells[i], FREQUENCIES),
            repeats=(600, 20),
        )
        local = eisfit.simulate(eisfit.load_config(trees[0], {"model.channel": "local"}), FREQUENCIES)
        error = largest_error(paper_recipe.impedance(cells[0], FREQUENCIES), local)
    figure = f"{duration(ours)}; paper's recipe {duration(recipe)} (error {error:.1e}), {recipe / ours:.0f}x"
    report(f"spectrum, {name}", figure, recipe / ours >= 50 if is_target else None)
    if is_target:
        bvp = seconds(eisfit.simulate, eisfit.load_config(trees[0], {"model.solver": "bvp"}), FREQUENCIES)
        report(f"spectrum, {name}", f"BVP solver {duration(bvp)}, {bvp / ours:.0f}x", bvp / ours >= 1000)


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
    example = (
        "--conditions",
        ROOT / "sample_data/ageing/conditions.csv",
        *FIT_SAMPLE[3:],
        "--series",
        "hours",
    )
    with tempfile.TemporaryDirectory() as one, tempfile.TemporaryDirectory() as out:
        ours, floor, fitted, compared, reported = median_costs(
            3,
            (*FIT_SAMPLE, "--out", one),
            (sys.executable, "-c", "import lmfit, numba"),
            (EISFIT, "fit", *example, "--out", out),
            (EISFIT, "compare", out, "--by", "hours", "--rates"),
            (EISFIT, "report", out),
        )
        cold = cost_of(*FIT_SAMPLE, "--no-files", env=os.environ | {"NUMBA_CACHE_DIR": one})
    helped, click = median_costs(11, (EISFIT, "--help"), (sys.executable, "-c", "import click"))
    for title, own, name, other, most in (
        ("eisfit fit of one spectrum", ours, "the imports", floor, 1.6),
        ("eisfit --help", helped, "click", click, 2.0),
        ("eisfit compare of the example", compared, "its fit", fitted, 0.5),
        ("eisfit report of the example", reported, "its fit", fitted, None),
    ):
        ratio = own.seconds / other.seconds
        figure = f"{duration(own.seconds)}; {name} {duration(other.seconds)}, {ratio:.2f}x"
        report(title, figure, None if most is None else ratio <= most)
    report("first run", duration(cold.seconds), cold.seconds <= 45)
    report("peak memory of a fit", f"{ours.megabytes:.0f} MB", ours.megabytes < 400)


def resolution() -> None:
    def cost(points: int, cells: int, segments: int) -> Cost:
        settings, frequencies = {"model.cells": cells, "model.segments": segments}, np.logspace(4, -1, points)
        configs = [eisfit.load_config(tree, settings) for tree in jittered(CELLS[0], 5)]
        return cost_of_call(lambda: eisfit.simulate(configs.pop(), frequencies))

    base = cost(640, 40, 12)
    sizes = {"frequencies": (6400, 40, 12), "cells": (640, 400, 12), "segments": (640, 40, 120)}
    for title, size in sizes.items():
        slower, larger = np.divide(cost(*size), base).tolist()
        report(
            f"10x the {title}", f"{slower:.1f}x the time, {larger:.1f}x the memory", max(slower, larger) < 13
        )


def _write_spectra(folder: Path, count: int) -> None:
    random = np.random.default_rng(2)
    for index, tree in enumerate(jittered(CELLS[0], count)):
        z = synthetic_spectrum(tree, 0.005, random).impedance
        table, heading = np.c_[FREQUENCIES, z.real, z.imag], "frequency_hz,z_real_ohm_cm2,z_imag_ohm_cm2"
        np.savetxt(folder / f"synthetic-{index}.csv", table, delimiter=",", header=heading, comments="")


def batches() -> None:
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryDirectory() as out:
        _write_spectra(Path(folder), 600)
        command = (EISFIT, "fit", folder, *FIT_SAMPLE[3:], "--format", "csv", "--out", out, "--jobs")
        start, _, middle = time.perf_counter(), cost_of(*command, 1), time.perf_counter()
        cost_of(*command, 2)
        one, two = middle - start, time.perf_counter() - middle
    figure = f"{duration(one)} on one core, {duration(two)} on two, {one / two:.2f}x"
    report("600 spectra, by the wall clock", figure, one / two >= 1.7)


def _misses(part: Callable[[], None]) -> bool:
    part()
    return bool(missed)


if __name__ == "__main__":
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
    parts = [
        *(fraunhofer, fclab, whole_campaign, joint_of_three, joint_of_many, kernel),
        *(spectra, fits, processes, scaling, resolution, drt, batches),
    ]
    if sys.argv[1:]:
        by_name = {part.__name__: part for part in parts}
        misses = [_misses(by_name[name]) for name in sys.argv[1:]]
        sys.exit(any(misses))
    # Two parts at a time, which the processor's seconds allow. The last one needs both cores.
    with ProcessPoolExecutor(2) as pool:
        misses = list(pool.map(_misses, parts[:-1]))
    sys.exit(any([*misses, _misses(parts[-1])]))
