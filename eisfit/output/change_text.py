"""The cells and the remarks of the tables of changes, for a terminal and for the report."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from eisfit.base.notice import first_few
from eisfit.comparison.compare import REFITTED
from eisfit.comparison.numbers import Pace, Signed, millivolts, relative
from eisfit.comparison.processes import GAS, PROCESSES
from eisfit.comparison.result import TOTAL, Answer, Cause, Comparison, Trend
from eisfit.output.display import display_unit, significant

_SHORT = {
    "proton resistance": "protons",
    "CCL oxygen resistance": "CCL O2",
    "GDL oxygen resistance": "GDL",
    "Tafel slope": "Tafel",
    "capacitance": "capac.",
}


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


def _line(cause: Cause) -> Line:
    shown = cause.quantity or cause.loss
    assert shown
    unit, factor = display_unit(shown.name, shown.unit)
    before, after = (significant(factor * value, 3) for value in (shown.before, shown.after))
    unit = unit.replace("/decade", "/dec")
    if shown.name == GAS:  # it has a cost, but no value
        before = after = unit = ""
    return Line(
        cause.title, cause.significant, before, after, unit, relative(cause.quantity), millivolts(cause.cost)
    )


def lines_of(comparison: Comparison) -> list[Line]:
    return list(map(_line, comparison.causes))


def overview_of(series: Sequence[Comparison]) -> Overview:
    """A row for each comparison: the quantities in per cent, and the losses in millivolts."""
    causes = [{cause.title: cause.quantity for cause in one.causes if cause.quantity} for one in series]
    titles = [one.title for one in PROCESSES if any(one.title in own for own in causes)]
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
        *((_SHORT.get(title, title.split()[0]), "%") for title in titles),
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
    return re.sub(r"(?<=\d) (?=%|[muµ]V|A/cm)", space, sentence)


def legend(comparison: Answer) -> str:
    """What the values and the costs are of."""
    currents = list(dict.fromkeys(f"{current:.3g}" for current in comparison.current_densities))
    if len(currents) == 1:
        return f"At {currents[0]} A/cm2."
    return f"Means over {currents[0]} to {currents[-1]} A/cm2; costs at the highest."


def _label(answer: Answer) -> str:
    return answer.after + answer.place if isinstance(answer, Comparison) else answer.place[2:-1]


def rate_lines(trend: Trend) -> list[tuple[str, bool, str, str, Signed, Signed]]:
    """For each process: its title, whether its rate is real, its mean value and unit, its rate and its
    cost's."""
    pace, lines = Pace.over(max(trend.places) - min(trend.places), trend.per), []
    for process in PROCESSES:
        if (
            own := trend.rates.get(process.quantity or "") or trend.rates.get(process.row)
        ) and own.lower is not None:
            cost, (unit, factor) = trend.rates.get(process.row, own), display_unit(own.name, own.unit)
            share = pace.of_value(own) if own.name == process.quantity else Signed()
            paid = pace.of_volts(cost.cost_rate, cost.cost_lower, cost.cost_upper)
            mean = significant(factor * own.mean, 3) if own.mean and own.name != GAS else ""
            lines.append(
                (
                    process.title,
                    own.significant,
                    mean,
                    unit.replace("/decade", "/dec") * bool(mean),
                    share,
                    paid,
                )
            )
    return lines


def notices_of(series: Sequence[Answer], *, in_full: bool) -> list[tuple[str, str]]:
    """Levels and texts, the warnings last. Unless `in_full`, each kind once, as its last state has it."""
    kinds: dict[tuple[str, str, int], list[tuple[Answer, str]]] = {}
    for rank, one in enumerate(series):
        for notice in (*one.notes, *one.warnings):
            kinds.setdefault((notice.level, notice.code, rank * in_full * (notice != REFITTED)), []).append(
                (one, notice.message)
            )
    texts = []
    for (level, code, _), found in sorted(kinds.items(), key=lambda item: item[0][0]):
        (last, message), others = found[-1], list(dict.fromkeys(_label(one) for one, _ in found[:-1]))
        label = f"{_label(last)}: " * (len(series) > 1 or bool(last.within))
        also = f" Likewise {first_few(others, 2)}." * bool(others)
        is_general = code == REFITTED.code
        texts.append((level, f"{message if is_general else label + message + also} [{code}]"))
    return texts
