"""The cathode's impedance is smooth in ln ω, so a few frequencies give it at all the others."""

import math
from functools import lru_cache

import numpy as np
from scipy.interpolate import CubicSpline

from eisfit.arrays import Complexes, Floats
from eisfit.physics.kernel.lanes import LANES

NODES_PER_DECADE = 4.5  # at least: a spline then follows an arc to about 0.05 %


def thinned(omega: Floats) -> tuple[Floats, Complexes | None]:
    """Nodes that fill whole blocks of the kernel, and the (nodes, points) matrix that spreads values at them.

    Where that would save nothing, `omega` itself and None.
    """
    return _thinned(omega.tobytes())


@lru_cache(maxsize=8)  # the spectra of a series have the same frequencies
def _thinned(raw: bytes) -> tuple[Floats, Complexes | None]:
    omega = np.frombuffer(raw).copy()
    place = np.log10(omega)
    count = LANES * math.ceil((1.0 + NODES_PER_DECADE * np.ptp(place)) / LANES)
    if count >= len(omega):
        return omega, None
    nodes = np.linspace(place.min(), place.max(), count)
    return 10.0**nodes, CubicSpline(nodes, np.eye(count))(place).T.astype(complex, order="C")
