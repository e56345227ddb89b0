"""Dates and times of day as files write them. Whether 3/4/2025 is in March may take other files to tell."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta

from eisfit.base.notice import Notice
from eisfit.spectra.spectrum import Spectrum, StatedTime

# Programs follow the computer's language: English, German, French, Spanish, Italian, Dutch and Czech.
_MONTHS = (
    "jan january januar jänner janvier janv enero gennaio januari ledna",
    "feb february februar février févr febrero febbraio februari února",
    "mar march märz mär mrz mars marzo maart března",
    "apr april avril avr abril aprile dubna",
    "may mai mayo maggio mei května",
    "jun june juni juin junio giugno června",
    "jul july juli juillet juil julio luglio července",
    "aug august août agosto augustus srpna",
    "sep sept september septembre septiembre settembre září",
    "oct october okt oktober octobre octubre ottobre října",
    "nov november novembre noviembre listopadu",
    "dec december dez dezember décembre déc diciembre dicembre prosince",
)
_MONTH_OF = {name: number for number, names in enumerate(_MONTHS, 1) for name in names.split()}
# Saved as ASCII, other letters have become "?".
_MONTH_OF |= {name.encode("ascii", "replace").decode(): number for name, number in _MONTH_OF.items()}
_WORD = rf"(?P<month>{'|'.join(map(re.escape, _MONTH_OF))})(?![^\W\d])"
_YEAR = r"(?P<year>(?:19|20)\d\d)"
_DATES = (
    rf"{_YEAR}[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)",
    rf"(?P<day>\d\d?)(?:[-. ]+| de ){_WORD}(?:[-., ]+| de ){_YEAR}",
    rf"\b{_WORD}[., ]+(?P<day>\d\d?)[., ]+{_YEAR}",
    # With dashes and no century, the year may as well stand first.
    r"(?P<month>\d\d?)(?P<mark>[-/.]) ?(?P<day>\d\d?)(?P=mark) ?(?P<year>(?:19|20)\d\d|(?<!-)\d\d)",
)
_CLOCK = r"(?i)(?<![\d:+])(\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?(?![\d:]) ?(?:([ap])\.? ?m\b)?"
_SERIAL_ZERO = datetime(1899, 12, 30)
_SERIAL_RANGE = (30_000, 80_000)  # 1982 to 2119


def find_date(text: str, *, at_start: bool = False) -> StatedTime | None:
    """Its midnight. `style` is the mark between day and month where their order is open."""
    for pattern in _DATES:
        if match := (re.match if at_start else re.search)(rf"(?i)(?<![\d.]){pattern}(?![\d:])", text):
            name = match["month"].lower()
            month = int(name) if name.isdigit() else _MONTH_OF.get(name, 0)
            year, day, mark = int(match["year"]), int(match["day"]), match.groupdict().get("mark", "")
            year += 2000 * (year < 100)
            as_read = _date(year, month, day)
            swapped = _date(year, day, month) if mark else as_read
            return StatedTime(as_read, swapped, mark) if as_read or swapped else None
    return None


def _date(year: int, month: int, day: int) -> datetime | None:
    with suppress(ValueError):
        return datetime(year, month, day)
    return None


def find_clock(text: str) -> float | None:
    """Seconds since midnight. A time zone is passed over, as most files state none."""
    if (match := re.search(_CLOCK, text)) is None:
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if match[4]:
        hours = hours % 12 + 12 * (match[4].lower() == "p")
    return 3600 * hours + 60 * minutes + seconds if hours < 24 else None


def later(time: StatedTime, seconds: float) -> StatedTime:
    """To the whole second."""
    month_first, day_first = (one and one + timedelta(seconds=int(seconds)) for one in time[:2])
    return StatedTime(month_first, day_first, time.style)


def certain(time: datetime) -> StatedTime:
    return StatedTime(time.replace(microsecond=0), time.replace(microsecond=0))


def from_serial(days: float) -> StatedTime | None:
    """Windows programs count days from 30 December 1899."""
    is_date = _SERIAL_RANGE[0] < days < _SERIAL_RANGE[1]
    return later(certain(_SERIAL_ZERO), days * 86_400 + 1e-3) if is_date else None


def settled_times(stated: Sequence[StatedTime | None]) -> list[datetime | None]:
    """Each time in the order that the dates of its style prove. None if they prove neither, or both."""
    proven: dict[str, set[int]] = defaultdict(set)
    for time in filter(None, stated):
        if None in time[:2]:
            proven[time.style].add(int(time.month_first is None))

    def settled(time: StatedTime) -> datetime | None:
        if None in time[:2] or time.month_first == time.day_first:
            return time.month_first or time.day_first
        orders = proven[time.style]
        return (time.day_first if 1 in orders else time.month_first) if len(orders) == 1 else None

    return [time and settled(time) for time in stated]


def with_settled_starts(spectra: Sequence[Spectrum]) -> list[Spectrum]:
    """With `started` wherever these spectra together tell it, and otherwise with a note that says why not."""
    times = settled_times([spectrum.stated_start for spectrum in spectra])
    return [with_start(spectrum, time) for spectrum, time in zip(spectra, times, strict=True)]


def with_start(spectrum: Spectrum, started: datetime | None) -> Spectrum:
    if (stated := spectrum.stated_start) is None or spectrum.started:
        return spectrum
    notices = [notice for notice in spectrum.notices if notice.code != "start-unclear"]
    if started is None:
        message = (
            f"No start time: the date may be {stated.month_first:%Y-%m-%d} or {stated.day_first:%Y-%m-%d}. "
            'Set data.date_order to "month-first" or "day-first".'
        )
        notices.append(Notice("start-unclear", message, "note"))
    return replace(spectrum, started=started, notices=tuple(notices))
