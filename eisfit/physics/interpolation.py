"""The cathode's impedance is smooth in ln ω, so a few frequencies give it at all the others."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.physics.kernel.lanes import LANES

DEGREE = 5  # of the spline
PER_DECADE = 2.9  # nodes for the slopes, at least. They are then good to 1 %, which a descent can bear
NO_SPREAD = np.empty((0, 0))


class Nodes(NamedTuple):
    """Each spread is a (nodes, points) matrix that interpolates. It is empty if the nodes are the points."""

    omega: Floats
    spread: Floats = NO_SPREAD
    slope_spread: Floats = NO_SPREAD  # from the second half of the nodes, which suffices for slopes


def thinned(omega: Floats) -> Nodes:
    """Nodes that fill whole blocks of the kernel, or `omega` itself where nothing would be saved."""
    return _thinned(omega.tobytes()) if len(omega) > LANES else Nodes(omega)


@lru_cache(maxsize=8)  # the spectra of a series have the same frequencies
def _thinned(raw: bytes) -> Nodes:
    from scipy.interpolate import make_interp_spline  # slow to import, and only a fit needs it

    omega = np.frombuffer(raw).copy()
    place = np.log10(omega)
    count = LANES * math.ceil((1.0 + PER_DECADE * np.ptp(place)) / LANES)
    if count >= len(omega):
        return Nodes(omega)
    # A spline errs most in its last interval, so the nodes crowd at the top, where rival cells differ.
    even = np.linspace(0.0, 1.0, count)
    coarse = place.min() + np.ptp(place) * (even - 0.08 * even**8) / 0.92
    between = np.append(0.5 * (coarse[1:] + coarse[:-1]), 0.75 * coarse[0] + 0.25 * coarse[1])

    def spread(nodes: Floats) -> Floats:
        order = np.argsort(nodes)
        return np.array(
            make_interp_spline(nodes[order], np.eye(len(nodes))[order], DEGREE)(place).T, order="C"
        )

    nodes = np.concatenate([between, coarse])
    return Nodes(10.0**nodes, spread(nodes), spread(coarse))
