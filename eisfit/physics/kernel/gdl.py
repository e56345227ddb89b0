"""Oxygen transport through the GDL, in closed form."""

import math

from eisfit.base.arrays import Floats
from eisfit.physics.kernel import lanes
from eisfit.physics.kernel.decay import DECAY, EXPONENT, PHI1, decay
from eisfit.physics.kernel.jit import inlined
from eisfit.physics.kernel.lanes import LANES, get, put
from eisfit.physics.kernel.layout import CHANNEL_STORAGE, GDL_LIMIT, GDL_TIME
from eisfit.physics.kernel.matrices import reciprocal, times


@inlined
def fill_gdl_rows(groups: Floats, drive: Floats, work: Floats) -> None:
    """The paper's coefficients, with θ = √(iω ε l_b²/D_b):

    α = tanh θ / (θ j_lim)      β = 1 / cosh θ      ζ = iω 4F c_ref h + j_lim θ tanh θ
    """
    limit, time, storage = groups[GDL_LIMIT], groups[GDL_TIME], groups[CHANNEL_STORAGE]
    for lane in range(LANES):
        root = math.sqrt(0.5 * time * get(drive, lanes.I_OMEGA, lane).imag)
        put(work, EXPONENT, lane, complex(root, root))
    decay(work)
    for lane in range(LANES):
        value = get(work, DECAY, lane)
        scale = reciprocal(1.0 + value * value)
        tanh_over_theta = get(work, PHI1, lane) * (1.0 + value) * scale
        held = storage + times(limit * time, tanh_over_theta)
        put(drive, lanes.GDL_ALPHA, lane, times(1.0 / limit, tanh_over_theta))
        put(drive, lanes.GDL_BETA, lane, times(2.0, value * scale))
        put(drive, lanes.GDL_ZETA, lane, get(drive, lanes.I_OMEGA, lane) * held)
