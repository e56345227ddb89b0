"""When each sweep started: by a column of dates, or by the stated start and a column of elapsed time."""

import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from itertools import compress, zip_longest

import numpy as np

from eisfit.base.arrays import Floats, Integers, Mask
from eisfit.spectra.read.cells.numbers import Cell, as_text, is_value, rough_value
from eisfit.spectra.read.dates import find_clock, find_date, from_serial, later
from eisfit.spectra.read.tables.finding import Table
from eisfit.spectra.read.tables.units import split_words
from eisfit.spectra.spectrum import StatedTime

_SECONDS = {"ms": 1e-3, "s": 1.0, "sec": 1.0, "seconds": 1.0, "min": 60.0, "h": 3600.0, "hours": 3600.0}
_ELAPSED = re.compile(rf"(?:elapsed |test |total |run )?(?:time|t|zeit) (?:in )?({'|'.join(_SECONDS)})")
_OF_ANOTHER_EVENT = re.compile(
    r"(?<![a-z])(?:end|stop|export|save|modif|creat|cal|build|assembl)", re.IGNORECASE
)
_DATE_NAME = re.compile(r"date(?:\W?time)?\W*$|datum", re.IGNORECASE)
_FIRST_POINT = 10.0  # s. A point is stamped as it ends, so a sweep that is this early began with the run
_LONGEST_RUN = 5e8  # s; more is a count since 1970, of unknown time zone


@dataclass(frozen=True, eq=False)
class Clock:
    """What a table says about the time of its rows."""

    lines: Integers
    stated: list[tuple[int, StatedTime]]  # by the line that states it
    elapsed: Floats | None  # s since the stated start
    stamps: list[str] | None  # the date, and perhaps the time of day

    @classmethod
    def of(cls, table: Table) -> "Clock":
        names = (" ".join(split_words(name.lower())) for name in table.heading if table.starts)
        elapsed = (
            _SECONDS[match[1]] * np.array(list(map(rough_value, table.column(index))))
            for index, match in enumerate(map(_ELAPSED.fullmatch, names))
            if match
        )
        return cls(np.array(table.lines), table.starts, next(elapsed, None), _stamps(table))

    def of_rows(self, keep: Mask) -> "Clock":
        elapsed = None if self.elapsed is None else self.elapsed[keep]
        return Clock(
            self.lines[keep], self.stated, elapsed, self.stamps and list(compress(self.stamps, keep))
        )


def _stamps(table: Table) -> list[str] | None:
    """The columns are known by their content, as their headings are in any language."""
    cells = enumerate(zip_longest(table.heading, table.rows[len(table.rows) // 2], fillvalue=""))
    texts = {
        i: _as_stamp(str(name), cell) for i, (name, cell) in cells if not _OF_ANOTHER_EVENT.search(str(name))
    }
    date = [index for index, text in texts.items() if text and find_date(text, at_start=True)][:1]
    clock = [index for index, text in texts.items() if text and find_clock(text) is not None][:1]
    if not date or (table.starts and not clock):
        return None
    columns = (
        [_as_stamp("".join(table.heading[i : i + 1]), cell) for cell in table.column(i)]
        for i in {*date, *clock}
    )
    return list(map(" ".join, zip(*columns, strict=True)))


def _as_stamp(name: str, cell: Cell) -> str:
    """A spreadsheet's date that lost its format is a count of days."""
    if not is_value(cell):
        return as_text(cell)[:40]
    time = from_serial(rough_value(cell)) if _DATE_NAME.match(name) else None
    return str(time.month_first).removesuffix(" 00:00:00") if time else ""


def sweep_starts(sweeps: Iterable[tuple[Clock, Integers, str | None]]) -> Iterator[StatedTime | None]:
    """For the rows of each sweep, with its cell of a stack. Only those cells are measured at once.

    A sweep gets no time that belongs to another, as under one header with a clock that starts again.
    """
    reached: dict[object, float] = {}  # the elapsed time up to which sweeps have been seen
    for clock, rows, cell in sweeps:
        line = int(clock.lines[rows.min()])
        above = bisect_right(clock.stated, line, key=lambda one: one[0])
        if clock.stamps and (stamp := _earliest(clock.stamps[rows.min()], clock.stamps[rows.max()])):
            is_taken = (line, stamp, cell) in reached
            reached[line, stamp, cell] = 0.0
            yield None if is_taken else stamp
        elif above:
            stated = clock.stated[above - 1][1]
            times = np.zeros(1) if clock.elapsed is None else clock.elapsed[rows]
            times = times[(times >= 0) & (times < _LONGEST_RUN)]
            first, last = (times.min(), times.max()) if times.size else (0.0, 0.0)
            if (before := reached.get((stated, cell))) is None:
                yield later(stated, first if first > _FIRST_POINT else 0)
            else:
                yield later(stated, first) if first > before else None
            reached[stated, cell] = max(last, before or 0.0)
        else:
            yield None


def _earliest(*stamps: str) -> StatedTime | None:
    """Of the first and the last row, which may have been sorted by frequency."""
    times = [later(date, find_clock(text) or 0) for text in stamps if (date := find_date(text))]
    if len(times) < 2:
        return times[0] if times else None
    # Across midnight, the reading in which the sweep is short is the right one.
    spans = [last - first for first, last in zip(times[0][:2], times[1][:2], strict=True) if first and last]
    return times[min(spans, key=abs, default=timedelta()) < timedelta()]


def in_known_order(time: StatedTime, vendor: str | None, setting: str | None) -> StatedTime:
    """EC-Lab and ZPlot write the month first on any computer. Elsewhere, points follow the day."""
    order = "day-first" if time.style == "." else setting
    if vendor == "BioLogic" or (vendor, time.style) == ("ZPlot", "-"):
        order = "month-first"
    if known := {"month-first": time.month_first, "day-first": time.day_first}.get(order or ""):
        return StatedTime(known, known)
    return time._replace(style=f"{vendor or 'table'} {time.style}")
