"""The damped Gauss–Newton step within bounds.

Each block's own coordinates are eliminated first, which leaves its Schur complement in the shared ones
(Triggs, McLauchlan, Hartley and Fitzgibbon, "Bundle adjustment: a modern synthesis", 2000, section 6.1).
"""

import math

import numpy as np

from eisfit.base.arrays import Floats, Mask
from eisfit.fitting.kernel.problem import PROBLEM, Problem, index_of
from eisfit.physics.kernel.jit import ALL, FLAGS, INTEGER, REAL, ROW, STACK, TABLE, compiled, inlined, unit

MOST_SHARE = 0.8  # that a bent step takes off a power, which would otherwise pass through 0


@inlined
def clipped(problem: Problem, k: int, place: float) -> float:
    return min(max(place, problem.lower[k]), problem.upper[k])


@unit(TABLE, ROW, INTEGER, INTEGER, REAL, from_python=False, borrows=ALL)
def _eliminate(matrix: Floats, right: Floats, first: int, stop: int, damping: float) -> None:
    """Of a symmetric matrix's lower triangle, from stop − 1 down to `first`. Each pivot gets the damping."""
    for a in range(stop - 1, first - 1, -1):
        matrix[a, a] = max(matrix[a, a], 0.0) + damping
        for b in range(a):
            if matrix[a, b] != 0.0:
                share = matrix[a, b] / matrix[a, a]
                right[b] -= share * right[a]
                for c in range(b + 1):
                    matrix[b, c] -= share * matrix[a, c]


@unit(PROBLEM, TABLE, STACK, REAL, FLAGS, ROW, from_python=False, borrows=ALL)
def _solve(
    problem: Problem, gradient: Floats, hessian: Floats, damping: float, fixed: Mask, d: Floats
) -> Floats:
    """Minimise the damped model over the d that are not fixed. Returns each coordinate's pivot."""
    (blocks, size), shared = gradient.shape, problem.shared
    matrix, right = np.zeros(hessian.shape), np.zeros(gradient.shape)
    for block in range(blocks):
        for a in range(size):
            if not fixed[index_of(problem, block, a)]:
                right[block, a] = -gradient[block, a]
                for b in range(size):
                    k = index_of(problem, block, b)
                    if fixed[k]:
                        right[block, a] -= hessian[block, a, b] * d[k]
                    else:
                        matrix[block, a, b] = hessian[block, a, b]
        _eliminate(matrix[block], right[block], shared, size, damping)
        for a in range(shared if block else 0):
            right[0, a] += right[block, a]
            for b in range(a + 1):
                matrix[0, a, b] += matrix[block, a, b]
    _eliminate(matrix[0], right[0], 0, shared, damping)
    pivots = np.ones(len(d))
    for block in range(blocks):
        for a in range(shared if block else 0, size):
            k = index_of(problem, block, a)
            if not fixed[k]:
                for b in range(a):
                    right[block, a] -= matrix[block, a, b] * d[index_of(problem, block, b)]
                d[k], pivots[k] = right[block, a] / matrix[block, a, a], matrix[block, a, a]
    return pivots


@compiled
def log_determinant(problem: Problem, gradient: Floats, hessian: Floats, held: Mask) -> float:
    """Of the Hessian in the coordinates that are not held."""
    total = 0.0
    for pivot in _solve(problem, gradient, hessian, 1e-3, held, np.zeros(len(held))):
        total += math.log(pivot)
    return total


@unit(PROBLEM, TABLE, STACK, ROW, ROW, from_python=False, borrows=ALL)
def predicted_reduction(problem: Problem, gradient: Floats, hessian: Floats, x: Floats, new: Floats) -> float:
    reduction, d = 0.0, np.empty(gradient.shape[1])
    for block in range(len(gradient)):
        for a in range(len(d)):
            d[a] = new[index_of(problem, block, a)] - x[index_of(problem, block, a)]
            pull = 2.0 * gradient[block, a] + hessian[block, a, a] * d[a]
            for b in range(a):
                pull += 2.0 * hessian[block, a, b] * d[b]
            reduction -= pull * d[a]
    return reduction


@unit(PROBLEM, TABLE, STACK, ROW, REAL, FLAGS, ROW, from_python=False, borrows=ALL)
def bounded_step(
    problem: Problem, gradient: Floats, hessian: Floats, x: Floats, damping: float, held: Mask, to: Floats
) -> Floats:
    """Where the step from x ends, by an active set. The coordinates `held` end at their place in `to`."""
    (blocks, size), fixed, d, total = gradient.shape, held.copy(), np.zeros(len(x)), np.zeros(len(x))
    for block in range(blocks):
        for a in range(size):
            total[index_of(problem, block, a)] += gradient[block, a]
    for k in range(len(x)):
        d[k] = to[k] - x[k] if held[k] else 0.0
        fixed[k] |= x[k] == (problem.lower[k] if total[k] > 0.0 else problem.upper[k])
    for _ in range(size):
        _solve(problem, gradient, hessian, damping, fixed, d)
        stopped = False
        for block in range(blocks):
            # Only the first to reach its bound is stopped: the others may then need to go less far.
            first, least = -1, 1.0
            for a in range(problem.shared if block else 0, size):
                k = index_of(problem, block, a)
                room = (problem.upper[k] if d[k] > 0.0 else problem.lower[k]) - x[k]
                if not fixed[k] and abs(room) < least * abs(d[k]):
                    first, least = k, room / d[k]
            if first >= 0:
                fixed[first], d[first], stopped = True, least * d[first] * (1.0 + 1e-12), True
        if not stopped:
            break
    for k in range(len(x)):
        d[k] = clipped(problem, k, x[k] + d[k])
    return d


@unit(PROBLEM, ROW, ROW, from_python=False, borrows=ALL)
def bent(problem: Problem, x: Floats, new: Floats) -> Floats:
    """x + ln(1 + p d) / p for d = new − x: the step that changes the power p of a value by the share p d.

    Losses add up, so a valley where two trade places is straight in resistances, not in their logarithms.
    """
    end = new.copy()
    for k in range(len(x)):
        share = problem.powers[k] * (new[k] - x[k])
        if share != 0.0 and problem.lower[k] < new[k] < problem.upper[k]:
            change = math.log1p(share) if share > -MOST_SHARE else min(math.log1p(-MOST_SHARE), share)
            end[k] = x[k] + change / problem.powers[k]
        end[k] = clipped(problem, k, end[k])
    return end


@unit(ROW, ROW, from_python=False, borrows=ALL)
def distance(one: Floats, other: Floats) -> float:
    """In the coordinate that differs most; inf if one is not a number."""
    longest = 0.0
    for k in range(len(one)):
        gap = abs(one[k] - other[k])
        longest = max(longest, gap if gap < math.inf else math.inf)
    return longest
