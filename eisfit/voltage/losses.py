"""The losses of voltage, by switching the processes on in the order of `physics.losses`.

With u = η/b + ln(i* l_t) at the membrane, kinetics alone have u = ln J. Each process raises u further, and
its loss is that rise times the steady state's Tafel slope. None of this depends on the exchange current.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from eisfit.arrays import Floats
from eisfit.physics.cell import Cell, Method
from eisfit.physics.losses import CATHODE_PARTS, STAGES, at_stage, current_densities
from eisfit.physics.vector import SLOT

# The relaxation is no loss of its own: it is part of why the steady state's slope is the smaller one.
SERIES_PARTS = {"hfr": "hfr", "anode": "anode_resistance"}
TRANSPORT_PARTS = CATHODE_PARTS[1:]
PARTS = (*SERIES_PARTS, *TRANSPORT_PARTS)


def voltage_losses(
    cell: Cell, method: Method, rows: Floats, slope_ratio: float | Floats = 1.0, nudged: int = 0
) -> dict[str, Floats]:
    """PARTS, and `transport`, in V for each of `rows`; NaN for one without a steady state.

    `rows` and `nudged` are as in `physics.losses.at_stage`, for a cell under load. `slope_ratio` is the
    steady state's Tafel slope over the row's own: one number, or one for each row.
    """
    steady = rows.copy()
    steady[:, SLOT["tafel_slope"]] *= slope_ratio
    totals = transport_up_to(cell, method, steady, nudged, STAGES)
    parts = dict(zip(TRANSPORT_PARTS, np.diff(totals, axis=0, prepend=0.0), strict=True))
    return series_losses(rows) | parts | {"transport": totals[-1]}


def series_losses(rows: Floats) -> dict[str, Floats]:
    current = current_densities(rows)
    return {part: current * rows[:, SLOT[name]] for part, name in SERIES_PARTS.items()}


def transport_up_to(
    cell: Cell, method: Method, rows: Floats, nudged: int, stages: Sequence[Mapping[str, Any]]
) -> Floats:
    """(stages, rows): what each stage loses beyond the kinetics, at the rows' own Tafel slope."""
    u = np.array([at_stage(cell, method, rows, nudged, stage)[1] for stage in stages])
    return rows[:, SLOT["tafel_slope"]] * (u - np.log(current_densities(rows)))
