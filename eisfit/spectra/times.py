"""When a sweep started. Whether 3/4/2025 is in March or in April may take the run's other files to tell."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime

from eisfit.base.notice import Notice
from eisfit.spectra.spectrum import Spectrum, StatedTime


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
