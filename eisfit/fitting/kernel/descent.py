"""Levenberg–Marquardt within bounds. A whole descent is one call.

The damping is in proportion to χ² (Fan and Yuan, Computing 74, 2005). A step that falls short gets a second
one with the same Jacobian (Fan, Mathematics of Computation 81, 2012), which costs a tenth of a new one.
"""

import math

import numpy as np

from eisfit.base.arrays import Floats, Mask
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
    gradient_of,
    linearise,
)
from eisfit.fitting.kernel.step import bent, bounded_step, distance, predicted_reduction
from eisfit.physics.kernel.jit import ALL, FLAGS, INTEGER, REAL, ROW, TABLE, unit

FAR, NEAR = 0.01, 1e-4  # the first damping over χ², for a start from afar and from nearby
LEAST_DAMPING = 1e-3  # holds a coordinate that has no effect; a prior 30 wide in x would pull as much
LONGEST_STEP = 1.2  # in any x; the linear model means nothing beyond
MOST_STEPS = 80
# How a descent ends, unless it is at the known minimum of that number.
CONVERGED, HOPELESS, UNFINISHED = -1, -2, -3


@unit(SPECTRA, PROBLEM, POINT, TANGENT, FLAGS, REAL, from_python=False, borrows=(1, 3, 4))
def corrected(
    spectra: Spectra, problem: Problem, point: Point, near: Tangent, held: Mask, aim: float
) -> Point:
    """Back to the floor of a valley that has bent away, if χ² is above the `aim`."""
    excess = point.cost - aim
    if not 0.0 < excess < math.inf:
        return point
    gradient = gradient_of(near.jacobians, point.residuals)
    # Stiffly damped, since an old Jacobian says little about the weak directions.
    x = bounded_step(problem, gradient, near.hessian, point.x, excess + 10.0, held, point.x)
    if not predicted_reduction(problem, gradient, near.hessian, point.x, x) > 0.4 * excess:
        return point
    other = evaluate(spectra, problem, x, point.states)
    return other if other.cost < point.cost else point


@unit(PROBLEM, TABLE, ROW, REAL, from_python=False, borrows=ALL)
def _known_at(problem: Problem, known: Floats, x: Floats, cost: float) -> int:
    """The row of a minimum near x that is lower than `cost`, or −1."""
    for row in range(len(known)):
        is_there = known[row, -1] < cost
        for k in range(len(x)):
            is_there = is_there and abs(x[k] - known[row, k]) < problem.radii[k]
        if is_there:
            return row
    return -1


@unit(SPECTRA, PROBLEM, POINT, FLAGS, REAL, REAL, INTEGER, TABLE, REAL, from_python=False, borrows=(1, 3, 7))
def descend_from(
    spectra: Spectra,
    problem: Problem,
    point: Point,
    held: Mask,
    tolerance: float,
    damping: float,
    most_steps: int,
    known: Floats,
    ceiling: float,
) -> tuple[Point, Tangent, int]:
    """Downhill until less than `tolerance` of χ² is left to gain. Also returns how it ended.

    It ends early when it aims at a row of `known`, which is a minimum and then its χ², or when it has no
    hope of getting below the `ceiling`.
    """
    stalled, tangent = 0, linearise(spectra, problem, point, STEP)
    for _ in range(most_steps):
        x, cost, (_, gradient, hessian) = point.x, point.cost, tangent
        # With this damping, a gain that needs a step beyond 1 is not counted on.
        aim = bounded_step(problem, gradient, hessian, x, tolerance + LEAST_DAMPING, held, x)
        left = predicted_reduction(problem, gradient, hessian, x, aim)
        row = _known_at(problem, known, aim, cost + tolerance)
        if row >= 0:
            return point, tangent, row
        if cost - 4.0 * max(left, 0.0) > ceiling:  # a curved valley gains a few times what is predicted
            return point, tangent, HOPELESS
        if 0.0 <= left < tolerance * max(cost / point.residuals.size, 1.0) or stalled == 2:
            return point, tangent, CONVERGED
        for _ in range(12):  # each retreat shortens the step about four times
            new = bounded_step(problem, gradient, hessian, x, damping * cost + LEAST_DAMPING, held, x)
            predicted = predicted_reduction(problem, gradient, hessian, x, new)
            if predicted > 0.0 and distance(x, new) <= LONGEST_STEP:
                trial = evaluate(spectra, problem, bent(problem, x, new), point.states)
                trial = corrected(spectra, problem, trial, tangent, held, cost - 0.6 * predicted)
                if trial.cost < cost:
                    ratio = (cost - trial.cost) / predicted
                    point, damping = trial, damping * (0.25 if ratio > 0.6 else 3.0 if ratio < 0.2 else 1.0)
                    break
                if predicted < 0.3 * tolerance:
                    break
            damping = 4.0 * max(damping, NEAR)
        if not point.cost < cost:
            return point, tangent, CONVERGED
        row = _known_at(problem, known, point.x, point.cost + tolerance)
        if row >= 0:
            return point, tangent, row
        stalled = stalled + 1 if cost - point.cost < 0.3 * tolerance else 0
        tangent = linearise(spectra, problem, point, STEP)
    return point, tangent, UNFINISHED


@unit(SPECTRA, PROBLEM, ROW, FLAGS, REAL, REAL, INTEGER, TABLE, REAL)
def descend(
    spectra: Spectra,
    problem: Problem,
    start: Floats,
    held: Mask,
    tolerance: float,
    damping: float,
    most_steps: int,
    known: Floats,
    ceiling: float,
) -> tuple[Floats, float, Floats, Floats, int]:
    """`descend_from` for Python: x, χ², the residuals, the Jacobians and how it ended."""
    point = evaluate_cold(spectra, problem, start)
    if point.cost == math.inf:
        return start, math.inf, point.residuals, np.empty((0, 0, 0)), HOPELESS
    point, tangent, ending = descend_from(
        spectra, problem, point, held, tolerance, damping, most_steps, known, ceiling
    )
    return point.x, point.cost, point.residuals, tangent.jacobians, ending
