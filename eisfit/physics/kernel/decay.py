"""exp(−m) and its two integrals for a block of complex m, by scaling and squaring.

    φ₁ = (1 − e⁻ᵐ) / m        φ₂ = (1 − φ₁) / m

Both are regular at m = 0, and the library's exp would not vectorise.
"""

from eisfit.base.arrays import Floats
from eisfit.physics.kernel.jit import inlined
from eisfit.physics.kernel.lanes import LANES, get, put
from eisfit.physics.kernel.matrices import times

EXPONENT, DECAY, PHI1, PHI2 = 0, 1, 2, 3  # rows of `work`: m goes in, the others come out
DECAY_ROWS = 4
SERIES_RADIUS = 0.5


@inlined
def decay(work: Floats) -> None:
    size = 0.0
    for lane in range(LANES):
        m = get(work, EXPONENT, lane)
        size = max(size, abs(m.real) + abs(m.imag))
    shrink, halvings = 1.0, 0
    while size * shrink > SERIES_RADIUS and halvings < 200:
        shrink *= 0.5
        halvings += 1

    for lane in range(LANES):
        m = times(-shrink, get(work, EXPONENT, lane))
        tail = 1.0 / 720.0 + m * (1.0 / 5040.0 + m * (1.0 / 40320.0 + times(1.0 / 362880.0, m)))
        phi2 = 0.5 + m * (1.0 / 6.0 + m * (1.0 / 24.0 + m * (1.0 / 120.0 + m * tail)))
        phi1 = 1.0 + m * phi2
        put(work, DECAY, lane, 1.0 + m * phi1)
        put(work, PHI1, lane, phi1)
        put(work, PHI2, lane, phi2)

    for _ in range(halvings):
        for lane in range(LANES):
            value, phi1 = get(work, DECAY, lane), get(work, PHI1, lane)
            put(work, PHI2, lane, times(0.25, phi1 * phi1) + times(0.5, get(work, PHI2, lane)))
            put(work, PHI1, lane, times(0.5, phi1 * (1.0 + value)))
            put(work, DECAY, lane, value * value)
