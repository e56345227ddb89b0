"""The processes that a verdict speaks of, and those that the spectra cannot tell apart."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.comparison.costs import MADE_BY
from eisfit.comparison.estimates import LAYER
from eisfit.comparison.intervals import Estimate
from eisfit.comparison.result import COST, LOSS, Cause, Change

# By title: the quantity, and the loss that it makes.
PROCESSES = {
    "kinetic loss": (None, "kinetic"),
    "HFR": ("hfr", "hfr"),
    "proton resistance": ("proton_resistance", "proton_transport"),
    "CCL oxygen resistance": (LAYER, "ccl_oxygen_transport"),
    "GDL oxygen resistance": ("gdl_oxygen_resistance", "gdl"),
    "channel loss": (None, "channel"),
    "anode resistance": ("anode_resistance", "anode"),
    "Tafel slope": ("tafel_slope_per_decade", None),
    "capacitance": ("capacitance", None),
}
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


def find_causes(changes: Mapping[str, Change]) -> tuple[Cause, ...]:
    """The real ones first, by their cost or else their ratio. What is off or fixed is left out."""
    transport = [abs(one.difference) for name, one in changes.items() if name.startswith(COST)]
    causes, least = [], max(LEAST_COST, LEAK * max(transport, default=0.0))
    for title, (quantity, part) in PROCESSES.items():
        loss = changes.get(f"{LOSS}{part}")
        cost = changes.get(f"{COST}{part}") if part in MADE_BY else loss
        own = changes.get(quantity or "")
        costs = (
            cost and cost.significant and abs(cost.difference) >= (least if part in MADE_BY else LEAST_COST)
        )
        causes.append(Cause(title, own, loss, cost, bool(costs or (own and own.significant))))
    return tuple(sorted(filter(_could_change, causes), key=_rank))


def _could_change(cause: Cause) -> bool:
    leading = cause.quantity or cause.cost
    return bool(leading and (leading.difference or not leading.fixed))


def _rank(cause: Cause) -> tuple[float, ...]:
    if not cause.significant:
        return (1.0,)
    cost = abs(cause.cost.difference) if cause.cost else 0.0
    return 0.0, -cost, -abs(math.log((cause.quantity and cause.quantity.ratio) or 1.0))


def _shifts(causes: Sequence[Cause], estimates: Mapping[str, Estimate]) -> dict[Cause, Floats]:
    """Of those whose change is not certain, in standard errors."""
    rows = {
        cause: estimates[cause.quantity.name].shift
        for cause in causes
        if not cause.significant and cause.quantity
    }
    return {cause: row / np.linalg.norm(row[1:]) for cause, row in rows.items() if row[1:].any()}


def find_suspects(causes: Sequence[Cause], estimates: Mapping[str, Estimate]) -> list[Cause]:
    """The one that comes nearest to being real, and then up to two that it trades off against."""
    shifts = _shifts(causes, estimates)
    first = max(shifts, key=lambda cause: abs(shifts[cause][0]), default=None)
    if first is None or abs(shifts[first][0]) < SUSPECT:
        return []
    ties = {cause: abs(row[1:] @ shifts[first][1:]) for cause, row in shifts.items() if cause is not first}
    return [first, *sorted((cause for cause in ties if ties[cause] > TRADE_OFF), key=lambda c: -ties[c])[:2]]


def find_confounded(
    causes: Sequence[Cause], estimates: Mapping[str, Estimate], confidence: float
) -> list[Either]:
    """Pairs of which neither changed for certain, though Wald's test rules out that both stayed."""
    found = []
    for (first, one), (second, other) in combinations(_shifts(causes, estimates).items(), 2):
        a, b, correlation = float(one[0]), float(other[0]), float(one[1:] @ other[1:])
        squares = (a * a + b * b - 2.0 * correlation * a * b) / max(1.0 - correlation**2, 1e-9)
        if abs(correlation) > TRADE_OFF and math.exp(-0.5 * squares) < (1.0 - confidence) / STRICTER:
            found.append((squares, Either(first, second)))
    kept = list[Either]()
    for _, pair in sorted(found, key=lambda item: -item[0]):
        kept += [pair] if all(set(pair).isdisjoint(other) for other in kept) else []
    return kept
