"""What the results can be plotted against: their conditions, and the settings in which they differ."""

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from eisfit.base.errors import ConfigError
from eisfit.base.ordering import column_numbers, column_order, natural_order, split_measure
from eisfit.config.quantities import Quantity
from eisfit.config.readings import VOLTAGE_KEYS
from eisfit.config.table_columns import cell_value, key_and_unit
from eisfit.config.units import COMMON_UNITS, parse_quantity
from eisfit.output.display import condition_text, with_symbols
from eisfit.output.plots.labels import shown_unit, title_of, with_unit
from eisfit.results.content import FitContent
from eisfit.results.operating import CURRENT_DENSITY, QUANTITY_OF_KEY, Settings

MOST_GROUPS = 7  # that the page colours by without being asked
MOST_PROMINENT = 4  # that the table shows beside the values
MOST_MENUS, MOST_IN_MENU = 6, 60  # of the filter
_AGE = re.compile(r"\b(hours?|h|time|date|age|days?|cycles?)\b", re.I)  # what a series most often runs along
_FAMILIES = COMMON_UNITS | {"h": {"s": 1.0 / 3600.0, "min": 1.0 / 60.0, "d": 24.0}}
Rows = Sequence[int | None]  # each result's row in the conditions table, where it is known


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

    @property
    def distinct(self) -> int:
        return len(set(self.places) - {None})


def typed_conditions(result: FitContent) -> dict[str, str]:
    return {heading: condition_text(cell) for heading, cell in result.conditions.items()}


def find_columns(conditions: list[dict[str, str]], settings: list[Settings], rows: Rows) -> list[Column]:
    headings = dict.fromkeys(heading for row in conditions for heading in row)
    columns = [
        _condition_column(heading, [row.get(heading, "") for row in conditions], settings, rows)
        for heading in headings
    ]
    applied = {key_and_unit(heading)[0] for heading in headings}
    for key in dict.fromkeys(key for row in settings for key in row):
        differs = len({row[key] for row in settings if key in row}) > 1
        if key not in applied and (differs or key == CURRENT_DENSITY):
            texts = [f"{row[key]:g}" if key in row else "" for row in settings]
            blank = [""] * len(settings)
            columns.append(_condition_column(key, blank if key in QUANTITY_OF_KEY else texts, settings, rows))
    return columns


def _condition_column(heading: str, texts: list[str], settings: list[Settings], rows: Rows) -> Column:
    if quantity := QUANTITY_OF_KEY.get(key_and_unit(heading)[0]):
        return _quantity_column(heading, quantity, texts, settings)
    # A few words such as "n/a" are gaps, but other text with digits, such as a date, is a label.
    measures = [text for text in texts if re.search(r"\d", text)]
    readings = column_numbers(measures)
    # Of "1.250" the usual reading holds, but "1,250" is as often one number as the other.
    is_unclear = len(readings) > 1 and any("," in text for text in measures)
    if not readings or is_unclear or 2 * len(measures) <= sum(map(bool, texts)):
        return _ordered_column(heading, texts, rows)
    if not (common := _common_unit({split_measure(text)[1] for text in measures})):
        remark = f"The cells of {heading} are not all in one unit, so they are shown as labels, not to scale."
        return label_column(heading, texts, remark=remark)
    (unit, factors), numbers = common, readings[0]
    places = [_place(numbers[t] * factors[split_measure(t)[1]]) if t in numbers else None for t in texts]
    remark = f"The points in {heading} are read as decimal points." * bool(column_order(measures).doubt)
    return Column(heading, heading, with_unit(heading, with_symbols(unit)), texts, places, True, remark)


def _ordered_column(heading: str, texts: list[str], rows: Rows) -> Column:
    is_known = None not in rows
    by_row = sorted(range(len(texts)), key=lambda index: rows[index] or 0) if is_known else range(len(texts))
    order = column_order(texts[index] for index in by_row)
    kept = "the order of the conditions table" if is_known else "the order of the results' names"
    remark = order.doubt and (
        f"The cells of {heading} do not tell {order.doubt}, so they keep {kept}. "
        "Write dates as 2024-01-31, and numbers without thousands separators."
    )
    return label_column(heading, texts, order.cells, remark)


def _common_unit(units: set[str]) -> tuple[str, dict[str, float]] | None:
    """A unit for all, and the factor to it from each. A bare number among others could be in any."""
    if len(units) == 1:
        return min(units), {min(units): 1.0}
    for unit, others in _FAMILIES.items():
        factors = {unit: 1.0, **others}
        factors |= {with_symbols(name): factor for name, factor in factors.items()}
        if "" not in units and units <= factors.keys():
            return unit, factors
    return None


def _quantity_column(heading: str, quantity: Quantity, typed: list[str], settings: list[Settings]) -> Column:
    """The values that the fits used. Where a result has none, its cell is read as a fit would read it."""
    key, heading_unit = key_and_unit(heading)
    unit, factor = shown_unit(quantity.name, quantity.unit)
    texts, places = [], []
    for text, row in zip(typed, settings, strict=True):
        value = row.get(key, math.nan)
        if text and key not in row:
            with suppress(ValueError):
                value = parse_quantity(cell_value(text, heading_unit), quantity)
        texts.append(text if math.isnan(value) else f"{factor * value:g}")
        places.append(_place(factor * value))
    name = title_of(key.partition(".")[2])
    return Column(heading, name, with_unit(name, unit), texts, places, True, unit=unit, is_setting=True)


def _place(value: float) -> float | None:
    """Rounded, so that 450 mA and 0.45 A fall into one group."""
    return float(f"{value:.12g}") if math.isfinite(value) else None


def label_column(heading: str, texts: list[str], ordered: Sequence[str] = (), remark: str = "") -> Column:
    ordered = ordered or sorted(set(texts) - {""}, key=natural_order)
    ranks = {text: float(rank) for rank, text in enumerate(ordered)}
    return Column(heading, heading, heading, texts, [ranks.get(text) for text in texts], False, remark)


def first_choice(columns: list[Column], against: str | None) -> tuple[int, int | None]:
    """The indices of the columns that the trends first show along x and as colours."""
    indices = range(len(columns))
    if against is None:
        x = max(indices, key=lambda i: _promise(columns[i]))
    else:
        x = index_of(against, [column.key for column in columns], "--against")
    # The last column is the name, which sets every fit apart anyway.
    groups = [i for i in indices[:-1] if i != x and _sorts_into(columns[i], MOST_GROUPS)]
    return x, next((i for i in groups if columns[i].distinct < len(columns[i].places)), None)


def _sorts_into(column: Column, most: float) -> bool:
    """Whether it tells the fits apart, with at most so many values. A voltage is an outcome, so never."""
    return 1 < column.distinct <= most and not column.key.lower().startswith(VOLTAGE_KEYS)


def _promise(column: Column) -> tuple[bool, bool, bool, int]:
    is_age = bool(_AGE.search(column.key.replace("_", " "))) and column.distinct > 2
    return _sorts_into(column, math.inf), column.is_numeric, is_age, column.distinct


def prominent(columns: list[Column], x: int, group: int | None) -> list[int]:
    """The indices of those that every view of the table has: the current, the chosen, and the first few."""

    def rank(index: int) -> tuple[bool, bool]:
        is_wanted = index in (x, group) or key_and_unit(columns[index].key)[0] == CURRENT_DENSITY
        return not is_wanted, columns[index].distinct < 2

    return sorted(range(len(columns)), key=rank)[:MOST_PROMINENT]


def filters(columns: list[Column]) -> list[int]:
    """The indices of those that get a menu of their values: settings first, then those with few values."""
    able = [i for i, one in enumerate(columns) if _sorts_into(one, MOST_IN_MENU)]
    return sorted(sorted(able, key=lambda i: (not columns[i].is_setting, columns[i].distinct))[:MOST_MENUS])


def index_of(name: str, keys: list[str], option: str) -> int:
    """The heading as typed, or, if only one fits, without its section, its unit and its capitals."""
    if name in keys:
        return keys.index(name)
    plain = [key_and_unit(key)[0] for key in keys]
    near = [index for index, key in enumerate(plain) if name.lower() in (key, key.partition(".")[2])]
    if len(near) != 1:
        raise ConfigError(f'{option}: the results have no column "{name}". Use one of: {", ".join(keys)}.')
    return near[0]
