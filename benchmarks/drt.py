"""The distribution of relaxation times against pyimpspec's Tikhonov methods: python -m benchmarks.drt"""

import warnings
from collections.abc import Callable

import numpy as np

import eisfit
from benchmarks.drt_accuracy import impedance_of, noisy
from benchmarks.timing import duration, interleaved, report
from eisfit.base.arrays import rms

ARCS = [(0.08, 2e-4, 0.9), (0.3, 0.02, 0.9)]
LOOP = (-0.08, 2.0, 1.0)
ROUNDS = 15
# pyimpspec's defaults, which choose the regularisation themselves, as eisfit does.
METHODS = ("tr-nnls", "tr-rbf")


def drt() -> None:
    """Synthetic spectra of 61 points with 0.3 % noise. eisfit's time includes its data check."""
    random = np.random.default_rng(0)
    for title, arcs in (("two arcs", ARCS), ("two arcs and a loop", [*ARCS, LOOP])):
        _compare(title, [noisy(impedance_of(arcs), 0.003, random) for _ in range(ROUNDS)])


def _compare(title: str, spectra: list[eisfit.Spectrum]) -> None:
    works = {"eisfit": lambda index: eisfit.drt(spectra[index]).rms_relative_residual}
    works |= {f"pyimpspec {method}": _pyimpspec(method, spectra) for method in METHODS}
    residuals = [work(0) for work in works.values()]  # which also pays for the imports
    seconds = interleaved(ROUNDS, *works.values())
    figures = (
        f"{name} {duration(time)} ({residual:.2%} rms)"
        for name, time, residual in zip(works, seconds, residuals, strict=True)
    )
    report(f"DRT of {title}", ", ".join(figures), seconds[0] < min(seconds[1:]))


def _pyimpspec(method: str, spectra: list[eisfit.Spectrum]) -> Callable[[int], float]:
    import pyimpspec

    data = [pyimpspec.DataSet(spectrum.frequency_hz, spectrum.impedance) for spectrum in spectra]

    def work(index: int) -> float:
        with warnings.catch_warnings(action="ignore"):
            found = pyimpspec.calculate_drt(data[index], method=method, num_procs=1)
        return rms(found.get_impedances() / spectra[index].impedance - 1)

    return work


if __name__ == "__main__":
    drt()
