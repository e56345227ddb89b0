"""The minima of one spectrum, with its wild points left out."""

import math
from dataclasses import dataclass, replace

import numpy as np

from eisfit.arrays import Complexes, Floats, Mask
from eisfit.errors import FitError, NoSteadyStateError
from eisfit.fitting.measurement import Measurement
from eisfit.fitting.objective.ensemble import Ensemble
from eisfit.fitting.objective.spectrum import SpectrumBlock
from eisfit.fitting.search.descent import Solution, descend
from eisfit.fitting.search.multistart import Search, distinct, search, settle
from eisfit.physics.cell import require_steady_state
from eisfit.physics.impedance import impedance
from eisfit.spectra.check.outliers import find_outliers, suspects

MOST_ROUNDS = 4  # of judging the points and fitting again; the second nearly always changes nothing
MILD_CHANGE = math.log(1.4)  # of the weight: the points in question held less than half of χ²
MOST_MINIMA = 4  # that are followed up
TOLERANCE = 0.04  # of χ²: a fifth of a standard error


@dataclass(frozen=True, eq=False)
class Located:
    search: Search  # its ensemble has the exact model
    correction: Complexes  # the chosen solver's spectrum minus the matrix model's, at all points

    @property
    def block(self) -> SpectrumBlock:
        return self.search.ensemble.members[0].block


def locate(measurement: Measurement) -> Located:
    window, options = measurement.in_window, measurement.config.fit
    measured = measurement.impedance[window]
    wild = suspects(measured) if options.outliers else np.zeros(len(measured), bool)
    found = _search_without(measurement, wild, None)
    verdicts = []
    for remaining in reversed(range(MOST_ROUNDS if options.outliers else 0)):
        block = found.ensemble.members[0].block
        model = model_at_all_points(block, found.best.x)[window]
        stated = None if options.weighting == "modulus" else 1.0 / measurement.weights[:, window].min(axis=0)
        judged = find_outliers(measured, model, stated)
        if np.array_equal(judged, wild):
            break
        verdicts.append(judged)
        # A verdict that never settles depends on which points the fit was given, and is trusted only where
        # it has stood throughout.
        wild = judged if remaining else np.all(verdicts, axis=0)
        found = _search_without(measurement, wild, found)
    if measurement.config.method.solver == "bvp":
        return _with_bvp_solver(found)
    return Located(found, np.zeros(len(window), complex))


def model_at_all_points(block: SpectrumBlock, x: Floats) -> Complexes:
    """Of the matrix model, at the points that are not used too."""
    return block.model_at(x).elsewhere(2.0 * math.pi * block.measurement.frequency_hz)


def _search_without(measurement: Measurement, wild: Mask, earlier: Search | None) -> Search:
    used = measurement.in_window.copy()
    used[used] = ~wild
    block = SpectrumBlock(measurement, used)
    ensemble = Ensemble.of_one(block)
    if len(block.weights) <= len(block.coordinates) - len(ensemble.beliefs):
        raise FitError(f"{measurement.label}: too few points are left without the wild ones. Fix parameters.")
    found = _refined(search(ensemble) if earlier is None else _search_again(ensemble, earlier))
    if not math.isfinite(found.best.cost):
        try:
            require_steady_state(block.cell(found.best.x))
        except NoSteadyStateError as error:
            raise NoSteadyStateError(f"{measurement.config.source}: {error}") from None
        raise FitError(
            f"{measurement.label}: no start has a steady state. Check the config's values and bounds."
        )
    return found


def _search_again(ensemble: Ensemble, earlier: Search) -> Search:
    """With other points left out. Unless that changes the noise much, the minima have only shifted."""
    (before,), (after,) = earlier.ensemble.members, ensemble.members
    starts = [after.block.coordinates.places(before.block.values(end.x)) for end in earlier.minima]
    found = search(replace(ensemble, members=[after._replace(weight=before.weight)]), starts, only=True)
    if abs(math.log(found.ensemble.members[0].weight / before.weight)) > MILD_CHANGE:
        return search(ensemble, starts[:1])
    return replace(earlier, ensemble=found.ensemble, minima=found.minima, is_accurate=found.is_accurate)


def polished(ensemble: Ensemble, x: Floats) -> Solution:
    """The minimum near x, on a rough model that is exact there."""
    try:
        return descend(ensemble.rough_about(x).objective, x, TOLERANCE)
    except NoSteadyStateError:
        return Solution(x, math.inf)


def _refined(found: Search) -> Search:
    """The same minima without the scouts' errors, and with the weights settled at the best."""
    if found.is_accurate:
        return replace(found, minima=found.minima[:MOST_MINIMA])
    minima = distinct([polished(found.ensemble, end.x) for end in found.minima[:MOST_MINIMA]])
    if not math.isfinite(minima[0].cost):
        return replace(found, minima=minima)
    ensemble, minima = reweighted(found.ensemble, minima)
    return replace(found, ensemble=ensemble, minima=minima)


def reweighted(ensemble: Ensemble, minima: list[Solution]) -> tuple[Ensemble, list[Solution]]:
    """With the weights that the noise at the best minimum gives."""
    settled, best, _ = settle(ensemble, minima[0], polished)
    if settled is not ensemble:
        minima = distinct([best, *(polished(settled, end.x) for end in minima[1:])])
    return settled, [end for end in minima if math.isfinite(end.cost)]


def _with_bvp_solver(matrix: Search) -> Located:
    """Move the fit to the BVP solver's minimum with one call of that solver.

    The two solvers differ by 0.1 % at most, and that difference hardly depends on the parameters.
    """
    block, x = matrix.ensemble.members[0].block, matrix.best.x
    exact = impedance(block.cell(x), block.config.method, block.measurement.frequency_hz)
    correction = block.model_at(x).as_measured(exact) - model_at_all_points(block, x)
    ensemble = matrix.ensemble.with_blocks(lambda _: block.corrected(correction[block.used]))
    return Located(_refined(replace(matrix, ensemble=ensemble, is_accurate=False)), correction)
