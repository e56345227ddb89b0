"""The comparison of two sets of states: one with one, or groups of repeats."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from eisfit.base.arrays import rms
from eisfit.base.notice import Notice, first_few
from eisfit.comparison import verdict
from eisfit.comparison.causes import find_causes, find_confounded, find_suspects
from eisfit.comparison.contrast import changes
from eisfit.comparison.members import Member, named_rows, with_costs
from eisfit.comparison.mismatch import mismatch_notices
from eisfit.comparison.processes import GAS
from eisfit.comparison.repeats import over_repeats
from eisfit.comparison.result import Comparison
from eisfit.comparison.table import Table
from eisfit.comparison.unexplained import gap_of, unexplained_notices
from eisfit.results.posterior import LOSS

REFITTED = Notice(
    "fitted-together",
    "These results were fitted apart, so they were fitted again as one campaign, and may differ from the "
    "stored values. Fit with --series or --specimen to store these.",
    "note",
)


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
    before, after, scatter, counts, of_specimens = over_repeats(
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
    moved, left = map(rms, np.transpose([(gap.change, gap.unexplained) for gap in gaps] or [(0.0, 0.0)]))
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
