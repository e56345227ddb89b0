"""How far one coordinate can go, with all others refitted, before χ² reaches a ceiling.

This is the end of a profile interval, found as by Venzon and Moolgavkar (Applied Statistics 37, 1988): the
Gauss–Newton model gives the valley's direction and a parabola along it, and the next refit starts where that
meets the ceiling. A straight valley takes one Jacobian.

Where the valley is wider than at the best minimum it holds more of the posterior, and χ² gets the credit of
Laplace's method for that (Tierney and Kadane, J. Am. Statist. Assoc. 81, 1986).
"""

import math
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats, Integers, Mask
from eisfit.fitting.kernel.descent import LEAST_DAMPING, corrected, descend_from
from eisfit.fitting.kernel.problem import (
    POINT,
    PROBLEM,
    SPECTRA,
    STEP,
    TANGENT,
    Point,
    Problem,
    Spectra,
    Tangent,
    evaluate,
    evaluate_cold,
    linearise,
)
from eisfit.fitting.kernel.step import bent, bounded_step, log_determinant, predicted_reduction
from eisfit.physics.kernel.cache import mark_filled
from eisfit.physics.kernel.jit import (
    ALL,
    FLAGS,
    INDICES,
    INTEGER,
    IS_COMPILED,
    REAL,
    ROW,
    STACK,
    TABLE,
    compiled,
    unit,
)

REFIT_TOLERANCE = 4.0  # of χ²; what is left to gain is taken from the model
CLOSE_ENOUGH = 0.25  # of √Δχ², which is nearly linear in the distance; the rest is extrapolated
LONGEST_STRIDE = 1.5  # in any logarithmic x, so that the refits can follow a curved valley
LOST = 100.0  # of χ² above what was expected: a shorter step is then cheaper than the refit


class Valley(NamedTuple):
    """Near a point, χ² ≈ cost + 2 slope t + curvature t² at x = floor + t · direction."""

    floor: Floats
    direction: Floats
    cost: float
    slope: float
    curvature: float


@unit(PROBLEM, POINT, TANGENT, FLAGS, INTEGER, REAL, REAL, REAL, REAL, from_python=False, borrows=ALL)
def _valley(
    problem: Problem,
    point: Point,
    tangent: Tangent,
    held: Mask,
    k: int,
    side: float,
    damping: float,
    usual: float,
    most_credit: float,
) -> Valley:
    """t counts coordinate k towards `side`. A nudge shows how the others follow, on their bounds too."""
    (_, gradient, hessian), x, nudge = tangent, point.x, 1e-6
    floor, ahead, behind = bounded_step(problem, gradient, hessian, x, damping, held, x), x.copy(), x.copy()
    ahead[k] += side * nudge
    direction = bounded_step(problem, gradient, hessian, x, damping, held, ahead)
    for i in range(len(x)):
        direction[i] = side if i == k else (direction[i] - floor[i]) / nudge
        ahead[i], behind[i] = floor[i] + direction[i], floor[i] - direction[i]
    here = predicted_reduction(problem, gradient, hessian, x, floor)
    forth = here - predicted_reduction(problem, gradient, hessian, x, ahead)
    back = here - predicted_reduction(problem, gradient, hessian, x, behind)
    credit = min(max(usual - log_determinant(problem, gradient, hessian, held), 0.0), most_credit)
    return Valley(
        floor, direction, point.cost - here - credit, 0.25 * (forth - back), max(0.5 * (forth + back), 1e-12)
    )


@compiled
def _reach(valley: Valley, ceiling: float) -> float:
    """The t at which χ² rises through the ceiling; −inf if the parabola stays above it."""
    square = valley.slope**2 + valley.curvature * (ceiling - valley.cost)
    return (math.sqrt(square) - valley.slope) / valley.curvature if square >= 0.0 else -math.inf


@unit(PROBLEM, ROW, ROW, REAL, from_python=False, borrows=ALL)
def _along(problem: Problem, floor: Floats, direction: Floats, t: float) -> Floats:
    new = floor.copy()
    for i in range(len(new)):
        new[i] += t * direction[i]
    return bent(problem, floor, new)


@unit(SPECTRA, PROBLEM, POINT, TANGENT, TANGENT, INTEGER, REAL, ROW, from_python=False, borrows=(1, 3, 4, 7))
def _walk(
    spectra: Spectra,
    problem: Problem,
    point: Point,
    tangent: Tangent,
    best: Tangent,
    k: int,
    side: float,
    edge: Floats,
) -> tuple[Floats, Point]:
    """The point at the edge, or at the bound, and the lowest point on the way."""
    (least, rise, most_credit), held = edge, np.zeros(len(point.x), np.bool_)
    ceiling, start, lowest = least + rise, point.x[k], point
    held[k], bound = True, problem.upper[k] if side > 0.0 else problem.lower[k]
    usual = log_determinant(problem, best.gradient, best.hessian, held)
    inside = _valley(problem, point, tangent, held, k, side, LEAST_DAMPING, usual, most_credit)
    longest = (
        math.inf
    )  # step from `inside`, the last valley below the ceiling, by what the last ones achieved
    for _ in range(30):
        room, fastest = side * (bound - inside.floor[k]), 1e-9
        for i in range(len(held)):
            fastest = max(fastest, 0.0 if problem.linear[i] else abs(inside.direction[i]))
        step = max(min(_reach(inside, ceiling), LONGEST_STRIDE / fastest, longest), 0.0)
        if room < 1e-9 or step <= 0.02 * abs(inside.floor[k] - start):  # χ² leaps at the limiting current
            break
        step = min(step, room * (1.0 + 1e-9))
        expected = inside.cost + step * (2.0 * inside.slope + step * inside.curvature)
        trial = evaluate(
            spectra, problem, _along(problem, inside.floor, inside.direction, step), point.states
        )
        trial = corrected(spectra, problem, trial, tangent, held, expected + REFIT_TOLERANCE)
        longest = 0.5 * step
        if not trial.cost < expected + LOST:
            continue
        trial, there, _ = descend_from(
            spectra, problem, trial, held, REFIT_TOLERANCE, 0.01, 8, np.empty((0, 0)), math.inf
        )
        ahead = _valley(problem, trial, there, held, k, side, REFIT_TOLERANCE, usual, most_credit)
        lowest = trial if trial.cost < lowest.cost else lowest
        height, rest = math.sqrt(max(ahead.cost - least, 0.0) / rise), _reach(ahead, ceiling)
        if abs(height - 1.0) < CLOSE_ENOUGH and abs(rest) < 2.0 * CLOSE_ENOUGH * abs(ahead.floor[k] - start):
            return _along(problem, ahead.floor, ahead.direction, rest), lowest
        if height < 1.0:
            point, tangent, inside, longest = trial, there, ahead, 2.0 * step
        else:
            below = math.sqrt(max(inside.cost - least, 0.0) / rise)
            longest = step * min(max((1.0 - below) / (height - below), 0.3), 0.9)
    return inside.floor, lowest


@unit(SPECTRA, PROBLEM, ROW, STACK, INDICES, ROW, TABLE)
def profile_ends(
    spectra: Spectra,
    problem: Problem,
    x: Floats,
    hessian: Floats,
    indices: Integers,
    sides: Floats,
    edges: Floats,
) -> Floats:
    """From the minimum x, a row for each walk with the point at its end; then the lowest point that was seen.

    `hessian` is the best minimum's. A row of `edges` has the least χ², its rise at the edge, and the most
    credit for a wide valley.
    """
    ends, origin = np.empty((len(indices) + 1, len(x))), evaluate_cold(spectra, problem, x)
    tangent, lowest = linearise(spectra, problem, origin, STEP), origin
    best = Tangent(tangent.jacobians, tangent.gradient, hessian)
    for walk in range(len(indices)):
        end, seen = _walk(spectra, problem, origin, tangent, best, indices[walk], sides[walk], edges[walk])
        lowest = seen if seen.cost < lowest.cost else lowest
        for i in range(len(x)):
            ends[walk, i], ends[-1, i] = end[i], lowest.x[i]
    return ends


if IS_COMPILED:
    mark_filled()  # this unit needs all the others
