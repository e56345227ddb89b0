"""Two rows of a conditions table that mean one spectrum, as a sheet's name and its number may."""

from collections.abc import Mapping

from eisfit.batch.job import Tell
from eisfit.results.origin import Origin


class Overlaps:
    def __init__(self, tell: Tell) -> None:
        self._tell = tell
        self._rows: dict[object, Mapping[str, object]] = {}

    def add(self, origin: Origin, row: Mapping[str, object]) -> None:
        if self._rows.setdefault((origin.path_id, origin.sheet, origin.sweep), row) != row:
            self._tell(
                "warning",
                f"{origin.label}: two rows of the conditions table mean this spectrum, and only the result "
                "of the last is stored. Keep one of them.",
            )
