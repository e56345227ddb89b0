"""Results by the values of their columns. An index is a result's place in the columns."""

from eisfit.comparison.pairing import differing_columns, repeats
from eisfit.config.table_columns import key_and_unit
from eisfit.output.plots.labels import shown_unit
from eisfit.results.column import Column
from eisfit.results.content import FitContent
from eisfit.results.state import split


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


def is_at(column: Column, i: int, wanted: str) -> bool:
    """As it was typed in the table, as it is shown, or as a number."""
    texts = {column.texts[i], text_of(column, i), text_of(column, i).partition(" ")[0] * column.is_setting}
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
    if not column.is_setting or (place := column.places[i]) is None:
        return column.texts[i]
    unit, factor = shown_unit(name_of(column), column.unit)
    return f"{factor * place:g} {unit}".strip()
