"""A synthetic cell whose voltages come from the BVP solver, which shares no numerics with the losses."""

import math
from functools import cache

import numpy as np

import eisfit
from benchmarks.synthetic import without_starts
from eisfit.physics.bvp import _Channel
from eisfit.physics.cell import Method
from tests.fitting.helpers import TREE, TRUTH, spectrum_of

CURRENTS = (0.1, 0.4, 0.8)
SLOPE = 0.8 * TRUTH["tafel_slope"]  # of the steady state
ACTIVITY = 0.02  # A/cm² at 0.9 V


def cell_of(settings=None):
    return eisfit.load_config(TREE, settings).cell


def transport_by_bvp(cell, slope):
    at_membrane = _Channel(cell._replace(tafel_slope=slope), Method()).segments[0].state(np.zeros(1))[0, 0, 0]
    return slope * (at_membrane - math.log(cell.current_density))


@cache
def true_transport(current):
    return transport_by_bvp(cell_of({"operation.current_density": current}), SLOPE)


def true_voltage(current):
    return 0.9 - SLOPE * math.log(current / ACTIVITY) - current * TRUTH["hfr"] - true_transport(current)


@cache
def fitted_with(*voltages):
    """Jointly at CURRENTS, with the paper's model."""
    spectra, configs = [], []
    for seed, (current, voltage) in enumerate(zip(CURRENTS, voltages, strict=True)):
        settings = {"operation.current_density": current}
        spectra.append(spectrum_of(settings, 0.003, seed))
        configs.append(
            without_starts(TREE, settings | ({} if voltage is None else {"operation.cell_voltage": voltage}))
        )
    return eisfit.fit_joint(spectra, configs)


def holds(found, truth):
    return found.lower <= truth <= found.upper
