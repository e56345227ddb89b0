"""The comparison of two sets of states: one with one, or groups of repeats."""

from collections.abc import Collection, Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from eisfit.base.arrays import Floats, rms
from eisfit.base.notice import Notice, first_few
from eisfit.comparison import verdict
from eisfit.comparison.causes import find_causes, find_confounded, find_suspects
from eisfit.comparison.contrast import changes, student
from eisfit.comparison.costs import costs
from eisfit.comparison.linear import Linear, mean
from eisfit.comparison.mismatch import mismatch_notices
from eisfit.comparison.processes import GAS, PROCESSES
from eisfit.comparison.result import Comparison
from eisfit.comparison.states import State
from eisfit.comparison.table import PER, Table
from eisfit.comparison.unexplained import gap_of, unexplained_notices
from eisfit.physics.trend import same_gas
from eisfit.results.content import FitContent
from eisfit.results.posterior import LOSS

REFITTED = Notice(
    "fitted-together",
    "These results were fitted apart, so they were fitted again as one campaign, and may differ from the "
    "stored values. Fit with --series or --specimen to store these.",
    "note",
)


class Member(NamedTuple):
    """A state within a `Table`."""

    state: State
    at: list[list[FitContent]]  # its results at each of the table's currents
    left_out: list[FitContent]
    values: Linear

    @property
    def line(self) -> Hashable:
        """Equal for the states of one specimen that differ in the compared column alone."""
        return self.state.specimen, self.state.like


def members_of(table: Table, states: Sequence[State]) -> list[Member | None]:
    """None for a state that has none of the table's currents."""
    rows = zip(states, table.at, table.left_out, table.states, strict=True)
    return [Member(state, at, left_out, values) if values else None for state, at, left_out, values in rows]


def with_costs(
    table: Table, members: Sequence[Member], lines: Sequence[Hashable]
) -> tuple[list[Linear], Linear]:
    """Each one's rows, followed by those of its costs; and for each row, the level that it is a share of.

    Costs count from the mean of the members with the same entry in `lines`.
    """
    gases = [next(own for own in reversed(one.at) if own)[0].operating_point for one in members]
    values, paid, groups = [one.values for one in members], dict[int, Linear](), dict[Hashable, list[int]]()
    for i, line in enumerate(lines):
        groups.setdefault(line, []).append(i)
    gas_differs = any(not same_gas(gases[i], gases[own[0]]) for own in groups.values() for i in own)
    for own in groups.values():
        paid |= zip(
            own,
            costs(table, [values[i] for i in own], [gases[i] for i in own] if gas_differs else None),
            strict=True,
        )
    size, count = len(table.names), len(PROCESSES)
    rows, below = np.eye(size + count, size), np.eye(size + count, count, -size)
    levels = rows.copy()
    for i, process in enumerate(PROCESSES):
        if process.drivers and process.loss in table.row:
            levels[size + i, table.row[process.loss]] = 1.0
    each = [own.mapped(rows) + paid[i].mapped(below) for i, own in enumerate(values)]
    return each, mean(values).mapped(levels)


def named_rows(table: Table) -> tuple[dict[int, tuple[str, str]], dict[int, tuple[str, str]]]:
    """The names and units of the rows of `with_costs`: of the values, and of the costs by their rows."""
    values = {
        i: (name, unit) for i, (name, unit) in enumerate(table.units.items()) if not name.startswith(PER)
    }
    return values, {len(table.names) + i: (process.row, "V") for i, process in enumerate(PROCESSES)}


class _Repeats(NamedTuple):
    before: Linear
    after: Linear
    scatter: Floats  # between the repeats, as a share of each value; NaN where that is not positive
    counts: tuple[int, int]
    of_specimens: bool


def _means(values: Sequence[Linear], keys: Sequence[Hashable]) -> dict[Hashable, Linear]:
    groups = dict[Hashable, list[Linear]]()
    for one, key in zip(values, keys, strict=True):
        groups.setdefault(key, []).append(one)
    return {key: mean(own) for key, own in groups.items()}


def _over_repeats(
    table: Table, sides: Sequence[Sequence[Member]], values: Sequence[Sequence[Linear]], confidence: float
) -> _Repeats:
    """The means of both sides, with the error that the scatter between their repeats leaves in them.

    Repeats are specimens, or else states. Where the same ones are on both sides, their changes scatter.
    """
    of_specimens = len({one.state.specimen for side in sides for one in side}) > 1
    units = [_means(own, [one.line for one in side]) for side, own in zip(sides, values, strict=True)]
    is_paired = len(pairs := [key for key in units[0] if key in units[1]]) > 1
    if is_paired:
        cells = [key[0] if len({k[0] for k in pairs}) > 1 else key for key in pairs]  # type: ignore[index]
        units = [_means([own[key] for key in pairs], cells) for own in units]
    else:
        by_specimen = len({one.state.specimen for side in sides for one in side}) > 2
        keys = [[one.state.specimen if by_specimen else k for k, one in enumerate(side)] for side in sides]
        units = [_means(own, key) for own, key in zip(values, keys, strict=True)]
    means, counts = [mean(list(own.values())) for own in units], (len(units[0]), len(units[1]))
    degrees = counts[0] - 1 if is_paired else sum(counts) - 2
    if degrees < 1:
        return _Repeats(means[0], means[1], np.full(len(means[0].best), np.nan), counts, of_specimens)
    # Values scatter by a share of their size, and costs by millivolts.
    is_share = (np.array([one.best for one in means]) > 0.0).all(axis=0) & (
        np.arange(len(means[0].best)) < len(table.names)
    )
    scales = [np.where(is_share, one.best, 1.0) for one in means]
    gaps = [
        (np.array([one.best for one in own.values()]) - centre.best) / scale
        for own, centre, scale in zip(units, means, scales, strict=True)
    ]
    squares = (
        ((gaps[1] - gaps[0]) ** 2).sum(axis=0) / 2.0 if is_paired else (np.concatenate(gaps) ** 2).sum(axis=0)
    )
    scatter, widening = np.sqrt(squares / degrees), student(degrees, confidence) / table.quantile
    before, after = (
        centre.with_own_errors(widening * scatter * scale / np.sqrt(count))
        for centre, scale, count in zip(means, scales, counts, strict=True)
    )
    return _Repeats(before, after, np.where(is_share, scatter, np.nan), counts, of_specimens)


def compare_members(
    table: Table,
    sides: tuple[Sequence[Member], Sequence[Member]],
    labels: tuple[str, str],
    intended: Collection[str] = (),
    within: Mapping[str, str] | None = None,
) -> Comparison:
    """`intended` are the config keys in which the sides are meant to differ."""
    keys = [[one.line for one in side] for side in sides]
    paired = set(keys[0]) & set(keys[1]) if len(set(keys[0]) & set(keys[1])) > 1 else set()
    lines = [key if key in paired else None for own in keys for key in own]
    (each, level), split = with_costs(table, [*sides[0], *sides[1]], lines), len(sides[0])
    confidence = sides[0][0].state.results[0].statistics.confidence or 0.95
    before, after, scatter, counts, of_specimens = _over_repeats(
        table, sides, (each[:split], each[split:]), confidence
    )
    values, cost_rows = named_rows(table)
    found, paid = (changes(table, rows, before, after, level) for rows in (values, cost_rows))
    found |= {GAS: paid[GAS]} if GAS in paid else {}
    causes, difference = find_causes(found, paid), after - before
    with np.errstate(all="ignore"):
        shift = after.scaled(1.0 / after.best) - before.scaled(1.0 / before.best)
    shifts = {
        cause: np.append(np.log(cause.quantity.ratio), shift.row(table.row[cause.quantity.name]))
        if cause.quantity.ratio
        else np.append(cause.quantity.difference, difference.row(table.row[cause.quantity.name]))
        for cause in causes
        if cause.quantity and not cause.significant and counts == (1, 1)
    }
    pairs = [(a[0], b[0]) for a, b in zip(sides[0][0].at, sides[1][0].at, strict=True) if a and b]
    gaps = [gap for pair in pairs if (gap := gap_of(*pair))]
    results = [one for side in sides for member in side for one in member.state.results]
    notices = [*mismatch_notices(pairs, results, intended, of_specimens), *_currents_notices(table, sides)]
    notices += unexplained_notices(gaps) if counts == (1, 1) else []
    moved, left = (rms(np.array([gap[:2][part] for gap in gaps] or [0.0])) for part in (0, 1))
    scatters = {
        name: float(scatter[i])
        for i, (name, _) in values.items()
        if name in found and np.isfinite(scatter[i])
    }
    sentences = [
        *verdict.caveats([notice.code for notice in notices]),
        *verdict.headline(causes, find_confounded(shifts, confidence), find_suspects(shifts), moved),
        *verdict.balance(found, table.currents[-1]),
        *verdict.asides(found, causes),
        *verdict.repeats(counts, of_specimens, scatters, causes),
    ]
    if any(notice.code == "unusable-fit" for notice in notices):
        sentences = ["Do not use this comparison: one of its fits is not to be used."]
    short = {name.removeprefix(LOSS): change for name, change in found.items()}
    return Comparison(
        *labels,
        changes=found | {name: change for name, change in short.items() if name not in found},
        causes=causes,
        verdict=tuple(sentences),
        current_densities=tuple(table.currents),
        confidence=confidence,
        same_cell=not of_specimens,
        repeats=counts,
        scatter=scatters,
        spectral_change=moved,
        unexplained=left,
        results=tuple(tuple(one.name for member in side for one in member.state.results) for side in sides),
        warnings=tuple(notice for notice in notices if notice.level == "warning"),
        notes=tuple(notice for notice in notices if notice.level == "note"),
        within=within or {},
    )


def _currents_notices(table: Table, sides: Sequence[Sequence[Member]]) -> list[Notice]:
    members, notices = [one for side in sides for one in side], []
    if names := [result.name for one in members for result in one.left_out]:
        notices.append(
            Notice(
                "unpaired", f"Left out for lack of a partner at its current: {first_few(names, 3)}.", "note"
            )
        )
    if lacking := {
        f"{j:.3g}" for one in members for j, own in zip(table.currents, one.at, strict=True) if not own
    }:
        message = (
            f"A state has no spectrum at {', '.join(sorted(lacking))} A/cm2. Its values there follow from "
            "its nearest current, and it has no voltage there."
        )
        notices.append(Notice("current-carried-over", message, "note"))
    return notices
