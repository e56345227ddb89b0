"""What to tell the user about each result of a run, without repeating what holds for all."""

from collections.abc import Iterator

from eisfit.output.display import notable_defaults
from eisfit.results.result import FitResult

REMEMBERED_MESSAGES = 1000  # so that an endless stream of files needs no more memory


class Messages:
    def __init__(self) -> None:
        self._told: set[str] = set()

    def about(self, result: FitResult) -> Iterator[tuple[str, str]]:
        """The level and the text of each message."""
        if result.status != "ok":
            yield "error", result.message or f"{result.label}: the fit failed."
        for level, notices in (("note", result.notes), ("warning", result.warnings)):
            for notice in notices:
                # The same note for every file of a batch would bury the warnings.
                once = level == "note" or notice.code == "sharing-worse"
                if once and notice.message in self._told:
                    continue
                if once and len(self._told) < REMEMBERED_MESSAGES:
                    self._told.add(notice.message)
                yield level, f"{result.label}: {notice.message} [{notice.code}]"
        if (assumed := notable_defaults(result.defaults)) and assumed not in self._told:
            self._told.add(assumed)
            yield "note", assumed
