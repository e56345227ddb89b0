"""The last step of each outcome: its name and its files."""

from collections.abc import Mapping
from dataclasses import replace

from eisfit.base.notice import Tell
from eisfit.base.staging import LockedFileError
from eisfit.batch.job import Outcome
from eisfit.batch.revision import Revision
from eisfit.results.content import FitContent
from eisfit.results.origin import Origin
from eisfit.results.store import ResultStore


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


class Saver:
    """Gives each outcome its final name and its files, and keeps count."""

    def __init__(self, store: ResultStore | None, revision: Revision | None, tell: Tell) -> None:
        self.store, self._revision, self._tell = store, revision, tell
        self.total = self.failed = self.resumed = self.written = self.config_faults = 0
        self._owners: dict[str, object] = {}  # of names, where no folder keeps track of them
        self._overlaps = Overlaps(tell)

    def save(self, outcome: Outcome) -> FitContent:
        """The result under its final name; a failure if one of its files is locked. Raises OutputError."""
        try:
            result, is_written = self._stored(outcome)
        except LockedFileError as error:
            fit = outcome.result
            reason = fit.message if fit.status != "ok" else f"{fit.label}: the new fit is not saved."
            result, is_written = FitContent(fit.name, fit.source, "failed", f"{reason} {error}"), False
            result = replace(result, conditions=fit.conditions, input=fit.input)
        if self._revision:
            self._revision.add(result, is_stored=outcome.resumed or is_written)
        if result.status == "ok":
            origin = Origin.of_result(result)
            self._overlaps.add(origin, result.conditions)
            if self.store:
                self.store.remove_obsolete(result.name, origin)
        self.total += 1
        self.written += is_written
        self.failed += result.status != "ok"
        self.resumed += outcome.resumed
        self.config_faults += outcome.config_at_fault
        return result

    def _stored(self, outcome: Outcome) -> tuple[FitContent, bool]:
        result = outcome.result
        if outcome.resumed:
            return result, False
        if self.store and not outcome.config_at_fault:
            name, is_written = self.store.save(result, outcome.folder_name, outcome.companions)
            return replace(result, name=name), is_written
        origin = Origin.of_result(result)
        owner = (origin.path_id, origin.sheet)
        names = origin.candidate_names(result.name, outcome.folder_name, lambda _: False)
        name = next(name for name in names if self._owners.setdefault(name.casefold(), owner) == owner)
        return replace(result, name=name), False

    def conclude(self) -> None:
        if self.resumed:
            self._tell("note", f"Skipped {self.resumed} of {self.total} spectra, which were done already.")
        if self.store and self.written and self.failed < self.total:
            self._tell("note", f"Results are in {self.store.folder}.")
        if self.failed and self.total > 1:
            self._tell("error", f"{self.failed} of {self.total} spectra failed.")
        if not self.total:
            self._tell("warning", "No spectra were given.")
