"""Changes for people: in per cent and millivolts, with no more digits than are known."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from eisfit.base.notice import first_few
from eisfit.comparison.result import TOTAL, Cause, Change, Comparison
from eisfit.output.display import Shown, display_unit, significant

OPEN = 100.0  # a ratio beyond which an interval has no end worth a number
WHOLE_CELL = 1.2  # V: likewise, as no cell has more to lose
_SHORT = {
    "proton resistance": "protons",
    "CCL oxygen resistance": "CCL O2",
    "GDL oxygen resistance": "GDL",
    "anode resistance": "anode",
    "Tafel slope": "Tafel",
    "capacitance": "capac.",
}


class Signed(NamedTuple):
    value: str = ""
    interval: str = ""


class Line(NamedTuple):
    title: str
    significant: bool
    before: str
    after: str
    unit: str
    percent: Signed
    cost: Signed


class Overview(NamedTuple):
    """Of a series. A cell has its text, and whether that change is real."""

    column: str  # that tells the states apart
    states: list[str]  # their values in it
    headings: list[tuple[str, str]]  # each with its unit
    rows: list[list[tuple[str, bool]]]


def _signed(value: float, lower: float | None, upper: float | None) -> Signed:
    """With a decimal where the interval is narrow, or where an end would else be rounded to 0."""
    if lower is None or upper is None:
        return Signed(_rounded(value, 1), "fixed")
    is_narrow = upper - lower < (8.0 if abs(value) < 10.0 else 1.5)
    decimals = int(is_narrow or (lower * upper > 0.0 and min(abs(lower), abs(upper)) < 0.5))
    low, high = (_rounded(end, decimals) if math.isfinite(end) else "" for end in (lower, upper))
    return Signed(_rounded(value, decimals), Shown("", low, high, "").interval or "any")


def _rounded(number: float, decimals: int) -> str:
    text = f"{number:+.{decimals}f}"
    return text if float(text) else text[1:]


def relative(change: Change | None) -> Signed:
    """In per cent."""
    if change is None or change.ratio is None:
        return Signed()
    upper = math.inf if (change.upper or 0.0) > OPEN else change.upper
    lower, upper = (None if end is None else 100.0 * (end - 1.0) for end in (change.lower, upper))
    return _signed(100.0 * (change.ratio - 1.0), lower, upper)


def millivolts(change: Change | None) -> Signed:
    if change is None:
        return Signed()
    lower, upper = (
        None if end is None else 1e3 * end if abs(end) < WHOLE_CELL else math.copysign(math.inf, end)
        for end in (change.difference_lower, change.difference_upper)
    )
    return _signed(1e3 * change.difference, lower, upper)


def _line(cause: Cause) -> Line:
    shown = cause.quantity or cause.loss
    assert shown
    unit, factor = display_unit(shown.name, shown.unit)
    before, after = (significant(factor * value, 3) for value in (shown.before, shown.after))
    unit = unit.replace("/decade", "/dec")
    return Line(
        cause.title, cause.significant, before, after, unit, relative(cause.quantity), millivolts(cause.cost)
    )


def lines_of(comparison: Comparison) -> list[Line]:
    return list(map(_line, comparison.causes))


def overview_of(series: Sequence[Comparison]) -> Overview:
    """A row for each comparison: the quantities in per cent, and the losses in millivolts."""
    causes = [{cause.title: cause.quantity for cause in one.causes if cause.quantity} for one in series]
    titles = [title for title in ("HFR", *_SHORT) if any(title in own for own in causes)]
    losses = {TOTAL: "cost", "loss_kinetic": "kinetic"}
    losses = {name: title for name, title in losses.items() if any(name in one.changes for one in series)}
    rows = [
        [
            *((relative(c := own.get(title)).value, bool(c and c.significant)) for title in titles),
            *((millivolts(c := one.changes.get(name)).value, bool(c and c.significant)) for name in losses),
        ]
        for one, own in zip(series, causes, strict=True)
    ]
    headings = [
        *((_SHORT.get(title, title), "%") for title in titles),
        *((title, "mV") for title in losses.values()),
    ]
    column, equals, _ = series[0].before.partition(" = ")
    states = [one.after.removeprefix(column + equals) for one in series]
    blank = [("", False)] * len(headings)
    return Overview(
        column,
        states,
        headings,
        [row if one.usable else blank for one, row in zip(series, rows, strict=True)],
    )


def tied(sentence: str, space: str) -> str:
    """With another space between each number and its unit, so that they stay on one line."""
    return re.sub(r"(?<=\d) (?=%|mV|A/cm)", space, sentence)


def legend(comparison: Comparison) -> str:
    """What the values and the costs are of."""
    currents = list(dict.fromkeys(f"{current:.3g}" for current in comparison.current_densities))
    if len(currents) == 1:
        return f"At {currents[0]} A/cm2."
    return f"Means over {currents[0]} to {currents[-1]} A/cm2; mV at the highest."


def notices_of(series: Sequence[Comparison], *, in_full: bool) -> list[tuple[str, str]]:
    """Levels and texts, the warnings last. Unless `in_full`, each kind once, as its last state has it."""
    kinds: dict[tuple[str, str, int], list[tuple[Comparison, str]]] = {}
    for rank, one in enumerate(series):
        for notice in (*one.notes, *one.warnings):
            kinds.setdefault((notice.level, notice.code, rank * in_full), []).append((one, notice.message))
    texts = []
    for (level, code, _), found in sorted(kinds.items(), key=lambda item: item[0][0]):
        (last, message), others = found[-1], list(dict.fromkeys(one.after for one, _ in found[:-1]))
        label = f"{last.after}{last.place}: " * (len(series) > 1 or bool(last.within))
        also = f" Likewise {first_few(others, 2)}." * bool(others)
        texts.append((level, f"{label}{message}{also} [{code}]"))
    return texts
