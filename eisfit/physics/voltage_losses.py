"""The losses of voltage, by switching the processes on in the order of `physics.losses`.

With u = η/b + ln(i* l_t) at the membrane, kinetics alone have u = ln J. Each process raises u further, and
its loss is that rise times the steady state's Tafel slope. None of this depends on the exchange current.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.physics.cell import Cell, Method
from eisfit.physics.derived import TRANSPORT_PARTS
from eisfit.physics.losses import STAGES, at_stages, current_densities, series_resistances
from eisfit.physics.series import SERIES_PARTS
from eisfit.physics.vector import SLOT

PARTS = (*SERIES_PARTS, *TRANSPORT_PARTS)


def voltage_losses(
    cell: Cell,
    method: Method,
    rows: Floats,
    slope_ratio: float | Floats = 1.0,
    nudged: int = 0,
    quick: Method | None = None,
) -> dict[str, Floats]:
    """PARTS, and `transport`, in V for each of `rows`; NaN for one without a steady state.

    `rows`, `nudged` and `quick` are as in `physics.losses.at_stages`, for a cell under load. `slope_ratio`
    is the steady state's Tafel slope over the row's own: one number, or one for each row.
    """
    steady = rows.copy()
    steady[:, SLOT["tafel_slope"]] *= slope_ratio
    totals = transport_up_to(cell, method, steady, nudged, STAGES, quick)
    parts = dict(zip(TRANSPORT_PARTS, np.diff(totals, axis=0, prepend=0.0), strict=True))
    return series_losses(rows) | parts | {"transport": totals[-1]}


def series_losses(rows: Floats) -> dict[str, Floats]:
    current, resistances = current_densities(rows), series_resistances(rows)
    return {part: current * resistances[part] for part in SERIES_PARTS}


def beside_kinetics(losses: Mapping[str, Floats]) -> Floats:
    return np.sum([losses[name] for name in (*SERIES_PARTS, "transport")], axis=0)


def transport_up_to(
    cell: Cell,
    method: Method,
    rows: Floats,
    nudged: int,
    stages: Sequence[Mapping[str, Any]],
    quick: Method | None = None,
) -> Floats:
    """(stages, rows): what each stage loses beyond the kinetics, at the rows' own Tafel slope."""
    u = at_stages(cell, method, rows, nudged, stages, quick=quick)
    return rows[:, SLOT["tafel_slope"]] * (u - np.log(current_densities(rows)))
