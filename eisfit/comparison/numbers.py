"""Changes for people: in per cent and millivolts, with no more digits than are known."""

import math
from typing import NamedTuple

from eisfit.comparison.result import Change, Rate

OPEN = 100.0  # a ratio beyond which an interval has no end worth a number
WHOLE_CELL = 1.2  # V: likewise, as no cell has more to lose


class Signed(NamedTuple):
    value: str = ""
    interval: str = ""


def _signed(value: float, lower: float | None, upper: float | None) -> Signed:
    """With a decimal where the interval is narrow, or where an end would else be rounded to 0."""
    if lower is None or upper is None:
        return Signed(_rounded(value, 1), "fixed")
    is_narrow = upper - lower < (8.0 if abs(value) < 10.0 else 1.5)
    decimals = int(is_narrow or (lower * upper > 0.0 and min(abs(lower), abs(upper)) < 0.5))
    low, high = (_rounded(end, decimals) if math.isfinite(end) else "" for end in (lower, upper))
    interval = (
        f"{low} to {high}" if low and high else f"above {low}" if low else f"below {high}" if high else "any"
    )
    return Signed(_rounded(value, decimals), interval)


def _rounded(number: float, decimals: int) -> str:
    text = f"{number:+.{decimals}f}"
    return text if float(text) else text[1:]


def relative(change: Change | None) -> Signed:
    """In per cent."""
    if change is None or change.ratio is None:
        return Signed()
    upper = math.inf if (change.upper or 0.0) > OPEN else change.upper
    lower, upper = (None if end is None else 100.0 * (end - 1.0) for end in (change.lower, upper))
    return _signed(100.0 * (change.ratio - 1.0), lower, upper)


def millivolts(change: Change | None) -> Signed:
    if change is None:
        return Signed()
    lower, upper = (
        None if end is None else 1e3 * end if abs(end) < WHOLE_CELL else math.copysign(math.inf, end)
        for end in (change.difference_lower, change.difference_upper)
    )
    return _signed(1e3 * change.difference, lower, upper)


class Pace(NamedTuple):
    """Units in which the rates of one trend are numbers of a handy size."""

    volts: str
    per_volt: float
    share: str
    per_share: float

    @classmethod
    def over(cls, span: float, per: str) -> "Pace":
        """For states that reach over `span` of a column whose unit or name is `per`."""
        step = 10.0 ** math.floor(math.log10(span) + 0.2)
        each = f"{step:g} {per}" if step != 1.0 else per
        if per == "h" and span >= 30.0:
            return cls("uV/h", 1e6, f"% per {each}", 100.0 * step)
        return cls(f"mV per {each}", 1e3 * step, f"% per {each}", 100.0 * step)

    def of_volts(self, *numbers: float | None) -> Signed:
        """A rate and its two ends."""
        rate, lower, upper = (None if one is None else self.per_volt * one for one in numbers)
        return Signed() if rate is None else _signed(rate, lower, upper)

    def of_value(self, one: Rate) -> Signed:
        """As a share of the mean value."""
        if one.mean <= 0.0:
            return Signed()
        lower, upper = (
            None if end is None else self.per_share * end / one.mean for end in (one.lower, one.upper)
        )
        return _signed(self.per_share * one.rate / one.mean, lower, upper)
