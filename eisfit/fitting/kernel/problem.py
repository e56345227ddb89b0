"""The whitened residuals of a posterior, whose squares sum to χ² = −2 ln(density), and their Jacobian."""

import math
from typing import NamedTuple

import numpy as np
from numba import types
from numba.typed import List

from eisfit.base.arrays import Complexes, Floats, Integers, Mask
from eisfit.physics.kernel import model as cell
from eisfit.physics.kernel.jit import (
    ALL,
    COMPLEX_ROW,
    FLAGS,
    INDICES,
    INTEGER,
    REAL,
    ROW,
    STACK,
    TABLE,
    inlined,
    record,
    unit,
)
from eisfit.physics.kernel.model import MODEL, STATE, Model, State

STEP = 1e-5  # of a difference quotient in x: its truncation and its rounding are then about equal


class Observed(NamedTuple):
    """A spectrum. Its residuals alternate between real and imaginary part, from `first_row` of its block."""

    model: Model
    values: Floats  # of `physics.vector`
    slots: Integers  # of those values that vary
    columns: Integers  # the local coordinate of each
    data: Complexes
    block: int
    first_row: int


class Problem(NamedTuple):
    shared: int
    own: int
    # By coordinate: its value is scale · x if linear, else scale · exp(x) − offset.
    linear: Mask
    scales: Floats
    offsets: Floats
    powers: Floats  # of the value, in which Z is nearly linear; 0 for the logarithm
    lower: Floats
    upper: Floats
    radii: Floats  # within which two minima are the same
    # By block. Weighted residuals r are whitened to r − smoothᵀ smooth r.
    weights: Floats  # (blocks, rows)
    smooth: Floats  # (blocks, rank, rows + priors)
    # A prior's residual is asinh(tail · z) / tail, with z = combination · x + sum · exp(power · x) − centre.
    combinations: Floats  # (blocks, priors, local coordinates)
    sums: Floats  # likewise, for a known sum of resistances; empty if there is none
    centres: Floats
    tails: Floats


class Point(NamedTuple):
    x: Floats
    cost: float  # χ²; inf without a steady state
    residuals: Floats  # (blocks, rows + priors)
    states: list[State]


class Tangent(NamedTuple):
    """The Gauss–Newton model: χ² changes by the blocks' sum of 2 gradient · d + d · hessian · d."""

    jacobians: Floats  # (blocks, local coordinates, rows + priors)
    gradient: Floats
    hessian: Floats


OBSERVED = record(Observed, MODEL, ROW, INDICES, INDICES, COMPLEX_ROW, INTEGER, INTEGER)
SPECTRA, STATES = types.ListType(OBSERVED), types.List(STATE)
PROBLEM = record(Problem, INTEGER, INTEGER, FLAGS, *[ROW] * 6, TABLE, *[STACK] * 3, TABLE, TABLE)
POINT, TANGENT = record(Point, ROW, REAL, TABLE, STATES), record(Tangent, STACK, TABLE, STACK)
Spectra = list[Observed]


@unit()
def no_spectra() -> Spectra:
    """Numba would compile the list's methods anew in every process that calls them from Python."""
    return List.empty_list(OBSERVED)


@unit(SPECTRA, OBSERVED)
def append(spectra: Spectra, spectrum: Observed) -> int:
    spectra.append(spectrum)
    return len(spectra)


@inlined
def index_of(problem: Problem, block: int, local: int) -> int:
    return local if local < problem.shared else local + block * problem.own


@unit(SPECTRA, INTEGER, PROBLEM, ROW, from_python=False, borrows=ALL)
def _placed(spectra: Spectra, i: int, problem: Problem, x: Floats) -> tuple[Observed, Floats, Floats]:
    """Spectrum i, its values at x, and d value / dx of those that vary."""
    one = spectra[i]
    values, strides = one.values.copy(), np.empty(len(one.slots))
    for free in range(len(one.slots)):
        k = index_of(problem, one.block, one.columns[free])
        strides[free] = problem.scales[k] * (1.0 if problem.linear[k] else math.exp(x[k]))
        value = strides[free] * x[k] if problem.linear[k] else strides[free] - problem.offsets[k]
        values[one.slots[free]] = value
    return one, values, strides


@inlined
def _term(problem: Problem, block: int, prior: int, local: int, x: Floats) -> float:
    if not problem.sums.size or problem.sums[block, prior, local] == 0.0:
        return 0.0
    k = index_of(problem, block, local)
    return problem.sums[block, prior, local] * math.exp(problem.powers[k] * x[k])


@inlined
def _stretched(problem: Problem, block: int, prior: int, x: Floats) -> float:
    """tail · z."""
    z = -problem.centres[block, prior]
    for local in range(problem.shared + problem.own):
        z += problem.combinations[block, prior, local] * x[index_of(problem, block, local)]
        z += _term(problem, block, prior, local, x)
    return problem.tails[block, prior] * z


@unit(TABLE, TABLE, from_python=False, borrows=ALL)
def _whiten(smooth: Floats, rows: Floats) -> None:
    if smooth.size and rows.size:
        absorbed = np.dot(np.dot(rows, smooth.T), smooth)
        for i in range(rows.shape[0]):
            for j in range(rows.shape[1]):
                rows[i, j] -= absorbed[i, j]


@inlined
def _put(weights: Floats, first: int, values: Complexes, row: Floats) -> None:
    for i in range(len(values)):
        at = first + 2 * i
        row[at], row[at + 1] = weights[at] * values[i].real, weights[at + 1] * values[i].imag


@unit(SPECTRA, PROBLEM, ROW, STATES, from_python=False, borrows=(1,))
def evaluate(spectra: Spectra, problem: Problem, x: Floats, near: list[State]) -> Point:
    """Each steady state starts from that in `near`, unless that is shorter than the spectra."""
    (blocks, rows), priors = problem.weights.shape, problem.centres.shape[1]
    residuals, states = np.zeros((blocks, rows + priors)), near[:0]
    for i in range(len(spectra)):
        one, values, _ = _placed(spectra, i, problem, x)
        state = cell.evaluate(one.model, values, near[i] if len(near) == len(spectra) else cell.no_state())
        if not len(state.impedance):
            return Point(x, math.inf, residuals, near)
        states.append(state)
        _put(problem.weights[one.block], one.first_row, state.impedance - one.data, residuals[one.block])
    cost = 0.0
    for block in range(blocks):
        _whiten(problem.smooth[block], residuals[block : block + 1])
        for prior in range(priors):
            stretched = _stretched(problem, block, prior, x)
            residuals[block, rows + prior] = math.asinh(stretched) / problem.tails[block, prior]
        for row in range(rows + priors):
            cost += residuals[block, row] ** 2
    return Point(x, cost if cost < math.inf else math.inf, residuals, states)


@unit(STACK, TABLE, from_python=False, borrows=ALL)
def gradient_of(jacobians: Floats, residuals: Floats) -> Floats:
    gradient: Floats = np.zeros(jacobians.shape[:2])
    for block in range(len(gradient)):
        for local in range(gradient.shape[1]):
            gradient[block, local] = np.dot(jacobians[block, local], residuals[block])
    return gradient


@unit(SPECTRA, PROBLEM, POINT, REAL, from_python=False, borrows=ALL)
def linearise(spectra: Spectra, problem: Problem, point: Point, step: float) -> Tangent:
    (blocks, rows), size = problem.weights.shape, problem.shared + problem.own
    jacobians, hessian = np.zeros((blocks, size, point.residuals.shape[1])), np.zeros((blocks, size, size))
    for i in range(len(spectra)):
        one, values, strides = _placed(spectra, i, problem, point.x)
        slopes = cell.slopes(one.model, values, one.slots, strides, step, point.states[i])
        for free in range(len(slopes)):
            row = jacobians[one.block, one.columns[free]]
            _put(problem.weights[one.block], one.first_row, slopes[free], row)
    for block in range(blocks if size else 0):
        _whiten(problem.smooth[block], jacobians[block])
        for prior in range(problem.centres.shape[1]):
            slope = 1.0 / math.sqrt(1.0 + _stretched(problem, block, prior, point.x) ** 2)
            for local in range(size):
                by_sum = (
                    _term(problem, block, prior, local, point.x)
                    * problem.powers[index_of(problem, block, local)]
                )
                jacobians[block, local, rows + prior] = slope * (
                    problem.combinations[block, prior, local] + by_sum
                )
        np.dot(jacobians[block], jacobians[block].T, hessian[block])
    return Tangent(jacobians, gradient_of(jacobians, point.residuals), hessian)


@unit(SPECTRA, PROBLEM, ROW, from_python=False)
def evaluate_cold(spectra: Spectra, problem: Problem, x: Floats) -> Point:
    return evaluate(spectra, problem, x, [cell.no_state()][:0])


@unit(SPECTRA, PROBLEM, ROW, REAL)
def inspect(spectra: Spectra, problem: Problem, x: Floats, step: float) -> tuple[float, Floats, Floats]:
    """χ², the residuals, and unless `step` is 0 or there is no steady state, the Jacobians."""
    point = evaluate_cold(spectra, problem, x)
    if step == 0.0 or point.cost == math.inf:
        return point.cost, point.residuals, np.empty((0, 0, 0))
    return point.cost, point.residuals, linearise(spectra, problem, point, step).jacobians
