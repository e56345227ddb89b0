"""What `eisfit drt` does: read each input, find its relaxation times, and save them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from eisfit.api.inspection import describes_a_cell, drt, drt_without_model
from eisfit.base.errors import EisfitError
from eisfit.base.notice import Notice, first_few
from eisfit.base.staging import LockedFileError
from eisfit.base.version import __version__
from eisfit.batch.conditions import Conditions
from eisfit.batch.drt_files import DrtFiles
from eisfit.batch.gather import gather_jobs
from eisfit.batch.job import Job, Tell, internal_error
from eisfit.batch.overlaps import Overlaps
from eisfit.batch.plot_file import PlotFile
from eisfit.config.loading import with_overrides
from eisfit.config.settings import Config
from eisfit.output.drt_summary import peaks_summary
from eisfit.output.drt_tables import PeakTable, Record, drt_record
from eisfit.output.summary_file import SummaryFile
from eisfit.results.content import result_name
from eisfit.results.origin import Origin
from eisfit.spectra.drt.distribution import Drt, require_smoothing
from eisfit.spectra.read.reader import parse_sweeps, read_bytes
from eisfit.spectra.spectrum import Spectrum

MOST_NAMED = 8  # spectra for one kind of warning; about two lines


@dataclass(frozen=True, kw_only=True)
class DrtRequest:
    """The arguments of `eisfit drt`, other than the config and the look of what is printed."""

    spectra: Sequence[str]
    conditions_file: str | None
    files_from: str | None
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
        self._config, self._request, self._tell = config, request, tell
        self._named_by_kind: dict[tuple[str, str], dict[str, str]] = {}  # results' names, by label
        self._overlaps = Overlaps(tell)
        self.failed = False
        conditions = None
        if request.conditions_file:
            conditions = Conditions(request.conditions_file, config.read_options.encoding)
            self._tell_notices(conditions.source, conditions.source, conditions.notices)
        self._conditions = conditions
        self.table = PeakTable(self._parts(), conditions.columns if conditions else [])
        render = partial(peaks_summary, self.table)
        self._summary = summary = (
            SummaryFile(Path(request.summary_file), render) if request.summary_file else None
        )
        others = [path for path in (config.source, request.conditions_file, request.files_from) if path]
        not_spectra = [*others, *([str(summary.path)] if summary and summary.is_earlier_one else [])]
        self._jobs = gather_jobs(
            request.spectra, conditions, request.files_from, not_spectra, None, tell, config.read_options
        )
        inputs = [*others, *(job.source for job in (self._jobs if isinstance(self._jobs, list) else []))]
        if summary:
            summary.require_distinct(inputs)
        self._plot = PlotFile[tuple[str, Drt]](request.plot_file, inputs) if request.plot_file else None
        self._files = (
            DrtFiles(Path(request.folder), self.table, request.plot, tell) if request.folder else None
        )

    def _parts(self) -> Sequence[str]:
        if not (self._request.fit_model and (describes_a_cell(self._config) or self._conditions)):
            return ()
        from eisfit.physics.losses import part_names

        return (*part_names(), "cable")

    def outcomes(self) -> Iterator[DrtOutcome]:
        """Each sweep under its final name, once it is saved. Raises OutputError."""
        for job in self._jobs:
            for outcome in self._outcomes_of(job):
                outcome = self._saved(job, outcome)
                if outcome.found is None:
                    self.failed = True
                    self._tell("error", outcome.record["message"])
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
            origin = f"with {self._request.conditions_file} for {job.source}"
            config = with_overrides(self._config, job.overrides, origin)
            raw = read_bytes(job.source) if job.raw is None else job.raw
            sweeps = parse_sweeps(raw, job.source, config.read_options)
        except EisfitError as error:
            yield _unread(job, str(error))
            return
        for sweep in sweeps:
            found = self._solve(sweep, config)
            if isinstance(found, Drt):
                found = replace(found, notices=(*found.notices, *job.doubts.notices(config)))
            place = Origin.of_spectrum(sweep, job.path_id)
            yield _outcome(job, place, job.result_name(place, config), found)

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

    def conclude(self) -> None:
        """Draw the series, and tell what was held back, left over and written."""
        repeated = {kind: [*named.values()] for kind, named in self._named_by_kind.items() if len(named) > 1}
        if repeated and not self._request.verbose:
            for (level, code), names in repeated.items():
                self._tell(level, f"[{code}] concerns {len(names)} spectra: {first_few(names, MOST_NAMED)}.")
            self._tell("note", "--verbose prints every spectrum's own warnings and notes.")
        if (conditions := self._conditions) and (unused := conditions.unused_files):
            self._tell(
                "warning", f"{conditions.source}: no file was given for the rows of {first_few(unused, 5)}."
            )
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
