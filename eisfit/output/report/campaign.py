"""The results as states along one column, compared as `eisfit compare` compares them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from eisfit.base.errors import ConfigError
from eisfit.base.notice import Notice
from eisfit.comparison.members import Member
from eisfit.comparison.result import Comparison, Trend
from eisfit.comparison.series import Series
from eisfit.comparison.states import in_one_campaign
from eisfit.comparison.table import Table
from eisfit.config.vocabulary import names_a_specimen
from eisfit.output.report.columns import Column, is_age, may_tell_states, shown
from eisfit.results.column import columns_of
from eisfit.results.content import FitContent
from eisfit.results.state import fitted_together, split

MOST_PROBLEMS = 3
# What a fit says of its own values and misfit, and so what a new fit of the same points says anew.
_JUDGED_ANEW = (
    *("undetermined", "at-bound", "prior-conflict", "implausible-value", "large-term", "free-parameter"),
    *("alternative-solution", "starts-disagree", "systematic-residuals", "model-mismatch", "voltage-misfit"),
    *("sharing-worse", "varies-with-current", "profile-supported", "profile-not-supported"),
)


class Course(NamedTuple):
    """The states that agree in all but the column, and what follows from them."""

    table: Table
    sides: list[list[Member]]  # those at each value of the column
    comparisons: list[Comparison]
    trend: Trend | None

    @property
    def members(self) -> list[Member]:
        return [one for side in self.sides for one in side]

    @property
    def has_repeats(self) -> bool:
        return max(map(len, self.sides)) > 1

    @property
    def is_of_groups(self) -> bool:
        """Each specimen has one value of the column, as it has one recipe."""
        each = [{one.state.specimen for one in side} for side in self.sides]
        return sum(map(len, each)) == len(set().union(*each))


class Campaign(NamedTuple):
    key: str = ""  # of the column
    courses: Sequence[Course] = ()
    remarks: Sequence[str] = ()  # what was not compared, and why
    refitted: Sequence[FitContent] = ()  # these take the place of results that were fitted apart


def compared(
    results: Sequence[FitContent], against: str | None, reference: str | None, within: Sequence[str]
) -> Campaign:
    """A report is also drawn against columns along which nothing can be compared, and then says why."""
    results, is_asked = [one for one in results if one.status == "ok"], reference is not None or within
    if (against := against or _plain_column(results)) in (None, "name"):  # the page's own makes no states
        if is_asked:
            raise ConfigError("--reference and --within need --against COLUMN, such as the hours.")
        return Campaign()
    try:
        series = Series(results, against or "", within)
        starts = {own[0].results[0][0]: own for own in series.comparisons(reference)}
    except ConfigError as error:
        if is_asked:
            raise
        return Campaign(remarks=[f"Nothing was compared. {error}"])
    column, stored = shown(series.along), {one.name: one for one in results}
    trends = {one.results[0][0]: one for one in series.trends()} if column.is_numeric else {}
    courses = []
    for table, sides in (pair for pair in series.tables if len(pair[1]) > 1):
        firsts = [side[0].state.results[0].name for side in sides]
        course = Course(table, sides, [one for name in firsts for one in starts.get(name, ())], None)
        courses.append(course._replace(trend=trends.get(firsts[0])) if _has_rates(course, column) else course)
    members = [] if series.is_stored else [one for course in courses for one in course.members]
    refitted = [_in_place_of(stored[one.name], one) for member in members for one in member.state.results]
    problems, more = series.problems[:MOST_PROBLEMS], len(series.problems) - MOST_PROBLEMS
    problems += [f"There are {more} more such remarks, which eisfit compare lists."] * (more > 0)
    return Campaign(column.key, courses, [*series.notes, *problems], refitted)


def _has_rates(course: Course, column: Column) -> bool:
    """Two values have only a change, and a recipe's or a cell's number is no measure."""
    if column.is_setting:  # a rate along a fraction is for each 1, where the page has per cent
        return len(course.sides) > 2 and column.unit != "%"
    is_measure = not course.is_of_groups or is_age(column) or column.title != column.key
    return len(course.sides) > 2 and is_measure and not names_a_specimen(column.key)


def _plain_column(results: Sequence[FitContent]) -> str | None:
    """Of a campaign: the one that a specimen's states run along, or else that which groups the specimens."""
    if not results or not in_one_campaign(results):
        return None
    states, specimens = fitted_together(results), dict[object, list[int]]()
    for first, *_ in states:
        specimens.setdefault((own := results[first].posterior) and own.specimen, []).append(first)
    firsts = [state[0] for state in states]
    able = [
        column
        for column in columns_of(results)
        if may_tell_states(shown(column)) and all(len(split(state, [column])) == 1 for state in states)
        if any(len(split(own, [column])) > 1 for own in specimens.values())
        or len(split(firsts, [column])) < len(specimens) == len(states)
    ]
    ages = [one for one in able if is_age(shown(one))]
    ages = [one for one in ages if not one.origin] or ages  # a date logs the hours beside it
    if ages and len(split(firsts, ages)) == len(split(firsts, ages[:1])):
        return ages[0].key
    able = [one for one in able if one.distinct < len(states)] or able  # rather than a name for each state
    return able[0].key if len(able) == 1 else None


def _in_place_of(old: FitContent, new: FitContent) -> FitContent:
    """With what only the first fit can tell: how the file was read, and what the config left out."""

    def joined(before: Sequence[Notice], after: Sequence[Notice]) -> tuple[Notice, ...]:
        outdated = {*_JUDGED_ANEW, *(one.code for one in after)}
        return (*(one for one in before if one.code not in outdated), *after)

    warnings, notes = joined(old.warnings, new.warnings), joined(old.notes, new.notes)
    return replace(new, warnings=warnings, notes=notes, defaults=old.defaults)
