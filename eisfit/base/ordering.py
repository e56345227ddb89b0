"""The order in which people expect names, and the cells of a column: dates as dates, numbers as numbers."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial

Reader = Callable[[str], float | None]

_GROUPS = " \xa0\u202f\u2009'’"
_MEASURE = re.compile(rf"([-+−]?[.,]?\d(?:[\d.,{_GROUPS}]*\d)?\.?(?:[eE][-+]?\d+)?)\s*((?:[^\W\d_]|[%°]).*)?")
_DURATION = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
_CLOCK = re.compile(
    r"(?:^|[ T_,]+)(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?"
    r" ?(?:([ap])\.?m\.?)? ?(?:Z|UTC|([-+]\d\d):?(\d\d))?$",
    re.I,
)
# The ways to read a date, each with the formats that a column may mix. Spaces stand for any mark.
_UNMISTAKABLE = (
    "%Y %m %d",
    "%Y %m",
    "%d %b %Y",
    "%d %B %Y",
    "%b %d %Y",
    "%B %d %Y",
    "%d %b %y",
    "%b %Y",
    "%B %Y",
    "%m %Y",
)
_DAY_FIRST, _MONTH_FIRST, _YEAR_FIRST = ("%d %m %Y", "%d %m %y"), ("%m %d %Y", "%m %d %y"), ("%y %m %d",)


@dataclass(frozen=True)
class Order:
    cells: list[str]  # each once, without the empty one
    doubt: str = ""  # what the cells do not tell, if they therefore keep the order in which they were given


def natural_order(text: str) -> tuple[list[str | int], str]:
    """run2 before run10, the same on every system."""
    parts = re.split(r"([0-9]{1,18})", text.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], text


def column_order(cells: Iterable[str]) -> Order:
    """Give the cells in the table's order. They keep it if two readings would order them differently.

    Words without a digit, such as "n/a", come after dates and numbers.
    """
    given = list(filter(None, dict.fromkeys(cells)))
    counted = [cell for cell in given if re.search(r"\d", cell)]
    words = sorted(set(given).difference(counted), key=natural_order)
    numbers = column_numbers(counted)
    times = [] if numbers else _readings(counted, _time_readers(counted))
    readings = numbers if len({split_measure(cell)[1] for cell in counted}) == 1 and numbers else times
    orders = [sorted(counted, key=reading.__getitem__) for reading in readings]
    if not orders:
        return Order(sorted(given, key=natural_order))
    if all(order == orders[0] for order in orders):
        return Order(orders[0] + words)
    doubt = "which part is the day and which the month" if times else "which mark is the decimal one"
    return Order(given, doubt)


def split_measure(cell: str) -> tuple[str, str]:
    """The number and the unit of "1,250.5 h". Both are empty if the cell is no such thing."""
    match = _MEASURE.fullmatch(cell)
    return (match[1], match[2] or "") if match else ("", "")


def column_numbers(cells: Sequence[str]) -> list[dict[str, float]]:
    """The numbers of these cells, without their units, for each decimal mark that suits all of them.

    "1,250.5" has one reading, "1,250" two, and a column with a label among its numbers none.
    """
    if any(re.search(r"\d{4}|[ -]\d\d\b", split_measure(cell)[1]) for cell in cells):
        return []  # the rest of "25 Jan 2024" is no unit
    return _readings(cells, [partial(_number, decimal=mark) for mark in ".,"])


def _readings(cells: Sequence[str], readers: Iterable[Reader]) -> list[dict[str, float]]:
    """Those that make sense of every cell, each once."""
    found: list[dict[str, float]] = []
    for reader in readers:
        reading = {}
        for cell in cells:
            if (value := reader(cell)) is None:
                break
            reading[cell] = value
        else:
            found += [reading] if reading and reading not in found else []
    return found


def _number(cell: str, decimal: str) -> float | None:
    group = _GROUPS + ("," if decimal == "." else ".")
    text = split_measure(cell)[0].replace("−", "-")
    if (
        not re.fullmatch(rf"[-+]?(\d*|[1-9]\d{{0,2}}([{group}]\d{{3}})+)([{decimal}]\d*)?([eE].*)?", text)
        or not text
    ):
        return None
    return float(re.sub(f"[{group}]", "", text).replace(",", "."))


def _time_readers(cells: Sequence[str]) -> list[Reader]:
    # Only with hyphens does anyone put a year of two digits first.
    orders = [_DAY_FIRST, _MONTH_FIRST, *([_YEAR_FIRST] if all("-" in cell[:3] for cell in cells) else [])]
    return [_duration, *(partial(_moment, formats=(*_UNMISTAKABLE, *order)) for order in orders)]


def _duration(cell: str) -> float | None:
    match = _DURATION.fullmatch(cell)
    return _seconds(*match.groups()) if match else None


def _seconds(hours: str | int, minutes: str | None, seconds: str | None = None) -> float:
    return 3600.0 * int(hours) + 60.0 * int(minutes or 0) + float((seconds or "0").replace(",", "."))


def _moment(cell: str, formats: Sequence[str]) -> float | None:
    """In seconds. A date, a time of day, or both."""
    seconds = 0.0
    if clock := _CLOCK.search(cell):
        hours, minutes, rest, half, zone, zone_minutes = clock.groups()
        hour = int(hours) % 12 + 12 * (half.lower() == "p") if half else int(hours)
        offset = _seconds(zone[1:], zone_minutes) * (-1 if zone[0] == "-" else 1) if zone else 0.0
        cell, seconds = cell[: clock.start()], _seconds(hour, minutes, rest) - offset
    if not cell:
        return seconds
    for layout in formats:
        with suppress(ValueError):
            day = datetime.strptime(re.sub(r"[-./, ]+", " ", cell).strip(), layout)
            return day.replace(tzinfo=UTC).timestamp() + seconds
    return None
