"""The values of a column's cells, if all are plain numbers, or all full dates, or all durations."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from eisfit.config.conversion import COMMON_UNITS, spelled
from eisfit.spectra.read.cells.numbers import decimal_marks, is_ambiguous, is_number, with_decimal_point

_MEASURE = re.compile(r"(.*?\d\.?)(?![eE]\d)\s*((?:[^\W\d_]|[%°])[^\d]*[23]?)?")
_FAMILIES = COMMON_UNITS | {"h": {"s": 1.0 / 3600.0, "min": 1.0 / 60.0, "d": 24.0}}
_DURATION = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")
_YEAR_LAST = re.compile(r"(?=\d\d?/|\d\d\.\d\d\.|\S+\d{4})(\d\d?)([-./])(\d\d?)\2(?:\d\d){1,2}\b")
_UNMISTAKABLE = re.compile(
    r"\d{4}([-./])\d\d?\1\d|\d\d?[-. ]+[a-z]{3,}[-., ]+\d\d(\d\d)?(?![\d:])|[a-z]{3,}\.? \d\d?,? \d{4}", re.I
)


class Scale(NamedTuple):
    values: dict[str, float]  # by cell
    unit: str = ""
    origin: str = ""  # of dates: the earliest, from which the hours count


def scales_of(cells: Sequence[str]) -> list[Scale]:
    """None for labels. Two if the cells do not tell the decimal mark, or the day from the month."""
    found = (_durations(cells) or _dates(cells) or _numbers(cells)) if cells else []
    return [scale for index, scale in enumerate(found) if scale not in found[:index]]


def _numbers(cells: Sequence[str]) -> list[Scale]:
    parts = {cell: (m[1], spelled(m[2] or "")) for cell in cells if (m := _MEASURE.fullmatch(cell))}
    numbers, units = [number for number, _ in parts.values()], {unit for _, unit in parts.values()}
    if len(parts) < len(cells) or not all(map(is_number, numbers)) or len(decimal_marks(numbers)) > 1:
        return []
    # A bare number among others could be in any unit.
    families = [(min(units), {})] if len(units) == 1 else [] if "" in units else _FAMILIES.items()
    # Of "1.250" the usual reading holds, but "1,250" is as often one number as the other.
    marks = decimal_marks(numbers) or (".," if any("," in n and is_ambiguous(n) for n in numbers) else ".")
    for unit, factors in families:
        if units <= {unit, *factors}:
            return [
                Scale({c: _number(n, mark) * factors.get(u, 1.0) for c, (n, u) in parts.items()}, unit)
                for mark in marks
            ]
    return []


def _number(text: str, mark: str) -> float:
    return float(with_decimal_point(text, mark))


def _durations(cells: Sequence[str]) -> list[Scale]:
    hours = {}
    for cell in cells:
        if not (match := _DURATION.fullmatch(cell)):
            return []
        days, whole, minutes, seconds = (float(part or 0) for part in match.groups())
        hours[cell] = 24.0 * days + whole + minutes / 60.0 + seconds / 3600.0
    return [Scale(hours, "h")]


def _dates(cells: Sequence[str]) -> list[Scale]:
    if not all(_YEAR_LAST.match(cell) or _UNMISTAKABLE.match(cell) for cell in cells):
        return []
    scales = []
    for day_first in (True, False):
        try:
            moments = {cell: _moment(cell, day_first) for cell in cells}
        except (ValueError, OverflowError):
            continue
        first = min(moments.values())
        hours = {cell: (moment - first).total_seconds() / 3600.0 for cell, moment in moments.items()}
        scales.append(Scale(hours, "h", f"{first:%Y-%m-%d %H:%M}"))
    return scales


def _moment(cell: str, day_first: bool) -> datetime:
    """Raises ValueError if it cannot be read in this order. With dots, the day always comes first."""
    from dateutil.parser import parse

    match = _YEAR_LAST.match(cell)
    is_day_first = bool(match and (day_first or match[2] == "."))
    moment = parse(cell, dayfirst=is_day_first)
    if match and moment.day != int(match[1 if is_day_first else 3]):
        raise ValueError("dateutil swaps day and month where only that makes a date")
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)
