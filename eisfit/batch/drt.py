"""What `eisfit drt` does: read each input, find its relaxation times, and save them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from eisfit.api.inspection import describes_a_cell, drt, drt_without_model
from eisfit.base.notice import Notice, Tell, first_few
from eisfit.base.staging import LockedFileError
from eisfit.base.version import __version__
from eisfit.batch.drt_files import DrtFiles
from eisfit.batch.gather import Analysed
from eisfit.batch.outputs import Request, checked_inputs, write_plots, write_summary
from eisfit.batch.saver import Overlaps
from eisfit.config.settings import Config
from eisfit.output.drt_tables import PeakTable, Record, drt_record, peaks_sheets
from eisfit.output.messages import Failures
from eisfit.spectra.drt.distribution import Drt, require_smoothing

MOST_NAMED = 8  # spectra for one kind of warning; about two lines


@dataclass(frozen=True, kw_only=True)
class DrtRequest(Request):
    fit_model: bool
    smoothing: float
    verbose: bool


class DrtRun:
    """Raises ConfigError."""

    def __init__(self, config: Config, request: DrtRequest, tell: Tell) -> None:
        require_smoothing(request.smoothing)
        self._request, self._tell = request, tell
        self._named_by_kind: dict[tuple[str, str], dict[str, str]] = {}  # results' names, by label
        self._overlaps, self._failures, self.failed = Overlaps(tell), Failures(), False
        self._records: list[Record] = []  # for the summary
        self._series: list[tuple[str, Drt]] = []  # for the plot
        for_model = request.fit_model and bool(describes_a_cell(config) or request.conditions_file)
        self._inputs = checked_inputs(config, request, tell, for_model=for_model)
        self.table = PeakTable(_model_parts() if for_model else (), self._inputs.columns)
        self._files = DrtFiles(request.folder, self.table, request.plot, tell) if request.folder else None

    def outcomes(self) -> Iterator[tuple[str, Record, Drt | None]]:
        """Each sweep once it is saved: its label, and the content of its JSON. Raises OutputError."""
        analyse = drt if self._request.fit_model else drt_without_model
        for one in self._inputs.analysed(partial(analyse, smoothing=self._request.smoothing)):
            label, found = one.origin.label, one.found
            found = found and replace(found, notices=(*found.notices, *one.job.notices))
            record = _record(one, found)
            if self._files and found:
                try:
                    record = self._files.save(one.job, one.origin, record, found)
                except LockedFileError as error:
                    one, found = replace(one, error=f"{label}: the result is not saved. {error}"), None
                    record = _record(one, None)
            if found:
                self._overlaps.add(one.origin, one.job.conditions)
                self._tell_notices(label, record["name"], found.notices)
                self._series += [(record["name"], found)] if self._request.plot_file else []
            else:
                self.failed = True
                self._failures.add(record["message"], label, one.job.source)
                if self._inputs.is_stream:
                    self._failures.tell(self._tell)
            self._records += [record] if self._request.summary_file else []
            yield label, record, found

    def _tell_notices(self, label: str, name: str, notices: Sequence[Notice]) -> None:
        """Each code in full for the first input that has it; `conclude` names the others."""
        for notice in notices:
            named = self._named_by_kind.setdefault((notice.level, notice.code), {})
            named[label] = name
            if len(named) == 1 or self._request.verbose:
                self._tell(notice.level, f"{label}: {notice.message} [{notice.code}]")

    def conclude(self) -> None:
        """Draw the series, and tell what was held back, left over and written."""
        repeated = {kind: [*named.values()] for kind, named in self._named_by_kind.items() if len(named) > 1}
        if repeated and not self._request.verbose:
            for (level, code), names in repeated.items():
                self._tell(level, f"[{code}] concerns {len(names)} spectra: {first_few(names, MOST_NAMED)}.")
            self._tell("note", "--verbose prints every spectrum's own warnings and notes.")
        self._inputs.conclude()
        self._failures.tell(self._tell)
        if self._files:
            self._files.conclude()
        if path := self._request.summary_file:
            sources = (record["source"] for record in self._records)
            write_summary(path, peaks_sheets(self.table, self._records), sources, self._tell)
        if path := self._request.plot_file:
            from eisfit.output.plots.drt import drt_figure, series_figure

            write_plots(path, self._series, lambda one: drt_figure(one[1], one[0]), series_figure, self._tell)


def _model_parts() -> Sequence[str]:
    from eisfit.physics.losses import part_names

    return (*part_names(), "cable")


def _record(one: Analysed[Drt], found: Drt | None) -> Record:
    record = one.identity | {"sweep": one.origin.sweep, "sha256": one.origin.sha256}
    record |= drt_record(found) if found else {"peaks": [], "warnings": []}
    record |= {"conditions": one.job.conditions, "path_id": one.job.path_id, "version": __version__}
    return record | one.origin.sheet_keys
