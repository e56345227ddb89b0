"""Which processes changed, and which of them the spectra cannot tell apart."""

import math
from collections.abc import Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.comparison.processes import GAS, PROCESSES
from eisfit.comparison.result import Cause, Change
from eisfit.physics.derived import TRANSPORT_PARTS
from eisfit.results.posterior import LOSS

Shifts = Mapping[Cause, Floats]  # of those whose change is not certain: the change, and then its loadings
_TRANSPORT = [
    process.row for process in PROCESSES if process.loss in [LOSS + name for name in TRANSPORT_PARTS]
]
# A cost alone makes a cause real only above these.
LEAST_COST = 5e-4  # V; no test stand would notice less
LEAK = 0.1  # of the largest transport cost: what a model without ribs books to the wrong process
TRADE_OFF = 0.4  # correlation from which either of two changes can stand in for the other
SUSPECT = 1.0  # standard errors, from which a change is worth naming as a guess
STRICTER = 5.0  # times less likely by chance than a single change must be, as several pairs are tried


class Either(NamedTuple):
    """One of two causes changed, or both."""

    first: Cause
    second: Cause


def find_causes(changes: Mapping[str, Change], costs: Mapping[str, Change]) -> tuple[Cause, ...]:
    """The real ones first, by their cost or else their ratio. What is off or fixed is left out."""
    largest, causes = max((abs(costs[row].difference) for row in _TRANSPORT if row in costs), default=0.0), []
    for process in PROCESSES:
        own, cost = changes.get(process.quantity or ""), costs.get(process.row)
        least = max(LEAST_COST, LEAK * largest * (process.row in _TRANSPORT))
        is_costly = bool(cost and cost.significant and abs(cost.difference) >= least)
        # A GDL's resistance follows the gas, and its cost tells whether it did more than that.
        follows_gas = GAS in costs and process.loss == LOSS + "gdl"
        is_real = (is_costly and bool(process.loss)) or bool(own and own.significant and not follows_gas)
        causes.append(Cause(process.title, own, changes.get(process.loss or ""), cost, is_real, process.row))
    return tuple(sorted(filter(_could_change, causes), key=_rank))


def _could_change(cause: Cause) -> bool:
    leading = cause.quantity or cause.cost
    return bool(leading and (leading.difference or not leading.fixed))


def _rank(cause: Cause) -> tuple[float, ...]:
    if not cause.significant:
        return (1.0,)
    cost = abs(cause.cost.difference) if cause.cost else 0.0
    return 0.0, -cost, -abs(math.log((cause.quantity and cause.quantity.ratio) or 1.0))


def _standardised(shifts: Shifts) -> dict[Cause, Floats]:
    return {cause: row / np.linalg.norm(row[1:]) for cause, row in shifts.items() if row[1:].any()}


def find_suspects(shifts: Shifts) -> list[Cause]:
    """The one that comes nearest to being real, and then up to two that it trades off against."""
    shifts = _standardised(shifts)
    first = max(shifts, key=lambda cause: abs(shifts[cause][0]), default=None)
    if first is None or abs(shifts[first][0]) < SUSPECT:
        return []
    ties = {cause: abs(row[1:] @ shifts[first][1:]) for cause, row in shifts.items() if cause is not first}
    return [first, *sorted((cause for cause in ties if ties[cause] > TRADE_OFF), key=lambda c: -ties[c])[:2]]


def find_confounded(shifts: Shifts, confidence: float) -> list[Either]:
    """Pairs of which neither changed for certain, though Wald's test rules out that both stayed."""
    found = []
    for (first, one), (second, other) in combinations(_standardised(shifts).items(), 2):
        a, b, correlation = float(one[0]), float(other[0]), float(one[1:] @ other[1:])
        squares = (a * a + b * b - 2.0 * correlation * a * b) / max(1.0 - correlation**2, 1e-9)
        if abs(correlation) > TRADE_OFF and math.exp(-0.5 * squares) < (1.0 - confidence) / STRICTER:
            found.append((squares, Either(first, second)))
    kept = list[Either]()
    for _, pair in sorted(found, key=lambda item: -item[0]):
        kept += [pair] if all(set(pair).isdisjoint(other) for other in kept) else []
    return kept
