"""The columns as the report shows them, and those that it chooses for its axes, colours and menus."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median
from typing import TypeVar

from eisfit.base.paths import natural_order
from eisfit.config.readings import VOLTAGE_KEYS
from eisfit.config.table_columns import key_and_unit
from eisfit.output.display import with_symbols
from eisfit.output.plots.labels import shown_unit, title_of, with_unit
from eisfit.results import column as data
from eisfit.results.operating import CURRENT_DENSITY, QUANTITY_OF_KEY, same_current

Item = TypeVar("Item")
MOST_GROUPS = 7  # that the page colours by without being asked
MOST_PROMINENT = 4  # that the table shows beside the values
MOST_MENUS, MOST_IN_MENU = 6, 60  # of the filter
_AGE = re.compile(r"\b(hours?|h|time|date|age|days?|cycles?)\b", re.I)  # what a series most often runs along


@dataclass(frozen=True)
class Column:
    """`texts` and `places` have one entry for each result."""

    key: str
    name: str  # in the table, above `unit`
    title: str  # of an axis, with the unit of `places`
    texts: list[str]
    places: list[float | None]  # the value, or the rank of the text
    is_numeric: bool
    remark: str = ""
    unit: str = ""  # of `texts`, where they have none of their own
    is_setting: bool = False  # a physical quantity of the config, and not a label
    is_date: bool = False  # so that its `places`, in hours, do not name it

    @property
    def distinct(self) -> int:
        return len(set(self.places) - {None})

    @property
    def is_current(self) -> bool:
        return key_and_unit(self.key)[0] == CURRENT_DENSITY


def shown(column: data.Column) -> Column:
    """With titles, and in the units that people use."""
    key, heading_unit = key_and_unit(column.key)
    if not column.is_setting:
        unit = f"h since {column.origin}" if column.origin else with_symbols(column.unit)
        title = with_unit(column.key, unit * (column.unit != heading_unit))
        cells = (column.texts, column.places, column.is_numeric)
        return Column(column.key, column.key, title, *cells, column.remark, is_date=bool(column.origin))
    unit, factor = shown_unit(QUANTITY_OF_KEY[key].name, column.unit)
    places = [None if place is None else float(f"{factor * place:.12g}") for place in column.places]
    texts = [text if at is None else f"{at:g}" for text, at in zip(column.texts, places, strict=True)]
    name = title_of(key.partition(".")[2])
    return Column(column.key, name, with_unit(name, unit), texts, places, True, unit=unit, is_setting=True)


def label_column(heading: str, texts: list[str]) -> Column:
    return shown(data.label_column(heading, texts, sorted(set(texts), key=natural_order)))


def loads(currents: Sequence[float | None]) -> list[str]:
    """For each fit, the current density that stands for all those that count as the same."""
    groups: list[list[float]] = []
    for current in sorted(filter(None, currents)):
        if not groups or not same_current(groups[-1][0], current):
            groups.append([])
        groups[-1].append(current)
    names: dict[float, str] = {}
    for group in groups:
        names |= dict.fromkeys(group, f"{median(group):.3g}")
    return [names[current] if current else "" for current in currents]


def spread(items: Sequence[Item], most: int) -> list[Item]:
    """So many of them, evenly from the first to the last."""
    count = min(most, len(items))
    return [items[round(rank * (len(items) - 1) / max(count - 1, 1))] for rank in range(count)]


def first_choice(columns: list[Column], against: str | None) -> tuple[int, int | None]:
    """The indices of the columns that the trends first show along x and as colours."""
    indices = range(len(columns))
    if against is None:
        x = max(indices, key=lambda i: _promise(columns[i]))
    else:
        keys = [column.key for column in columns]
        x = keys.index(data.find_heading(against, keys, "--against"))
    # The last column is the name, which sets every fit apart anyway.
    groups = [i for i in indices[:-1] if i != x and _sorts_into(columns[i], MOST_GROUPS)]
    groups.sort(key=lambda i: not columns[i].is_current)  # values move with it, so it is never mixed
    return x, next((i for i in groups if columns[i].distinct < len(columns[i].places)), None)


def _sorts_into(column: Column, most: float) -> bool:
    """Whether it tells the fits apart, with at most so many values. A voltage is an outcome, so never."""
    return 1 < column.distinct <= most and not column.key.lower().startswith(VOLTAGE_KEYS)


def may_tell_states(column: Column) -> bool:
    return _sorts_into(column, math.inf) and not column.key.startswith("operation.current")


def is_age(column: Column) -> bool:
    return column.is_numeric and (column.is_date or bool(_AGE.search(column.key.replace("_", " "))))


def _promise(column: Column) -> tuple[bool, bool, bool, bool, int]:
    is_series = is_age(column) and column.distinct > 2
    return _sorts_into(column, math.inf), column.is_numeric, is_series, not column.is_date, column.distinct


def series_column(columns: list[Column]) -> str | None:
    """The likeliest along which to compare states, as typed in a command."""
    able = list(filter(may_tell_states, columns))
    key = max(able, key=_promise).key if able else None
    return key and (f'"{key}"' if " " in key else key)


def prominent(columns: list[Column], x: int, group: int | None) -> list[int]:
    """The indices of those that stand beside the values: the current, the chosen, and a few that differ."""
    wanted = [i for i, one in enumerate(columns) if i in (x, group) or one.is_current]
    others = [i for i, one in enumerate(columns) if i not in wanted and _sorts_into(one, math.inf)]
    return sorted([*wanted, *others][:MOST_PROMINENT])


def filters(columns: list[Column]) -> list[int]:
    """The indices of those that get a menu of their values: settings first, then those with few values."""
    able = [i for i, one in enumerate(columns) if _sorts_into(one, MOST_IN_MENU)]
    return sorted(sorted(able, key=lambda i: (not columns[i].is_setting, columns[i].distinct))[:MOST_MENUS])
