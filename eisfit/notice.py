"""Something the user should know about a result."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Notice:
    """A warning casts doubt on the numbers; a note says what was decided on the user's behalf."""

    code: str
    message: str
    level: Literal["warning", "note"] = "warning"
