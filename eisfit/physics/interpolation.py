"""The cathode's impedance is smooth in ln ω, so a few frequencies give it at all the others."""

import math
from functools import lru_cache

import numpy as np
from scipy.interpolate import make_interp_spline

from eisfit.arrays import Floats
from eisfit.physics.kernel.lanes import LANES

DEGREE = 5  # of the spline
SPARSE, DENSE = 2.9, 4.5  # nodes per decade, at least
# Of |Z|, once the error at one cell has been made up for. Before that, a channel's ripple can make it ten
# times as large. The dense nodes' error is that of the default mesh.
SPARSE_ERROR = 4e-4
NO_SPREAD = np.empty((0, 0))


def thinned(omega: Floats, error: float) -> tuple[Floats, Floats]:
    """Nodes that fill whole blocks of the kernel, and the (nodes, points) matrix that spreads values at them.

    `error` is the share of |Z| that may be lost. Where nothing would be saved, `omega` itself and no rows.
    """
    if not error or len(omega) <= LANES:
        return omega, NO_SPREAD
    return _thinned(omega.tobytes(), SPARSE if error >= SPARSE_ERROR else DENSE)


@lru_cache(maxsize=8)  # the spectra of a series have the same frequencies
def _thinned(raw: bytes, per_decade: float) -> tuple[Floats, Floats]:
    omega = np.frombuffer(raw).copy()
    place = np.log10(omega)
    count = LANES * math.ceil((1.0 + per_decade * np.ptp(place)) / LANES)
    if count >= len(omega):
        return omega, NO_SPREAD
    nodes = np.linspace(place.min(), place.max(), count)
    return 10.0**nodes, make_interp_spline(nodes, np.eye(count), DEGREE)(place).T.copy()
