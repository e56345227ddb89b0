"""How fast each value changes along a column: the slope of a straight line through the states.

Each specimen has its own level. The interval holds the posterior's errors and the states' scatter about the
line, with the usual scatter from day to day counting as two more states.
"""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from eisfit.base.arrays import Floats
from eisfit.base.errors import ConfigError
from eisfit.comparison import verdict
from eisfit.comparison.contrast import ends, student
from eisfit.comparison.linear import Linear, weighted_sum
from eisfit.comparison.members import Member, named_rows, with_costs
from eisfit.comparison.mismatch import mismatch_notices
from eisfit.comparison.numbers import Pace
from eisfit.comparison.processes import GAS, PROCESSES
from eisfit.comparison.result import Rate, Trend
from eisfit.comparison.table import KINETIC, VOLTAGE, Table
from eisfit.results.column import Column

DAY_TO_DAY, USUAL_DEGREES = 0.01, 2.0  # as a share of a value, and the states that it counts for


def _slope(
    table: Table, states: Sequence[Linear], along: Floats, known: Floats, usual: Floats, confidence: float
) -> Linear:
    """By `along`, with the columns of `known` fitted too."""
    inverse = np.linalg.pinv(known)
    along, values = (own - known @ (inverse @ own) for own in (along, np.array([one.best for one in states])))
    weights = along / (along @ along)
    squares = ((values - np.outer(along, weights @ values)) ** 2).sum(axis=0) + USUAL_DEGREES * usual**2
    degrees = len(along) - np.linalg.matrix_rank(known) - 1 + USUAL_DEGREES
    errors = student(degrees, confidence) * np.sqrt(squares / degrees * (weights @ weights))
    return weighted_sum(states, weights).with_own_errors(errors / table.quantile)


def _lines(members: Sequence[Member], places: Floats) -> Floats:
    """(states, lines): each specimen has its own, unless each was measured only once."""
    keys = [one.line for one in members]
    lines = np.array([[key == own for own in dict.fromkeys(keys)] for key in keys], float)
    return lines if any(np.ptp(places[line > 0.0]) for line in lines.T) else np.ones((len(keys), 1))


def _between_specimens(
    table: Table, states: Sequence[Linear], places: Floats, lines: Floats, confidence: float
) -> Floats:
    """What the scatter of their own slopes leaves in the mean one, in units of the table's quantile."""
    values, own = (
        np.array([one.best for one in states]),
        [line > 0.0 for line in lines.T if np.ptp(places[line > 0.0])],
    )
    if len(own) < 2:
        return np.zeros(values.shape[1])
    slopes = [(gap := places[line] - places[line].mean()) @ values[line] / (gap @ gap) for line in own]
    return (
        student(len(own) - 1.0 + USUAL_DEGREES, confidence)
        * np.std(slopes, axis=0, ddof=1)
        / np.sqrt(len(own))
        / table.quantile
    )


def find_trend(
    table: Table,
    members: Sequence[Member],
    column: Column,
    intended: Sequence[str],
    within: Mapping[str, str],
) -> Trend:
    """Raises ConfigError."""
    places = np.array([column.places[one.state.first] for one in members], float)
    if not np.ptp(places):
        raise ConfigError(f"A rate needs states at two values of {column.key}.")
    results = [one for member in members for one in member.state.results]
    confidence, (values, cost_rows) = results[0].statistics.confidence or 0.95, named_rows(table)
    # A state that lacks the stated current has no voltage there, so the others give its rate.
    has_voltage = [
        VOLTAGE in table.row and bool(np.isfinite(one.values.best[table.row[VOLTAGE]])) for one in members
    ]
    found, cost = _rates(table, members, places, confidence, values | cost_rows)
    if not all(has_voltage) and len(set(places[has_voltage])) > 1:
        some = [one for one, has in zip(members, has_voltage, strict=True) if has]
        measured, cost = _rates(table, some, places[has_voltage], confidence, values | cost_rows)
        found |= {name: measured[name] for name in measured if name == VOLTAGE or name.startswith("loss_")}
    rates = {name: _with_cost(one, cost.get(name)) for name, one in found.items()}
    rates |= {GAS: _with_cost(cost[GAS], cost[GAS])} if GAS in cost else {}
    first, last = (members[int(i)].at for i in (places.argmin(), places.argmax()))
    pairs = [(a[0], b[0]) for a, b in zip(first, last, strict=True) if a and b]
    specimens = len({one.state.specimen for one in members})
    notices = mismatch_notices(pairs, results, intended, specimens > 1)
    per = column.unit or (
        "h" if re.fullmatch("hours?|h", column.key, re.I) else column.key.rpartition(".")[2]
    )
    sentences = [
        *verdict.caveats([one.code for one in notices]),
        *verdict.trend(rates, table.currents[-1], Pace.over(float(np.ptp(places)), per)),
    ]
    if any(notice.code == "unusable-fit" for notice in notices):
        sentences = ["Do not use these rates: one of their fits is not to be used."]
    return Trend(
        column=column.key,
        per=per,
        rates=rates,
        verdict=tuple(sentences),
        places=tuple(places.tolist()),
        values={
            name: tuple(float(one.values.best[table.row[name]]) for one in members)
            for name in rates
            if name in table.row
        },
        specimens=specimens,
        current_densities=tuple(table.currents),
        confidence=confidence,
        results=tuple(tuple(one.name for one in member.state.results) for member in members),
        warnings=tuple(notice for notice in notices if notice.level == "warning"),
        within=within,
    )


def _with_cost(rate: Rate, cost: Rate | None) -> Rate:
    return rate._replace(cost_rate=cost.rate, cost_lower=cost.lower, cost_upper=cost.upper) if cost else rate


def _rates(
    table: Table,
    members: Sequence[Member],
    places: Floats,
    confidence: float,
    rows: Mapping[int, tuple[str, str]],
) -> tuple[dict[str, Rate], dict[str, Rate]]:
    """Of the values, and of the costs."""
    lines, size = _lines(members, places), len(table.names)
    states, level = with_costs(table, members, lines.argmax(axis=1).tolist())
    usual = DAY_TO_DAY * np.nan_to_num(level.best) * (level.deviations > 0.0)
    usual[[table.row[name] for name in (VOLTAGE, KINETIC) if name in table.row]] = (
        0.0  # the meter's error is that
    )
    slope = _slope(table, states, places, lines, usual, confidence)
    slope = slope.with_own_errors(_between_specimens(table, states, places, lines, confidence))
    (lower, upper), is_bent = ends(table, slope, level), np.zeros(len(usual), bool)
    if (
        len(set(places)) > 3
        and np.linalg.matrix_rank(known := np.column_stack([lines, places])) < len(places) - 1
    ):
        bend = _slope(table, states, (places - places.mean()) ** 2, known, usual, confidence)
        is_bent = np.prod(ends(table, bend), axis=0) > 0.0
    found = (dict[str, Rate](), dict[str, Rate]())
    for i, (name, unit) in rows.items():
        if np.isfinite([slope.best[i], lower[i], upper[i]]).all():
            is_free = bool(upper[i] > lower[i])
            found[i >= size][name] = Rate(
                name,
                unit,
                float(slope.best[i]),
                float(lower[i]) if is_free else None,
                float(upper[i]) if is_free else None,
                significant=bool(is_free and lower[i] * upper[i] > 0.0),
                mean=float(level.best[i]),
                steady=not is_bent[i],
            )
    return found[0], {process.row: found[1][process.row] for process in PROCESSES if process.row in found[1]}
