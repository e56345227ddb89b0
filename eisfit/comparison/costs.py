"""What the change of each process costs, with the others held.

The change of its loss would not do. The losses act on each other: a starved catalyst layer raises the GDL's
loss, though the GDL is the same. So the slope of the sum of the losses is integrated along the way from the
states' mean to each, by the values that drive that process (Aumann and Shapley, Values of Non-Atomic Games,
1974). The costs then add up. What one step of that integral leaves is the gas's if that differs, and is else
shared out.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.comparison.linear import Linear, centre_of
from eisfit.comparison.processes import GAS, PROCESSES
from eisfit.comparison.result import TOTAL
from eisfit.comparison.table import KINETIC, PER, Table
from eisfit.physics.gas import oxygen_diffusivity

_GAS = ("temperature", "pressure", "relative_humidity", "oxygen_fraction")
_GDL = "gdl_oxygen_resistance"
_ROWS = {process.row: i for i, process in enumerate(PROCESSES)}


def costs(
    table: Table, states: Sequence[Linear], gases: Sequence[Mapping[str, float]] | None
) -> list[Linear]:
    """For each state a row for each of PROCESSES, in V above the states' mean; NaN for one without a cost.

    `gases` are given where they differ.
    """
    if TOTAL not in table.row:
        return [Linear(np.full((len(PROCESSES), len(table.rooms)), np.nan), {})] * len(states)
    if gases:  # a GDL's resistance follows the gas, which is no change of the GDL
        factors = np.array([oxygen_diffusivity(*(gas[name] for name in _GAS)) for gas in gases])
        is_gdl = np.array([name == _GDL for name in table.names])
        states = [
            one.scaled(np.where(is_gdl, own, 1.0))
            for one, own in zip(states, factors / factors.mean(), strict=True)
        ]
        for one, own in zip(states, factors / factors.mean(), strict=True):
            one.values[table.row[PER + _GDL]] /= own
    centre = centre_of(states)
    return [_from_centre(table, one - centre, centre, one.best, bool(gases)) for one in states]


def _from_centre(table: Table, change: Linear, centre: Linear, own: Floats, gas_differs: bool) -> Linear:
    row, shape = table.row, (len(PROCESSES), len(table.names))
    by_change, by_level, has = np.zeros(shape), np.zeros(shape), np.zeros(len(PROCESSES), bool)
    for i, process in enumerate(PROCESSES):
        for name in (
            name
            for name in process.drivers
            if np.isfinite(centre.best[row.get(PER + name, row[TOTAL])]) and PER + name in row
        ):
            here, there = centre.best[row[PER + name]], own[row[PER + name]]
            # The geometric mean is exact for a loss in inverse proportion, and near for any other power.
            slope = np.sign(here) * np.sqrt(here * there) if here * there > 0.0 else 0.5 * (here + there)
            by_change[i, row[name]], has[i] = slope, True
            # A cost is a share of its loss, whatever level the value that drives it has.
            if (
                process.loss
                and min(level := centre.best[row[name]], loss := centre.best[row[process.loss]]) > 0.0
            ):
                cost = slope * change.best[row[name]]
                by_level[i, row[name]] -= cost / level
                by_level[i, row[process.loss]] += cost / loss
    levels = centre.mapped(by_level)
    found = change.mapped(by_change) + Linear(np.zeros_like(levels.values), levels.errors)
    rest = change.mapped(np.eye(shape[1])[[row[TOTAL]]]) - found.mapped(np.ones((1, shape[0])))
    if gas_differs:
        has[_ROWS[GAS]] = True
        found += rest.mapped(np.eye(shape[0])[:, [_ROWS[GAS]]])
    else:
        sizes = np.abs(found.values) + 1e-15 * has[:, None]
        found.values[:] += rest.values * sizes / np.maximum(sizes.sum(axis=0), 1e-300)
    if KINETIC in row:
        has[_ROWS[KINETIC]], pick = True, np.zeros(shape)
        pick[_ROWS[KINETIC], row[KINETIC]] = 1.0
        found += change.mapped(pick)
    found.values[~has] = np.nan
    return found
