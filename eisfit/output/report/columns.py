"""What the results can be plotted against: their conditions, and the settings in which they differ."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass

from eisfit.config.conversion import is_gauge
from eisfit.config.quantities import FREQUENCY, QUANTITIES, Quantity
from eisfit.config.table_columns import cell_value, key_and_unit
from eisfit.config.units import COMMON_UNITS, parse_quantity
from eisfit.errors import ConfigError
from eisfit.ordering import natural_order
from eisfit.output.display import with_symbols
from eisfit.output.plots.labels import shown_unit, title_of, with_unit
from eisfit.results.result import FitResult

MOST_GROUPS = 7  # that the page colours by without being asked
_QUANTITIES = {quantity.key: quantity for quantity in QUANTITIES.values()} | {
    "data.min_frequency": FREQUENCY,
    "data.max_frequency": FREQUENCY,
}
_FAMILIES = COMMON_UNITS | {"h": {"s": 1.0 / 3600.0, "min": 1.0 / 60.0, "d": 24.0}}
_MEASURE = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)\s*((?:[^\W\d_]|[%°]).*)?")
Settings = dict[str, float]


@dataclass(frozen=True)
class Column:
    """`texts` and `places` have one entry for each result."""

    key: str
    title: str  # of an axis, with the unit of `places`
    texts: list[str]
    places: list[float | None]  # the value, or the rank of the text
    is_numeric: bool
    remark: str = ""

    @property
    def distinct(self) -> int:
        return len(set(self.places) - {None})


def fixed_settings(result: FitResult) -> Settings:
    """The numbers in the resolved config, by dotted key. The start of a fitted quantity is no setting."""
    settings = {}
    for section, table in (result.config or {}).items():
        for name, entry in table.items():
            key = f"{section}.{name}"
            if isinstance(entry, dict):
                entry = None if entry.get("vary") else entry.get("value")
            if isinstance(entry, str) and key in _QUANTITIES:
                entry = float(entry.split()[0])  # "inf", or a number followed by the bare unit
            if isinstance(entry, int | float) and not isinstance(entry, bool):
                settings[key] = float(entry)
    return settings


def typed_conditions(result: FitResult) -> dict[str, str]:
    return {
        heading: f"{cell:.12g}" if isinstance(cell, float) else "" if cell is None else str(cell).strip()
        for heading, cell in result.conditions.items()
    }


def find_columns(conditions: list[dict[str, str]], settings: list[Settings]) -> list[Column]:
    headings = dict.fromkeys(heading for row in conditions for heading in row)
    columns = [
        _condition_column(heading, [row.get(heading, "") for row in conditions], settings)
        for heading in headings
    ]
    applied = {key_and_unit(heading)[0] for heading in headings}
    for key in dict.fromkeys(key for row in settings for key in row):
        if key not in applied and len({row[key] for row in settings if key in row}) > 1:
            texts = [f"{row[key]:g}" if key in row else "" for row in settings]
            blank = [""] * len(settings)
            columns.append(_condition_column(key, blank if key in _QUANTITIES else texts, settings))
    return columns


def _condition_column(heading: str, texts: list[str], settings: list[Settings]) -> Column:
    if quantity := _QUANTITIES.get(key_and_unit(heading)[0]):
        return _quantity_column(heading, quantity, texts, settings)
    matches = [_MEASURE.fullmatch(text) for text in texts]
    measures = [match for match in matches if match]
    # A few words such as "n/a" are gaps, but other text with digits, such as a date, is a label.
    others = [text for text, match in zip(texts, matches, strict=True) if text and not match]
    if len(measures) <= len(others) or any(re.search(r"\d", text) for text in others):
        return label_column(heading, texts)
    if not (common := _common_unit({match[2] or "" for match in measures})):
        remark = f"The cells of {heading} are not all in one unit, so they are shown as labels, not to scale."
        return label_column(heading, texts, remark)
    unit, factors = common
    places = [_place(float(match[1]) * factors[match[2] or ""]) if match else None for match in matches]
    return Column(heading, with_unit(heading, with_symbols(unit)), texts, places, True)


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
    """The cells mean what they meant to the fit, where an empty one left the config's value."""
    key, heading_unit = key_and_unit(heading)
    unit, factor = shown_unit(quantity.name, quantity.unit)
    texts, places = [], []
    for text, row in zip(typed, settings, strict=True):
        value = row.get(key, math.nan)
        # Only the result knows the ambient pressure that was added to a gauge pressure.
        if text and not (key in row and is_gauge(cell_value(text, heading_unit))):
            with suppress(ValueError):
                value = parse_quantity(cell_value(text, heading_unit), quantity)
        texts.append(text if math.isnan(value) else f"{factor * value:g} {unit}".strip())
        places.append(_place(factor * value))
    return Column(heading, with_unit(title_of(key.partition(".")[2]), unit), texts, places, True)


def _place(value: float) -> float | None:
    """Rounded, so that 450 mA and 0.45 A fall into one group."""
    return float(f"{value:.12g}") if math.isfinite(value) else None


def label_column(heading: str, texts: list[str], remark: str = "") -> Column:
    ordered = sorted(set(texts) - {""}, key=natural_order)
    ranks = {text: float(rank) for rank, text in enumerate(ordered)}
    return Column(heading, heading, texts, [ranks.get(text) for text in texts], False, remark)


def first_choice(columns: list[Column], against: str | None) -> tuple[int, int | None]:
    """The indices of the columns that the trends first show along x and as colours."""
    indices = range(len(columns))
    if against is None:
        x = max(indices, key=lambda i: (columns[i].distinct > 1, columns[i].is_numeric, columns[i].distinct))
    else:
        x = _index_of(against, [column.key for column in columns])
    # The last column is the name, which sets every fit apart anyway.
    groups = [i for i in indices[:-1] if i != x and 1 < columns[i].distinct <= MOST_GROUPS]
    return x, next((i for i in groups if columns[i].distinct < len(columns[i].places)), None)


def _index_of(against: str, keys: list[str]) -> int:
    """The heading as typed, or, if only one fits, without its section, its unit and its capitals."""
    if against in keys:
        return keys.index(against)
    plain = [key_and_unit(key)[0] for key in keys]
    near = [index for index, key in enumerate(plain) if against.lower() in (key, key.partition(".")[2])]
    if len(near) != 1:
        raise ConfigError(
            f'--against: the results have no column "{against}". Use one of: {", ".join(keys)}.'
        )
    return near[0]
