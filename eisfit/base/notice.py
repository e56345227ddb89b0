"""Something the user should know about a result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

Tell = Callable[[str, str], None]  # takes "error", "warning" or "note", and a message for the user


@dataclass(frozen=True)
class Notice:
    """A warning casts doubt on the numbers; a note says what was decided on the user's behalf."""

    code: str
    message: str
    level: Literal["warning", "note"] = "warning"


def first_few(items: Sequence[str], most: int) -> str:
    """As in "a, b and 3 more"."""
    more = f" and {len(items) - most} more" if len(items) > most else ""
    return ", ".join(items[:most]) + more


def hertz(frequency: float) -> str:
    rounded = float(f"{frequency:.3g}")
    return f"{rounded / 1000:g} kHz" if rounded >= 1000 else f"{rounded:g} Hz"


def percent(fraction: float) -> str:
    return f"{float(f'{100 * fraction:.2g}'):g} %"
