"""What `eisfit fit` does: gather the jobs, run them, save and show each outcome."""

from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import chain
from pathlib import Path
from typing import Protocol

from eisfit.api.result import with_methods
from eisfit.base.errors import ConfigError, OutputError
from eisfit.base.notice import first_few
from eisfit.batch.campaign import run_campaign
from eisfit.batch.conditions import Conditions
from eisfit.batch.gather import Inputs, Selection
from eisfit.batch.groups import Grouping, labels_of
from eisfit.batch.job import Job, JointJob, Outcome, Plan, Task, Tell
from eisfit.batch.plot_file import PlotFile
from eisfit.batch.revision import Revision
from eisfit.batch.runner import tasks_of
from eisfit.batch.saver import Saver
from eisfit.batch.schedule import run_jobs
from eisfit.config.loading import with_overrides
from eisfit.config.setting import Setting
from eisfit.config.settings import Config
from eisfit.output.summary_file import SummaryFile
from eisfit.results.content import FitContent
from eisfit.results.store import ResultStore


@dataclass(frozen=True, kw_only=True)
class FitRequest(Selection):
    """The arguments of `eisfit fit`, other than the config and the look of what is printed."""

    folder: str | None  # None writes no files
    summary_file: str | None
    workers: int | None
    plot: bool
    plot_file: Path | None
    joint: bool
    joint_by: Sequence[str]  # columns, as are the next two
    series: Sequence[str]
    specimen: str | None
    resume: bool


class Watcher(Protocol):
    """Follows a run. It can end it by raising."""

    def check_stop(self) -> None:
        """Before each result is saved."""

    def show(self, result: FitContent) -> None:
        """A result under its final name, or one that could not be saved."""

    def advance(self, done: int, total: int | None) -> None:
        """How far the run is, in steps of any kind."""


class FitRun:
    """Its jobs and columns are known before the first fit. Raises ConfigError."""

    def __init__(self, config: Config, request: FitRequest, tell: Tell) -> None:
        self.request, self._tell = request, tell
        store = ResultStore(Path(request.folder)) if request.folder else None
        self._summary = summary = SummaryFile(Path(request.summary_file)) if request.summary_file else None
        outputs = [str(summary.path)] if summary and summary.is_earlier_one else []
        self.inputs = inputs = Inputs(config, request, tell, for_model=True, outputs=outputs)
        if not inputs.reader.columns_source and config.current_setting.given is not None:
            config.require_values(fitting=True)
        if summary:
            summary.require_distinct(inputs.files)
        self._plot = PlotFile[FitContent](request.plot_file, inputs.files) if request.plot_file else None
        self.plan = Plan(inputs.reader, store, request.plot, request.resume, bool(self._plot))
        self._revision = None
        if store:
            store.protect(inputs.files)
            rows = inputs.conditions.all_jobs() if inputs.conditions else []
            self._revision = Revision(store.folder, config.tree, request.conditions_file, rows)
        self.saver = Saver(store, self._revision, tell)
        self.takes_several_sheets = config.read_options.takes_several_sheets
        self.reported = _reported(config, inputs.conditions)
        self._jobs = map(self._protected, inputs.jobs) if inputs.is_stream else inputs.listed
        # A fit of several spectra waits for the end of a stream of paths, and reads all files first.
        self.tasks: dict[int, Task] = {}
        self._unread: list[Outcome] = []
        self.grouping: Grouping | None = None
        wanted = [("--joint-by", name) for name in request.joint_by]
        wanted += [("--series", name) for name in request.series]
        wanted += [("--specimen", request.specimen)] if request.specimen else []
        self._is_joint = bool(wanted or request.joint)
        if self._is_joint:
            self._read_all()
        if wanted and self.tasks:
            self.grouping = Grouping(list(self.tasks.values()), wanted, tell)

    def _protected(self, job: Job) -> Job:
        if self.plan.store:
            self.plan.store.protect([job.source])
        return job

    def _read_all(self) -> None:
        jobs = list(self._jobs)
        self.plan = replace(self.plan, reader=replace(self.plan.reader, jobs=jobs))
        for place, entry in enumerate(entry for job in jobs for entry in tasks_of(self.plan, job)):
            if isinstance(entry, Task):
                self.tasks[place] = entry
            else:
                self._unread.append(replace(entry, place=place))

    def carry_out(self, watcher: Watcher) -> None:
        """Fit, save and show each spectrum, in the order of the jobs. Raises OutputError."""
        if self._revision:
            self._revision.begin(self.inputs.listed)
        try:
            if self._is_joint:
                self._carry_out_jointly(watcher)
            else:
                self._carry_out_singly(watcher)
        finally:
            if self._revision and (outdated := self._revision.end()):
                message = "Earlier results stay in the folder, but compare and report now leave them out"
                self._tell("note", f"{message}: {first_few(outdated, 5)}.")

    def _carry_out_singly(self, watcher: Watcher) -> None:
        total = None if self.inputs.is_stream else len(self.inputs.listed)
        with closing(run_jobs(self.plan, self._jobs, self.request.workers)) as by_job:
            for done, outcomes in enumerate(by_job, 1):
                for outcome in outcomes:
                    self._show(self._saved(outcome, watcher), watcher)
                watcher.advance(done, total)

    def _carry_out_jointly(self, watcher: Watcher) -> None:
        """A group is saved as soon as it is done. Only the showing waits for the rows above."""
        waiting: dict[int, FitContent] = {}
        shown, total = 0, len(self.tasks) + len(self._unread)
        with closing(self._joint_outcomes(watcher)) as outcomes:
            for done, outcome in enumerate(outcomes, 1):
                waiting[outcome.place] = self._saved(outcome, watcher)
                if not (self.request.series or self.request.specimen):  # a campaign counts for itself
                    watcher.advance(done, total)
                while shown in waiting:
                    self._show(waiting.pop(shown), watcher)
                    shown += 1

    def _joint_outcomes(self, watcher: Watcher) -> Generator[Outcome, None, None]:
        yield from self._unread
        request, grouping, places = self.request, self.grouping, list(self.tasks)
        if grouping and not request.joint_by:
            cells = list(map(labels_of, grouping.columns))
            specimens: Sequence[str | None] = cells.pop() if request.specimen else [None] * len(places)
            labels = [
                (specimen, tuple(column[i] for column in cells)) for i, specimen in enumerate(specimens)
            ]
            yield from run_campaign(
                self.plan,
                self.tasks,
                labels,
                request.workers,
                lambda share: watcher.advance(round(share * len(places)), len(places)),
            )
            return
        groups = [JointJob(self.tasks)] if self.tasks else []
        if grouping:
            groups = [
                JointJob({places[i]: self.tasks[places[i]] for i in state}, grouping.label(state))
                for state in grouping.states
            ]
        with closing(run_jobs(self.plan, groups, request.workers)) as by_group:
            yield from chain.from_iterable(by_group)

    def _show(self, result: FitContent, watcher: Watcher) -> None:
        watcher.show(result)
        if self._summary:
            self._summary.results.append(result)
        if self._plot and result.points:
            self._plot.items.append(result)

    def _saved(self, outcome: Outcome, watcher: Watcher) -> FitContent:
        watcher.check_stop()
        try:
            result = self.saver.save(outcome)
        except OutputError:
            watcher.show(outcome.result)
            raise
        return replace(result, points=outcome.points) if outcome.points and result.status == "ok" else result

    def conclude(self) -> None:
        """Tell what was left over, skipped, written and failed, and write the summary and the plot."""
        self.inputs.conclude()
        self.saver.conclude()
        if self._summary and self.saver.config_faults < self.saver.total:
            self._summary.write(result.source for result in self._summary.results)
            self._tell("note", f"The summary is {self._summary.path}.")
        if self._plot:
            from eisfit.output.plots.spectra import overlay_figure

            self._plot.write(lambda one: with_methods(one).plot(), overlay_figure, self._tell)


def _reported(config: Config, conditions: Conditions | None) -> dict[str, Setting]:
    """Every quantity that some file's result will list; the free ones as free."""
    reported = config.reported
    if config.is_blocking and not conditions:
        reported = {name: replace(s, vary=s.vary and name in config.relevant) for name, s in reported.items()}
    if not conditions or not any(
        key.startswith("profiles.") or ".vary" in key for key, _ in conditions.headings.keys.values()
    ):
        return reported
    for row in conditions.rows:
        with suppress(ConfigError):  # that file's own outcome will say so
            own = with_overrides(config, conditions.headings.overrides(row)).reported
            reported |= {
                name: setting for name, setting in own.items() if setting.vary or name not in reported
            }
    return reported
