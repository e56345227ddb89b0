"""What a campaign opens with: its states along the column, with their rates or their groups' means."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from eisfit.comparison.result import Comparison
from eisfit.config.vocabulary import names_a_specimen
from eisfit.output.change_text import legend
from eisfit.output.display import display_unit, significant
from eisfit.output.plots.labels import with_unit
from eisfit.output.report.campaign import Course
from eisfit.output.report.changes import notices_in, typeset
from eisfit.output.report.columns import Column
from eisfit.output.report.entries import LOOSE, Headings, short
from eisfit.output.report.rates import rate_line, rate_table
from eisfit.output.report.states import AT_ONE_CURRENT, OF_PROCESSES
from eisfit.output.report.table import Cell, Head, Line, Table
from eisfit.output.safe_text import printable
from eisfit.output.tables import csv_lines


class Group(NamedTuple):
    fits: list[int]
    repeats: int
    means: dict[str, float]  # by name, in the units that are shown


@dataclass(frozen=True)
class Courses:
    states: Sequence[dict[str, Any]]  # as in states.py
    places: Mapping[str, int]  # the index of each fit, by its name
    headings: Headings
    columns: Sequence[Column]

    def described(self, courses: Sequence[Course]) -> list[dict[str, Any]]:
        """Those that have rates, and then those with repeats."""
        able = [one for one in courses if one.comparisons and (one.trend or one.has_repeats)]
        ranks = {index: rank for rank, state in enumerate(self.states) for index in state["members"]}
        return [self._course(one, ranks) for one in sorted(able, key=lambda one: not one.trend)]

    def _course(self, course: Course, ranks: Mapping[int, int]) -> dict[str, Any]:
        each = [[self.places[one.name] for one in member.state.results] for member in course.members]
        fits, states = [index for own in each for index in own], [ranks[own[0]] for own in each]
        first, trend, charted = course.comparisons[0], course.trend, self._charted(states)
        groups = self._groups(course) if course.is_of_groups and course.has_repeats else {}
        column, at = first.before.partition(" = ")[0], f" at {course.table.currents[-1]:.3g} A/cm²"
        sound, quantities, heads = trend if trend and trend.usable else None, [], {}
        for name, index in charted.items():
            heading, where = self.headings.all[index], at * (name in AT_ONE_CURRENT)
            heads[name] = Head(heading.title, heading.unit + where)
            means, line = [one.means.get(name) for one in groups.values()], sound and rate_line(sound, name)
            quantities.append({"heading": index, "at": where, "means": means, "line": line})
        title = trend.title if trend else f"{'Groups' if groups else 'States'} by {column}{first.place}"
        return {
            "title": printable(title),
            "answer": trend and typeset(*trend.verdict),
            "notices": notices_in(trend) if trend else [],
            "rates": sound and rate_table(sound, fits),
            "groups": groups and _group_table(printable(column), groups, heads, first),
            "charts": {
                "fits": fits,
                "place": printable(first.place[2:-1]),
                "states": states,
                "specimens": self._specimens(course, [own[0] for own in each]),
                "groups": [one.fits for one in groups.values()],
                "quantities": quantities,
            },
        }

    def _charted(self, states: Sequence[int]) -> dict[str, int]:
        """The heading of each row of a comparison, unless that is fixed or loosely known throughout."""
        entries = (one for rank in states for key in ("entries", "at_top") for one in self.states[rank][key])
        known = {one.heading for one in entries if one.status not in ("fixed", LOOSE)}
        given = {self.headings.all[index].name: index for index in known}
        names = AT_ONE_CURRENT | {name: name for name in OF_PROCESSES}
        return {row: given[name] for row, name in names.items() if name in given}

    def _specimens(self, course: Course, firsts: Sequence[int]) -> list[str]:
        """The name of each member's: from a column that tells just them apart, or else a number."""
        numbers = dict[object, str]()
        names = [numbers.setdefault(one.state.specimen, f"cell {len(numbers) + 1}") for one in course.members]
        for column in sorted(self.columns, key=lambda one: not names_a_specimen(one.key)):
            texts = [column.texts[first] for first in firsts]
            pairs = set(zip(texts, names, strict=True))
            if not column.is_setting and len(pairs) == len(set(texts)) == len(numbers):
                return [f"{column.key} {text}" for text in texts]
        return names

    def _groups(self, course: Course) -> dict[str, Group]:
        """By their labels, with the means that the comparisons set against each other."""
        found = dict[str, Group]()
        for one in (one for one in course.comparisons if one.usable):
            for side, field in enumerate(("before", "after")):
                means = {
                    name: short(display_unit(name, change.unit)[1] * getattr(change, field))
                    for name, change in one.changes.items()
                }
                group = Group([self.places[name] for name in one.results[side]], one.repeats[side], means)
                found.setdefault(getattr(one, field).partition(" = ")[2], group)
        return found


def _group_table(
    column: str, groups: Mapping[str, Group], heads: Mapping[str, Head], of: Comparison
) -> Table:
    lines, every = [], [Head(column, is_key=True), Head("Repeats"), *heads.values()]
    for label, group in groups.items():
        values = [group.repeats, *map(group.means.get, heads)]
        cells = [Cell("" if one is None else significant(one, 3), order=one) for one in values]
        lines.append(Line(printable(label), group.fits, cells, csv_lines([[label, *values]])))
    note = typeset("Each group's mean.", legend(of).replace("costs", "millivolts"))
    titles = csv_lines([[with_unit(one.title, one.unit) for one in every]])
    return Table(every, lines, titles, [(note, "")], is_clickable=False)
