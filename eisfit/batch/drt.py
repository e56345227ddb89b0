"""What `eisfit drt` does: read each input, find its relaxation times, and save them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from eisfit.api.inspection import describes_a_cell, drt, drt_without_model
from eisfit.base.errors import EisfitError
from eisfit.base.notice import Notice, first_few
from eisfit.base.staging import LockedFileError
from eisfit.base.version import __version__
from eisfit.batch.drt_files import DrtFiles
from eisfit.batch.gather import Inputs, Selection
from eisfit.batch.job import Job, Tell, internal_error
from eisfit.batch.plot_file import PlotFile
from eisfit.batch.saver import Overlaps
from eisfit.config.settings import Config
from eisfit.output.drt_tables import PeakTable, Record, drt_record, peaks_summary
from eisfit.output.messages import Failures
from eisfit.output.summary_file import SummaryFile
from eisfit.results.content import result_name
from eisfit.results.origin import Origin
from eisfit.spectra.drt.distribution import Drt, require_smoothing
from eisfit.spectra.spectrum import Spectrum

MOST_NAMED = 8  # spectra for one kind of warning; about two lines


@dataclass(frozen=True, kw_only=True)
class DrtRequest(Selection):
    """The arguments of `eisfit drt`, other than the config and the look of what is printed."""

    folder: str | None  # None writes no files
    summary_file: str | None
    fit_model: bool
    smoothing: float
    plot: bool
    plot_file: Path | None
    verbose: bool


@dataclass(frozen=True)
class DrtOutcome:
    origin: Origin
    record: Record  # the content of NAME.drt.json
    found: Drt | None  # None if the input failed

    @property
    def label(self) -> str:
        return self.origin.label


class DrtRun:
    """Raises ConfigError."""

    def __init__(self, config: Config, request: DrtRequest, tell: Tell) -> None:
        require_smoothing(request.smoothing)
        self._request, self._tell = request, tell
        self._named_by_kind: dict[tuple[str, str], dict[str, str]] = {}  # results' names, by label
        self._overlaps = Overlaps(tell)
        self.failed = False
        self._summary = summary = (
            SummaryFile(Path(request.summary_file), lambda *given: peaks_summary(self.table, *given))
            if request.summary_file
            else None
        )
        outputs = [str(summary.path)] if summary and summary.is_earlier_one else []
        self._for_model = request.fit_model and bool(describes_a_cell(config) or request.conditions_file)
        self._inputs = Inputs(config, request, tell, for_model=self._for_model, outputs=outputs)
        self._failures = Failures()
        self.table = PeakTable(self._parts(), self._inputs.columns)
        inputs = self._inputs.files
        if summary:
            summary.require_distinct(inputs)
        self._plot = PlotFile[tuple[str, Drt]](request.plot_file, inputs) if request.plot_file else None
        self._files = (
            DrtFiles(Path(request.folder), self.table, request.plot, tell) if request.folder else None
        )

    def _parts(self) -> Sequence[str]:
        if not self._for_model:
            return ()
        from eisfit.physics.losses import part_names

        return (*part_names(), "cable")

    def outcomes(self) -> Iterator[DrtOutcome]:
        """Each sweep under its final name, once it is saved. Raises OutputError."""
        for job in self._inputs.jobs:
            for outcome in self._outcomes_of(job):
                outcome = self._saved(job, outcome)
                if outcome.found is None:
                    self.failed = True
                    self._failures.add(outcome.record["message"], outcome.label, job.source)
                    if self._inputs.is_stream:
                        self._tell_failures()
                else:
                    self._overlaps.add(outcome.origin, job.conditions)
                    self._tell_notices(outcome.label, outcome.record["name"], outcome.found.notices)
                    if self._plot:
                        self._plot.items.append((outcome.record["name"], outcome.found))
                if self._summary:
                    self._summary.results.append(outcome.record)
                yield outcome

    def _saved(self, job: Job, outcome: DrtOutcome) -> DrtOutcome:
        """A failure if one of its files is open in another program."""
        if not (self._files and outcome.found):
            return outcome
        try:
            return replace(
                outcome, record=self._files.save(job, outcome.origin, outcome.record, outcome.found)
            )
        except LockedFileError as error:
            message = f"{outcome.label}: the result is not saved. {error}"
            return _outcome(job, outcome.origin, outcome.record["name"], message)

    def _outcomes_of(self, job: Job) -> Iterator[DrtOutcome]:
        if job.problem:
            yield _unread(job, job.problem)
            return
        try:
            sweeps = self._inputs.reader.read(job, for_model=self._for_model)
        except EisfitError as error:
            yield _unread(job, str(error))
            return
        for name, sweep, config in sweeps:
            found = self._solve(sweep, config)
            if isinstance(found, Drt):
                found = replace(found, notices=(*found.notices, *job.notices))
            place = Origin.of_spectrum(sweep, job.path_id)
            yield _outcome(job, place, name, found)

    def _solve(self, sweep: Spectrum, config: Config) -> Drt | str:
        try:
            if self._request.fit_model:
                return drt(sweep, config, smoothing=self._request.smoothing)
            return drt_without_model(sweep, config, self._request.smoothing)
        except EisfitError as error:
            return str(error)
        except Exception as error:  # one odd file must not cost the rest of a batch
            return internal_error(sweep.source, error)

    def _tell_notices(self, label: str, name: str, notices: Sequence[Notice]) -> None:
        """Each code in full for the first input that has it; `conclude` names the others."""
        for notice in notices:
            named = self._named_by_kind.setdefault((notice.level, notice.code), {})
            named[label] = name
            if len(named) == 1 or self._request.verbose:
                self._tell(notice.level, f"{label}: {notice.message} [{notice.code}]")

    def _tell_failures(self) -> None:
        for message in self._failures.take():
            self._tell(message.level, message.text)

    def conclude(self) -> None:
        """Draw the series, and tell what was held back, left over and written."""
        repeated = {kind: [*named.values()] for kind, named in self._named_by_kind.items() if len(named) > 1}
        if repeated and not self._request.verbose:
            for (level, code), names in repeated.items():
                self._tell(level, f"[{code}] concerns {len(names)} spectra: {first_few(names, MOST_NAMED)}.")
            self._tell("note", "--verbose prints every spectrum's own warnings and notes.")
        self._inputs.conclude()
        self._tell_failures()
        if self._files:
            self._files.conclude()
        if self._summary:
            self._summary.write(record["source"] for record in self._summary.results)
            self._tell("note", f"The summary is {self._summary.path}.")
        if self._plot:
            from eisfit.output.plots.drt import drt_figure, series_figure

            self._plot.write(lambda one: drt_figure(one[1], one[0]), series_figure, self._tell)


def _outcome(job: Job, origin: Origin, name: str, found: Drt | str) -> DrtOutcome:
    """`found` is the message of a failure, if it is text."""
    record: Record = {"name": name, "source": job.source, "sweep": origin.sweep}
    if isinstance(found, str):
        record |= {"status": "failed", "message": found.replace("\n", " "), "peaks": [], "warnings": []}
    else:
        record |= {"status": "ok", "message": None, **drt_record(found)}
    record |= {"conditions": job.conditions, "path_id": job.path_id, "version": __version__}
    return DrtOutcome(origin, record | origin.sheet_keys, None if isinstance(found, str) else found)


def _unread(job: Job, message: str) -> DrtOutcome:
    return _outcome(job, Origin(job.source), result_name(job.source), message)
