"""A column gives each result a cell: from the conditions, from its file, or from its config.

Plain numbers, full dates and durations are ordered by value, and all else by the table's rows.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from eisfit.base.errors import ConfigError
from eisfit.config.messages import did_you_mean
from eisfit.config.table_columns import cell_value, key_and_unit
from eisfit.config.units import parse_quantity
from eisfit.results.content import FitContent
from eisfit.results.operating import CURRENT_DENSITY, QUANTITY_OF_KEY, Settings, fixed_settings
from eisfit.results.scale import scales_of
from eisfit.spectra.read.cells.numbers import is_missing

FILE_COLUMNS = ("started", "sweep", "loop", "cell")  # what a file says of each of its spectra


@dataclass(frozen=True)
class Column:
    """`texts` and `places` have an entry for each result. Results with one place agree in the column."""

    key: str  # the heading, or the dotted config key
    texts: list[str]  # as typed; empty where a result has no cell
    places: list[float | None]  # the value in `unit` if it is numeric, else the label's rank; None for a gap
    is_numeric: bool = False
    unit: str = ""  # of `places`: a setting's bare unit, and "h" for dates and durations
    origin: str = ""  # of dates: the earliest, from which the hours count
    is_setting: bool = False  # a physical quantity of the config, and not a label
    remark: str = ""  # why cells that look like numbers or dates are labels

    @property
    def distinct(self) -> int:
        return len(set(self.places) - {None})

    def in_order(self, indices: Iterable[int]) -> list[int]:
        """These results by their places, and those with a gap last."""
        return sorted(indices, key=lambda i: math.inf if (place := self.places[i]) is None else place)


def condition_text(cell: object) -> str:
    """A cell of a conditions table, as typed."""
    return f"{cell:.12g}" if isinstance(cell, float) else "" if cell is None else str(cell).strip()


def cell_of(result: FitContent, key: str) -> str:
    """Of a column of the conditions, or of the file."""
    return condition_text(result.conditions.get(key, result.input.get(key) if key in FILE_COLUMNS else None))


def columns_of(results: Sequence[FitContent]) -> list[Column]:
    """All conditions, the current density, and what else differs between their files or their configs."""
    settings, rows = list(map(fixed_settings, results)), [one.input.row for one in results]
    headings = list(dict.fromkeys(heading for one in results for heading in one.conditions))
    cells = {name: [condition_text(one.conditions.get(name)) for one in results] for name in headings}
    taken = {key_and_unit(heading)[0] for heading in headings}
    for key in FILE_COLUMNS:
        texts = [condition_text(one.input.get(key)) for one in results]
        if key not in taken and len(set(texts)) > 1:
            cells[key] = texts
    for key in dict.fromkeys(key for row in settings for key in row):
        if key not in taken and (key == CURRENT_DENSITY or len({r[key] for r in settings if key in r}) > 1):
            cells[key] = [f"{row[key]:g}" if key in row else "" for row in settings]
    return [make_column(key, texts, settings, rows) for key, texts in cells.items()]


def find_column(name: str, columns: Sequence[Column], option: str) -> Column:
    """Raises ConfigError, which names the `option` that asked for it."""
    keys = [column.key for column in columns]
    return columns[keys.index(find_heading(name, keys, option))]


def find_heading(name: str, headings: Sequence[str], option: str) -> str:
    """As typed, or, if only one fits, without its section, its unit and its capitals. Raises ConfigError."""
    if name in headings:
        return name
    plain = {heading: key_and_unit(heading)[0] for heading in headings}
    near = [h for h, key in plain.items() if name.lower() in (h.lower(), key)]
    near = near or [h for h, key in plain.items() if name.lower() == key.partition(".")[2]]
    if len(near) == 1:
        return near[0]
    if name in FILE_COLUMNS:
        mend = "The files do not state it, or all state the same."
    else:
        mend = f'Did you mean "{similar}"?' if (similar := did_you_mean(name, headings)) else ""
    listed = f"Use one of: {', '.join(headings)}." if headings else "Add it with --conditions or --names."
    raise ConfigError(" ".join(filter(None, [f'{option}: there is no column "{name}".', mend, listed])))


def make_column(
    key: str, texts: list[str], settings: Sequence[Settings], rows: Sequence[int | None]
) -> Column:
    """`rows` has each result's row in the table. If one is not known, the order given stands for them."""
    if key_and_unit(key)[0] in QUANTITY_OF_KEY:
        return _setting_column(key, texts, settings)
    by_row = range(len(texts)) if None in rows else sorted(range(len(texts)), key=lambda i: rows[i] or 0)
    cells = [cell for cell in dict.fromkeys(texts[i] for i in by_row) if not is_missing(cell)]
    scales, remark = scales_of(cells), ""
    orders = [sorted(cells, key=scale.values.__getitem__) for scale in scales]
    if len(scales) > 1:
        doubt = "the day from the month" if scales[0].origin else "which mark is the decimal one"
        mend = "dates as 2024-01-31" if scales[0].origin else "numbers without thousands separators"
        cells = orders[0] if orders[0] == orders[1] else cells
        remark = f"The cells of {key} do not tell {doubt}, so they are labels. Write {mend}."
    elif scales:
        values, unit, origin = scales[0]
        firsts = dict[float | None, str]()
        twins = [(firsts[v], c) for c in cells if firsts.setdefault(v := _place(values[c]), c) != c]
        if not twins:
            places = [_place(values.get(text, math.nan)) for text in texts]
            return Column(key, texts, places, True, unit or key_and_unit(key)[1], origin)
        remark = (
            f"{key} holds both {' and '.join(twins[0])}, so its cells are labels, in the table's order. "
            "If these mean the same, write them alike."
        )
    return replace(label_column(key, texts, cells), remark=remark)


def label_column(key: str, texts: list[str], ordered: Iterable[str]) -> Column:
    ranks = {text: float(rank) for rank, text in enumerate(ordered)}
    return Column(key, texts, [ranks.get(text) for text in texts])


def _setting_column(heading: str, texts: list[str], settings: Sequence[Settings]) -> Column:
    """The values that the fits used. Where a result has none, its cell is read as a fit would read it."""
    key, heading_unit = key_and_unit(heading)
    quantity, places, shown = QUANTITY_OF_KEY[key], [], []
    for text, row in zip(texts, settings, strict=True):
        value = row.get(key, math.nan)
        if text and key not in row:
            with suppress(ValueError):
                value = parse_quantity(cell_value(text, heading_unit), quantity)
        places.append(_place(value))
        shown.append(text or f"{value:g} {quantity.unit}".strip() * (key in row))
    return Column(heading, shown, places, True, quantity.unit, is_setting=True)


def _place(value: float) -> float | None:
    """Rounded, so that 450 mA and 0.45 A agree."""
    return float(f"{value:.12g}") if math.isfinite(value) else None
