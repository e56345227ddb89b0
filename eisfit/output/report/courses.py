"""What a campaign opens with: its states along the column, with their rates or their groups' means."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from eisfit.comparison.compare import Member
from eisfit.comparison.numbers import Pace, Signed
from eisfit.comparison.processes import PROCESSES
from eisfit.comparison.result import RATE_COLUMNS, TOTAL, Change, Trend
from eisfit.comparison.table import VOLTAGE
from eisfit.config.vocabulary import names_a_specimen
from eisfit.output.change_text import legend, rate_lines
from eisfit.output.display import display_unit, significant, with_symbols
from eisfit.output.report.campaign import Course
from eisfit.output.report.changes import notices_in, typeset
from eisfit.output.report.columns import Column
from eisfit.output.report.entries import LOOSE, MEASURED, Headings
from eisfit.output.report.fit_plots import rounded
from eisfit.output.report.states import OF_PROCESSES
from eisfit.output.report.table import Cell, Head, Line, Table
from eisfit.output.safe_text import printable
from eisfit.output.tables import csv_lines

BAND_POINTS = 17
_AT_ONE_CURRENT = (VOLTAGE, TOTAL)
Side = tuple[
    list[int], dict[str, float], int
]  # a group's fits, its means by name, and how many repeats it has


def describe_courses(
    courses: Sequence[Course],
    states: Sequence[dict[str, Any]],
    places: Mapping[str, int],
    headings: Headings,
    columns: Sequence[Column],
) -> list[dict[str, Any]]:
    """Those that have rates, and then those with repeats. `places` has the index of each fit, by its name."""
    state_of = {index: rank for rank, state in enumerate(states) for index in state["members"]}
    found = []
    for course in (one for one in courses if one.trend or max(map(len, one.sides)) > 1):
        if not (answer := course.trend or next(iter(course.comparisons), None)):
            continue
        firsts = [places[one.state.results[0].name] for one in course.members]
        fits = [places[one.name] for member in course.members for one in member.state.results]
        entries = (
            one
            for i in firsts
            for one in states[state_of[i]]["entries"]
            if one.status not in ("fixed", LOOSE)
        )
        given = {headings.all[one.heading].name: one.heading for one in entries}
        given |= {VOLTAGE: given[MEASURED]} if MEASURED in given else {}
        charted = {name: given[name] for name in (*_AT_ONE_CURRENT, *OF_PROCESSES) if name in given}
        groups = _groups(course, places) if course.is_of_groups and max(map(len, course.sides)) > 1 else {}
        trend, at = course.trend if answer.usable else None, f" at {course.table.currents[-1]:.3g} A/cm²"
        charts = {
            "fits": fits,
            "place": printable(answer.place[2:-1]),
            "states": [state_of[first] for first in firsts],
            "specimens": _specimens(course.members, firsts, columns),
            "groups": [own for own, *_ in groups.values()],
            "quantities": [
                {"heading": index, "at": at * (name in _AT_ONE_CURRENT)}
                | {"means": [_shown(course, name, means.get(name)) for _, means, _ in groups.values()]}
                | {"line": _line(trend, name) if trend else None}
                for name, index in charted.items()
            ],
        }
        heads = {
            name: Head(headings.all[i].title, headings.all[i].unit + at * (name in _AT_ONE_CURRENT))
            for name, i in charted.items()
        }
        title = (
            answer.title
            if course.trend
            else f"{'Groups' if groups else 'States'} by {_column(course)}{answer.place}"
        )
        found.append(
            {
                "title": printable(title),
                "usable": answer.usable,
                "answer": course.trend and typeset(*course.trend.verdict),
                "notices": notices_in(course.trend) if course.trend else [],
                "rates": trend and _rates(trend, fits),
                "groups": groups and _group_table(course, groups, heads),
                "charts": charts,
            }
        )
    return sorted(found, key=lambda one: not one["answer"])


def _column(course: Course) -> str:
    return course.comparisons[0].before.partition(" = ")[0]


def _specimens(members: Sequence[Member], firsts: Sequence[int], columns: Sequence[Column]) -> list[str]:
    """The name of each one's: from a column that tells just them apart, or else a number."""
    numbers = dict[object, str]()
    ranks = [numbers.setdefault(one.state.specimen, f"cell {len(numbers) + 1}") for one in members]
    for column in sorted(columns, key=lambda one: not names_a_specimen(one.key)):
        texts = [column.texts[first] for first in firsts]
        if not column.is_setting and len(set(zip(texts, ranks, strict=True))) == len(set(texts)) == len(
            numbers
        ):
            return [f"{column.key} {text}" for text in texts]
    return ranks


def _shown(course: Course, name: str, value: float | None) -> float | None:
    return value and rounded([display_unit(name, course.table.units[name])[1] * value])[0]


def _groups(course: Course, places: Mapping[str, int]) -> dict[str, Side]:
    """By their labels, with the means that the comparisons set against each other."""
    found = dict[str, Side]()
    for one in (one for one in course.comparisons if one.usable):
        changes: Mapping[str, Change] = one.changes
        for side, (label, field) in enumerate(((one.before, "before"), (one.after, "after"))):
            means = {name: getattr(change, field) for name, change in changes.items()}
            found.setdefault(label, ([places[name] for name in one.results[side]], means, one.repeats[side]))
    return found


def _group_table(course: Course, groups: Mapping[str, Side], heads: Mapping[str, Head]) -> Table:
    lines = []
    for label, (fits, means, count) in groups.items():
        values, title = [_shown(course, name, means.get(name)) for name in heads], label.partition(" = ")[2]
        cells = [Cell("" if one is None else significant(one, 3), order=one) for one in values]
        saved = csv_lines([[title, count, *values]])
        lines.append(Line(printable(title), fits, [Cell(str(count), order=count), *cells], saved))
    first = [Head(printable(_column(course)), is_key=True), Head("Repeats")]
    titles = [one.title + f" ({one.unit})" * bool(one.unit) for one in (*first, *heads.values())]
    note = f"Each group's mean. {typeset(legend(course.comparisons[0]).replace('costs', 'millivolts'))}"
    return Table([*first, *heads.values()], lines, csv_lines([titles]), [(note, "")], is_clickable=False)


def _pace(trend: Trend) -> Pace:
    return Pace.over(max(trend.places) - min(trend.places), printable(trend.per))


def _rates(trend: Trend, fits: list[int]) -> Table:
    """Its lines come and go together, so the saved file is one piece: that of `compare --rates`."""
    pace, level, lines = _pace(trend), f"{100.0 * trend.confidence:g} % interval", []
    costs = {one.title: own for one in PROCESSES if (own := trend.rates.get(one.row))}
    for title, is_real, mean, unit, share, cost in rate_lines(trend):
        paid = costs.get(title)
        is_costly = is_real and paid and (paid.cost_lower or 0.0) * (paid.cost_upper or 0.0) > 0.0
        cells = [Cell(mean), Cell(with_symbols(unit), style="interval")]
        cells += [*_signed_cells(share, is_real), *_signed_cells(cost, bool(is_costly))]
        lines.append(Line(title, fits, cells, "", "" if is_real else "quiet"))
    heads = [Head("Process", is_key=True), Head("Mean"), Head(""), Head("Rate", pace.share), Head("", level)]
    heads += [Head("Cost", typeset(pace.volts)), Head("", level)]
    saved = csv_lines([RATE_COLUMNS, *(list(row.values()) for row in trend.rows())])
    note = f"A rate is a share of the mean. {typeset(legend(trend))}"
    return Table(heads, lines, saved, [(note, "")], is_clickable=False)


def _signed_cells(one: Signed, is_real: bool) -> list[Cell]:
    order = float(one.value) if one.value else None
    return [
        Cell(one.value, style="real" * bool(is_real and one.value), order=order),
        Cell(one.interval, style="interval"),
    ]


def _line(trend: Trend, name: str) -> dict[str, Any] | None:
    """At even steps from the first value to the last. As about any straight line that is fitted, the band's
    arm is the slope's times √((x − mean x)² + variance of x)."""
    rate = trend.rates.get(name)
    if rate is None or rate.lower is None or rate.upper is None:
        return None
    values, pace = np.array(trend.values[name]), _pace(trend)
    xs = np.array(trend.places)[np.isfinite(values)]
    gaps = np.linspace(xs.min(), xs.max(), BAND_POINTS) - xs.mean()
    line, reach = np.nanmean(values) + rate.rate * gaps, np.hypot(gaps, xs.std())
    steeper = 0.5 + 0.5 * gaps / reach  # the share that a steeper line has in the upper edge
    above, below = rate.upper - rate.rate, rate.rate - rate.lower
    edges = (
        line - reach * (steeper * below + (1 - steeper) * above),
        line + reach * (steeper * above + (1 - steeper) * below),
    )
    shown, unit = (
        (pace.of_volts(*rate[2:5]), pace.volts)
        if name in _AT_ONE_CURRENT
        else (pace.of_value(rate), pace.share)
    )
    words = f"{shown.value} {typeset(unit)} ({shown.interval})" if shown.value else ""
    return {
        "band": [rounded(display_unit(name, rate.unit)[1] * one) for one in (line, *edges)],
        "is_real": rate.significant,
        "words": f"{'Real' if rate.significant else 'No clear trend'}: {words}"
        + (", not steady" if rate.significant and not rate.steady else ""),
    }
