"""Results as states along a column: each value of it against the reference, or the rates over all."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

from eisfit.base.errors import ConfigError, EisfitError, FitError, OutputError
from eisfit.base.notice import Notice, first_few
from eisfit.comparison.compare import REFITTED, compare_members
from eisfit.comparison.members import Member, members_of
from eisfit.comparison.mismatch import is_same_setting
from eisfit.comparison.rates import find_trend
from eisfit.comparison.result import Comparison, Trend
from eisfit.comparison.states import (
    State,
    fitted_as_one,
    geometry_of,
    in_one_campaign,
    other_columns,
    require_comparable,
    states_among,
)
from eisfit.comparison.table import Table
from eisfit.config.readings import STANDS_FOR
from eisfit.config.table_columns import key_and_unit
from eisfit.results.column import Column, columns_of, find_column, label_column
from eisfit.results.content import FitContent
from eisfit.results.operating import QUANTITY_OF_KEY
from eisfit.results.state import split

Group = list[list[State]]  # those of each value of the column, in its order


class Series:
    """What cannot be compared is told in `problems`, and costs only itself."""

    def __init__(
        self,
        results: Sequence[FitContent],
        by: str | Column,
        within: Sequence[str] = (),
        same_cell: bool | None = None,
    ) -> None:
        """Raises ConfigError."""
        self.notes, self.errors = list[str](), list[EisfitError]()
        self.errors += [
            OutputError(f"{one.name}: left out, as its fit failed.") for one in results if one.status != "ok"
        ]
        self.results = results = [one for one in results if one.status == "ok"]
        if not results:
            raise ConfigError(" ".join(["There are no results to compare.", *self.problems[:3]]))
        columns = columns_of(results)
        self.along = along = find_column(by, columns, "--by") if isinstance(by, str) else by
        self.apart = [find_column(name, columns, "--within") for name in within]
        if (key := key_and_unit(along.key)[0]) in ("operation.current_density", "operation.current"):
            raise ConfigError(
                f"States are compared current by current, so not by {by}. Give a column such as the age."
            )
        if along in self.apart:
            raise ConfigError(f"{by} is given to both --by and --within. Take it out of --within.")
        self.intended = (key, f"operation.{STANDS_FOR.get(key.partition('.')[2])}")
        self.notes += [along.remark] if along.remark else []
        if blank := [one.name for one, place in zip(results, along.places, strict=True) if place is None]:
            self.errors.append(ConfigError(f"Left out, as {along.key} is empty: {first_few(blank, 3)}."))
        states = self._states([i for i, place in enumerate(along.places) if place is not None], columns)
        others = other_columns(
            self._by_value(states), [c for c in columns if c is not along and c not in self.apart]
        )
        # States under another gas are no repeats.
        if conditions := [column for column in others if _is_another_gas(column)]:
            self.apart += conditions
            others = [column for column in others if column not in conditions]
            self.notes.append(f"States are compared within each {' and '.join(map(_name, conditions))}.")
        self.is_stored = in_one_campaign([results[i] for state in states for i in state])
        described = self._described(states, others, same_cell)
        firsts = {state.first: state for state in described}
        self.groups = [
            [[firsts[i] for i in value] for value in split(along.in_order(own), [along])]
            for own in sorted(
                split(firsts, self.apart), key=lambda own: [c.places[own[0]] or 0.0 for c in self.apart]
            )
        ]
        if lone := [group for group in self.groups if len(group) < 2]:
            self.groups = [group for group in self.groups if len(group) > 1]
            more = f", and {len(lone) - 1} more" * (len(lone) > 1)
            self.notes.append(f"Only one state, so nothing to compare: {self._place(lone[0][0][0])}{more}.")
        if not self.groups:
            raise ConfigError(" ".join([f"No two states differ in {along.key} alone.", *self.problems[:2]]))

    @property
    def problems(self) -> list[str]:
        return list(map(str, self.errors))

    def _states(self, indices: list[int], columns: list[Column]) -> list[list[int]]:
        """The spectra of a state start at different times, so for times it has that of its first."""
        along, others = self.along, [column for column in columns if column is not self.along]
        is_fitted = any(self.results[i].joint for i in indices)
        keys = self.apart if along.origin and is_fitted else [along, *self.apart]
        return [
            along.in_order(state)
            for own in split(indices, keys)
            for state in states_among(self.results, own, others)
        ]

    def _by_value(self, states: list[list[int]]) -> list[list[list[int]]]:
        firsts = {state[0]: state for state in states}
        return [[firsts[i] for i in own] for own in split(firsts, [self.along, *self.apart])]

    def _described(
        self, states: list[list[int]], others: list[Column], same_cell: bool | None
    ) -> list[State]:
        """Results that were fitted apart name no specimen, so the other columns and the geometry tell it."""
        labels = [column for column in (*self.apart, *others) if not column.is_setting]
        found = []
        for siblings in self._by_value(states):
            keys = [tuple(column.texts[state[0]] for column in labels) for state in siblings]
            likes = [tuple(column.places[state[0]] for column in others) for state in siblings]
            for state, key, like in zip(siblings, keys, likes, strict=True):
                own = [self.results[i] for i in state]
                specimen: Hashable = (key, geometry_of(own[0]))
                if self.is_stored and own[0].posterior:
                    specimen = own[0].posterior.specimen
                elif same_cell is not None or likes.count(like) > 1:
                    specimen = None if same_cell else state[0]
                # Where a campaign has given it little weight, a spectrum that went wrong costs only itself.
                usable = [one for one in own if one.usable] if self.is_stored else own
                found.append(State(usable or own, state[0], specimen, like))
        return found

    def _label(self, state: State) -> str:
        return " = ".join(filter(None, [_name(self.along), _text(self.along, state.first)]))

    def _within(self, state: State) -> dict[str, str]:
        return {_name(column): _text(column, state.first) for column in self.apart}

    def _place(self, state: State) -> str:
        return ", ".join(f"{name} = {value}" for name, value in self._within(state).items())

    def _fail(self, state: State, error: EisfitError) -> None:
        where = ", ".join(filter(None, [self._label(state), self._place(state)]))
        self.errors.append(type(error)(f"{where}: {error}") if self.along.key else error)

    @cached_property
    def tables(self) -> list[tuple[Table, list[list[Member]]]]:
        """For each group, with its members at each value. Results that were fitted apart are fitted
        together, once."""
        found = []
        for group in self.groups if self.is_stored else self._fitted(self.groups):
            if sum(map(bool, group)) < 2:
                continue
            states = [state for value in group for state in value]
            try:
                table = Table([state.results for state in states])
            except EisfitError as error:
                self._fail(states[-1], error)
                continue
            members = dict(zip((state.first for state in states), members_of(table, states), strict=True))
            for state in (state for state in states if not members[state.first]):
                self._fail(state, FitError("It has no current in common with the other states."))
            values = [[one for state in value if (one := members[state.first])] for value in group]
            found.append((table, list(filter(None, values))))
        return found

    def _fitted(self, groups: list[Group]) -> list[Group]:
        able = []
        for group in groups:
            for state in (state for value in group for state in value):
                try:
                    require_comparable(state.results, group[0][0].results)
                    able.append(state)
                except EisfitError as error:
                    self._fail(state, error)
        fitted = dict[int, State]()
        for state, found in zip(able, fitted_as_one(able) if len(able) > 1 else (), strict=False):
            if isinstance(found, EisfitError):
                self._fail(state, found)
            else:
                fitted[state.first] = found
        return [
            [[fitted[one.first] for one in value if one.first in fitted] for value in group]
            for group in groups
        ]

    def _noted(self) -> tuple[Notice, ...]:
        return () if self.is_stored else (REFITTED,)

    def comparisons(self, reference: str | None = None) -> Iterator[list[Comparison]]:
        """For each group. Raises ConfigError if no state has the value `reference`."""
        along, firsts = self.along, [own[0].first for group in self.groups for own in group]
        if reference is not None and not any(_is_at(along, i, reference) for i in firsts):
            values = first_few(list(dict.fromkeys(along.texts[i] for i in firsts)), 8)
            raise ConfigError(f"--reference {reference}: {along.key} is never that. Give one of {values}.")
        for table, sides in self.tables:
            able = (own for own in sides if reference is None or _is_at(along, own[0].state.first, reference))
            if (before := next(able, None)) is None:
                for own in sides[:1]:
                    lack = f"left out, as it has no state with {along.key} = {reference}."
                    self.errors.append(ConfigError(f"{self._place(own[0].state)}: {lack}"))
                continue
            found = []
            for after in (own for own in sides if own is not before):
                labels = (self._label(before[0].state), self._label(after[0].state))
                one = compare_members(
                    table, (before, after), labels, self.intended, self._within(after[0].state)
                )
                found.append(replace(one, notes=(*one.notes, *self._noted())))
            yield from [found] if found else ()

    def trends(self) -> Iterator[Trend]:
        """For each group. Raises ConfigError unless the column holds numbers or times."""
        if not self.along.is_numeric:
            raise ConfigError(
                f"Rates need numbers or times, but {self.along.key} holds labels. "
                f"{self.along.remark or 'Give a column such as the hours, or leave --rates out.'}"
            )
        for table, values in self.tables:
            if len(values) > 1:
                members = [one for own in values for one in own]
                found = find_trend(table, members, self.along, self.intended, self._within(members[0].state))
                yield replace(found, notes=self._noted())


def compare_two(
    before: Sequence[FitContent], after: Sequence[FitContent], labels: tuple[str, str], same_cell: bool | None
) -> Comparison:
    """Raises ConfigError, FitError or OutputError."""
    for label, side in zip(labels, (before, after), strict=True):
        if not side:
            raise ConfigError(f"The state {label} holds no results. Give one or more of its spectra.")
        if failed := [one.label for one in side if one.status != "ok" or one.config is None]:
            raise OutputError(f"{failed[0]}: its fit failed, so it cannot be compared. Leave it out.")
        columns, indices = columns_of(side), list(range(len(side)))
        states = states_among(side, indices, columns)
        specimens = {own.specimen if (own := side[state[0]].posterior) else None for state in states}
        if len(states) > 1 and not (in_one_campaign(side) and len(specimens) == len(states)):
            keys = [
                c.key
                for c in columns
                if len(split(indices, [c])) == len(split([s[0] for s in states], [c])) > 1
            ]
            raise ConfigError(
                f"{label} is more than one state{f', which differ in {first_few(keys, 3)}' * bool(keys)}. "
                "Give one state's results, or use compare --by."
            )
    # Copies, as one result may stand on both sides.
    sides = label_column("", [labels[0]] * len(before) + [labels[1]] * len(after), labels)
    series = Series([replace(one) for one in (*before, *after)], sides, same_cell=same_cell)
    for found in series.comparisons():
        return found[0]
    raise series.errors[-1]


def _is_another_gas(column: Column) -> bool:
    """Rather than the log of one that wanders."""
    if not (column.is_setting and key_and_unit(column.key)[0].startswith("operation.")):
        return False
    places, name = [place for place in column.places if place is not None], _name(column)
    return not is_same_setting(name, min(places), max(places))


def _is_at(column: Column, i: int, wanted: str) -> bool:
    """As it was typed in the table, as it is shown, or as a number."""
    texts = {column.texts[i], _text(column, i), _text(column, i).partition(" ")[0] * column.is_setting}
    if wanted.strip().casefold() in {text.casefold() for text in texts}:
        return True
    return column.is_numeric and _number(wanted) in {column.places[i], *map(_number, texts)} - {None}


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def _name(column: Column) -> str:
    return key_and_unit(column.key)[0].partition(".")[2] if column.is_setting else column.key


def _text(column: Column, i: int) -> str:
    if not column.is_setting or (place := column.places[i]) is None:
        return column.texts[i]
    return QUANTITY_OF_KEY[key_and_unit(column.key)[0]].text(place, 6)
