"""The parameters and derived quantities of both states at one minimum, each as a mean over the currents."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.comparison.intervals import Estimate
from eisfit.comparison.linear import Linearised
from eisfit.comparison.pairing import Pair
from eisfit.config.quantities import QUANTITIES
from eisfit.physics.derived import UNITS, derived_values
from eisfit.results.intercepts import intercept_results

LAYER = "ccl_and_film_resistance"  # the two make one loss, and spectra hardly tell them apart
ONE_SIGMA = 0.6827
# Below this current something else looks like the layer's oxygen transport, so a mean leaves it out.
_LEAST_CURRENTS = dict.fromkeys(
    ("ccl_oxygen_diffusivity", "ccl_oxygen_resistance", "film_resistance", "oxygen_resistance", LAYER),
    QUANTITIES["ccl_oxygen_diffusivity"].least_current,
)


def model_estimates(spectra: Sequence[Linearised]) -> dict[str, Estimate]:
    tables = [{name: (unit, one.row(table)) for name, unit, table in _tables(one)} for one in spectra]
    currents, found = [one.cell.current_density for one in spectra], {}
    for name, (unit, _) in (item for table in reversed(tables) for item in table.items()):
        having = [i for i in range(0, len(tables), 2) if name in tables[i] and name in tables[i + 1]]
        telling = [i for i in having if currents[i] >= _LEAST_CURRENTS.get(name, 0.0)] or having
        if telling and name not in found:
            states = [
                _mean(name, np.array([tables[i + state][name][1] for i in telling])) for state in (0, 1)
            ]
            found[name] = Estimate(unit, np.array(states))
    return found


def _mean(name: str, rows: Floats) -> Floats:
    """Geometric, as a joint fit pools; but not of what may be 0."""
    if (name in QUANTITIES and QUANTITIES[name].may_be_zero) or (rows[:, 0] <= 0.0).any():
        return rows.mean(axis=0)
    return math.exp(np.log(rows[:, 0]).mean()) * (rows / rows[:, :1]).mean(axis=0)


def _tables(one: Linearised) -> Iterator[tuple[str, str, Floats]]:
    config = one.spectrum.config
    for name, setting in config.reported.items():
        if name in one.names:
            yield name, setting.quantity.unit, one.free_values[:, one.names.index(name)]
        elif setting.value is not None and not (config.why_unused(name) and config.is_blocking):
            yield name, setting.quantity.unit, np.full(len(one.free_values), setting.value)
    cells = list(map(one.cell_at, one.free_values))
    derived = list(map(derived_values, cells))
    for name in derived[0]:
        yield name, UNITS[name], np.array([row[name] for row in derived])
    if not config.is_blocking:
        layer = np.array([row["ccl_oxygen_resistance"] for row in derived])
        yield LAYER, UNITS["oxygen_resistance"], layer + [cell.film_resistance for cell in cells]


def intercept_estimates(pair: Pair, drift: float) -> dict[str, Estimate]:
    """The intercepts, which need no model. `drift` is a sweep's smooth error as a share of |Z|."""
    each = [intercept_results(one.points, ONE_SIGMA, under_load=not one.config.is_blocking) for one in pair]
    found = {}
    for name, first in each[0].items():
        rows = [
            (one.value, math.hypot(0.5 * (one.upper - one.lower), drift * one.value))
            for one in (first, each[1][name])
            if one.value is not None and one.lower is not None and one.upper is not None
        ]
        if len(rows) == len(pair):
            values, errors = np.transpose(rows)
            found[name] = Estimate(first.unit, np.column_stack([values, np.diag(errors)]))
    return found
