"""Results by the values of their columns. An index is a result's place in the columns."""

from collections.abc import Sequence

from eisfit.comparison.pairing import differing_columns, repeats
from eisfit.config.table_columns import key_and_unit
from eisfit.results.columns import Column, typed_conditions
from eisfit.results.content import FitContent


def split(indices: Sequence[int], columns: Sequence[Column]) -> list[list[int]]:
    """In the order in which they first come."""
    groups: dict[tuple[object, ...], list[int]] = {}
    for i in indices:
        groups.setdefault(
            tuple(c.texts[i] if c.places[i] is None else c.places[i] for c in columns), []
        ).append(i)
    return list(groups.values())


def telling_columns(
    results: list[FitContent], indices: list[int], given: list[Column], columns: list[Column]
) -> list[Column]:
    """Few more columns that leave one state in each group.

    Those with many values are dropped first: a name for each state would leave nothing to compare.
    """
    groups = ([results[i] for i in group] for group in split(indices, given))
    conflicts = {frozenset(differing_columns(*pair)) for group in groups for pair in repeats(group)}
    kept = {one.key for one in columns if one not in given}
    conflicts = {keys for keys in conflicts if keys & kept}
    for column in sorted(columns, key=lambda one: one.distinct)[::-1]:
        if all(keys & (kept - {column.key}) for keys in conflicts):
            kept.discard(column.key)
    return [one for one in columns if one.key in kept]


def in_order(column: Column, indices: list[int], rows: list[int | None]) -> list[int]:
    """Numbers and dates rise. With a word among them, such as "fresh", the table's order holds."""
    if all(any(map(str.isdigit, column.texts[i])) for i in indices):
        return sorted(indices, key=lambda i: column.places[i] or 0.0)
    return sorted(indices, key=lambda i: (rows[i] or 0, column.places[i] or 0.0))


def is_at(column: Column, i: int, result: FitContent, wanted: str) -> bool:
    """As it was typed in the table, as it is shown, or as a number."""
    texts = {column.texts[i], text_of(column, i), typed_conditions(result).get(column.key, "")}
    if wanted.strip().casefold() in {text.casefold() for text in texts}:
        return True
    return column.is_numeric and _number(wanted) in {column.places[i], *map(_number, texts)} - {None}


def _number(text: str) -> float | None:
    try:
        return float(text)
    except ValueError:
        return None


def name_of(column: Column) -> str:
    return key_and_unit(column.key)[0].partition(".")[2] if column.is_setting else column.key


def text_of(column: Column, i: int) -> str:
    return f"{column.texts[i]} {column.unit}".strip()
