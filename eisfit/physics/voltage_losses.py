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
from eisfit.physics.kernel.model import Model, cathodes_of
from eisfit.physics.losses import STAGES, current_densities, series_resistances
from eisfit.physics.matrix_model import compiled_model
from eisfit.physics.series import SERIES_PARTS
from eisfit.physics.vector import SLOT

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
    current, resistances = current_densities(rows), series_resistances(rows)
    return {part: current * resistances[part] for part in SERIES_PARTS}


def transport_up_to(
    cell: Cell, method: Method, rows: Floats, nudged: int, stages: Sequence[Mapping[str, Any]]
) -> Floats:
    """(stages, rows): what each stage loses beyond the kinetics, at the rows' own Tafel slope."""
    u, previous = np.empty((len(stages), len(rows))), None
    models: dict[float, Model] = {}  # only the channel decides how a stage is solved
    for i, stage in enumerate(stages):
        own, supply = rows.copy(), stage.get("stoichiometry", cell.stoichiometry)
        for name, value in stage.items():
            own[:, SLOT[name]] = value
        if supply not in models:
            models[supply] = compiled_model(cell._replace(**stage), method, np.zeros(1))
        is_idle = previous is not None and np.array_equal(own, previous)  # its process is off
        u[i], previous = u[i - 1] if is_idle else cathodes_of(models[supply], own, nudged)[1], own
    return rows[:, SLOT["tafel_slope"]] * (u - np.log(current_densities(rows)))
