"""The step of a damped Gauss–Newton method within bounds, of which a fit takes a thousand.

It is no physics, but stands here so that all compiled code has one cache and is compiled at one time.
"""

import math

import numpy as np

from eisfit.arrays import Floats, Mask

MOST_SHARE = 0.8  # that a bent step takes off a power, which would otherwise pass through 0


def bounded_step(
    x: Floats, gradient: Floats, hessian: Floats, damping: float, lower: Floats, upper: Floats, movable: Mask
) -> tuple[Floats, float, float]:
    """Minimise 2 gradient · d + d · (hessian + damping) · d, by an active set.

    Returns x + d, the fall of χ² that the undamped model predicts there, and the largest |d|. Coordinates
    that hit a bound stay on it, and the others make up for them.
    """
    size = len(x)
    new, move, factor, free = np.empty(size), np.empty(size), np.empty((size, size)), np.empty(size, np.int64)
    count = 0
    # Last to first: a joint fit's shared coordinates lead, and are eliminated last so that zeros stay zeros.
    for i in range(size - 1, -1, -1):
        new[i] = x[i]
        if movable[i] and x[i] != (lower[i] if gradient[i] > 0.0 else upper[i]):
            free[count] = i
            count += 1
    while count:
        for a in range(count):
            i = free[a]
            new[i] = x[i]
        for a in range(count):
            i = free[a]
            move[a] = -gradient[i]
            for j in range(size):
                move[a] -= hessian[i, j] * (new[j] - x[j])
            for b in range(a, count):
                factor[a, b] = hessian[i, free[b]]
            factor[a, a] += damping
        # Gaussian elimination of a symmetric matrix. Rounding must not take a pivot below the damping.
        for a in range(count):
            factor[a, a] = max(factor[a, a], damping)
            for b in range(a + 1, count):
                if factor[a, b] != 0.0:
                    share = factor[a, b] / factor[a, a]
                    move[b] -= share * move[a]
                    for c in range(b, count):
                        factor[b, c] -= share * factor[a, c]
        for a in range(count - 1, -1, -1):
            for b in range(a + 1, count):
                move[a] -= factor[a, b] * move[b]
            move[a] /= factor[a, a]
        # Only the first to reach its bound is stopped: the others may then need to go less far.
        first, least = -1, 1.0
        for a in range(count):
            i = free[a]
            new[i] = min(max(x[i] + move[a], lower[i]), upper[i])
            if new[i] != x[i] + move[a] and (new[i] - x[i]) / move[a] < least:
                first, least = a, (new[i] - x[i]) / move[a]
        if first < 0:
            break
        count -= 1
        for a in range(first, count):
            free[a] = free[a + 1]
    gain, longest = 0.0, 0.0
    for i in range(size):
        pull = 2.0 * gradient[i]
        for j in range(size):
            pull += hessian[i, j] * (new[j] - x[j])
        gain -= pull * (new[i] - x[i])
        longest = max(longest, abs(new[i] - x[i]))
    return new, gain, longest if math.isfinite(gain) else math.inf


def bent_step(x: Floats, new: Floats, powers: Floats, lower: Floats, upper: Floats) -> Floats:
    """x + ln(1 + p d) / p for d = new − x: the step that changes exp(p x) by the share p d."""
    bent = np.empty(len(x))
    for i in range(len(x)):
        bent[i], share = new[i], powers[i] * (new[i] - x[i])
        if share != 0.0 and lower[i] < new[i] < upper[i]:
            change = math.log1p(share) if share > -MOST_SHARE else min(math.log1p(-MOST_SHARE), share)
            bent[i] = min(max(x[i] + change / powers[i], lower[i]), upper[i])
    return bent
