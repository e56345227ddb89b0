"""The processes that a verdict speaks of, and those that the spectra cannot tell apart."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np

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
TRADE_OFF = 0.4  # correlation from which either of two changes can stand in for the other
STRICTER = 5.0  # times less likely by chance than a single change must be, as several pairs are tried


class Either(NamedTuple):
    """One of two causes changed, or both."""

    first: Cause
    second: Cause


def find_causes(changes: Mapping[str, Change]) -> tuple[Cause, ...]:
    """The real ones first, by their cost or else their ratio. What is off or fixed is left out."""
    causes = []
    for title, (quantity, part) in PROCESSES.items():
        loss = changes.get(f"{LOSS}{part}")
        cost = changes.get(f"{COST}{part}") if part in MADE_BY else loss
        causes.append(Cause(title, changes.get(quantity or ""), loss, cost))
    return tuple(sorted(filter(_could_change, causes), key=_rank))


def _could_change(cause: Cause) -> bool:
    leading = cause.quantity or cause.cost
    return bool(leading and (leading.difference or not leading.fixed))


def _rank(cause: Cause) -> tuple[float, ...]:
    if not cause.significant:
        return (1.0,)
    cost = abs(cause.cost.difference) if cause.cost else 0.0
    return 0.0, -cost, -abs(math.log((cause.quantity and cause.quantity.ratio) or 1.0))


def find_confounded(
    causes: Sequence[Cause], estimates: Mapping[str, Estimate], confidence: float
) -> list[Either]:
    """Pairs of which neither changed for certain, though Wald's test rules out that both stayed."""
    shifts = {
        cause: estimates[cause.quantity.name].shift
        for cause in causes
        if not cause.significant and cause.quantity and not cause.quantity.fixed
    }
    found = []
    for first, second in combinations(shifts, 2):
        rows = np.array([shifts[first], shifts[second]])
        if not (errors := np.linalg.norm(rows[:, 1:], axis=1)).all():
            continue
        (a, b), correlation = rows[:, 0] / errors, float(rows[0, 1:] @ rows[1, 1:] / errors.prod())
        squares = (a * a + b * b - 2.0 * correlation * a * b) / max(1.0 - correlation**2, 1e-9)
        if abs(correlation) > TRADE_OFF and math.exp(-0.5 * squares) < (1.0 - confidence) / STRICTER:
            found.append((squares, Either(first, second)))
    kept = list[Either]()
    for _, pair in sorted(found, key=lambda item: -item[0]):
        kept += [pair] if all(set(pair).isdisjoint(other) for other in kept) else []
    return kept
