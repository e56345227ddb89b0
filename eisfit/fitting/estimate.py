"""The best parameters for one spectrum, with its wild points left out."""

from dataclasses import dataclass

import numpy as np

from eisfit.arrays import Complexes, Floats, Mask
from eisfit.errors import FitError, NoSteadyStateError
from eisfit.fitting.least_squares import minimise
from eisfit.fitting.measurement import Measurement
from eisfit.fitting.multistart import Search, search
from eisfit.fitting.problem import Problem
from eisfit.physics.cell import require_steady_state
from eisfit.physics.impedance import impedance
from eisfit.spectra.check.outliers import find_outliers, suspects

MOST_ROUNDS = 4


@dataclass(frozen=True, eq=False)
class Estimate:
    problem: Problem
    search: Search
    correction: Complexes  # the chosen solver's spectrum minus the matrix model's, at all points

    @property
    def x(self) -> Floats:
        return self.search.best.x


def estimate(measurement: Measurement) -> Estimate:
    window, options = measurement.in_window, measurement.config.fit
    measured = measurement.impedance[window]
    wild = suspects(measured) if options.outliers else np.zeros(len(measured), bool)
    problem, found = _fit_without(measurement, wild, None)
    for _ in range(MOST_ROUNDS if options.outliers else 0):
        model = problem.model(found.best.x, measurement.frequency_hz[window])
        stated = None if options.weighting == "modulus" else 1.0 / measurement.weights[:, window].min(axis=0)
        judged = find_outliers(measured, model, stated)
        if np.array_equal(judged, wild):
            break
        wild = judged
        problem, found = _fit_without(measurement, wild, problem.values(found.best.x))
    result = Estimate(problem, found, np.zeros(len(window), complex))
    return _with_bvp_solver(result) if measurement.config.method.solver == "bvp" else result


def _fit_without(
    measurement: Measurement, wild: Mask, earlier: dict[str, float] | None
) -> tuple[Problem, Search]:
    used = measurement.in_window.copy()
    used[used] = ~wild
    problem = Problem(measurement, used)
    if len(problem.weights) <= len(problem.names):
        raise FitError(f"{measurement.label}: too few points are left without the wild ones. Fix parameters.")
    found = search(problem, [] if earlier is None else [problem.coordinates(earlier)])
    if not np.isfinite(found.best.cost):
        try:
            require_steady_state(problem.cell(found.best.x))
        except NoSteadyStateError as error:
            raise NoSteadyStateError(f"{measurement.config.source}: {error}") from None
        raise FitError(
            f"{measurement.label}: no start has a steady state. Check the config's values and bounds."
        )
    return problem, found


def _with_bvp_solver(matrix: Estimate) -> Estimate:
    """Move the fit to the BVP solver's minimum with one call of that solver.

    The two solvers differ by 0.1 % at most, and that difference hardly depends on the parameters.
    """
    problem, frequency = matrix.problem, matrix.problem.measurement.frequency_hz
    cell, method = problem.cell(matrix.x), problem.config.method
    cathode = impedance(cell._replace(hfr=0.0, cable_inductance=0.0), method, frequency)
    correction = problem.as_measured(cell, cathode, 2.0 * np.pi * frequency) - problem.model(
        matrix.x, frequency
    )
    problem.target = problem.target - correction[problem.used]
    minima = sorted((minimise(problem, end.x) for end in matrix.search.minima), key=lambda end: end.cost)
    return Estimate(problem, Search(minima, matrix.search.starts, matrix.search.agreeing), correction)
