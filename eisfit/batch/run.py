"""What `eisfit fit` does: gather the jobs, run them, save and show each outcome."""

from collections.abc import Generator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from itertools import chain
from typing import Protocol

from eisfit.api.result import with_methods
from eisfit.base.errors import ConfigError, OutputError
from eisfit.base.notice import Tell, first_few
from eisfit.batch.campaign import run_campaign
from eisfit.batch.conditions import Conditions
from eisfit.batch.groups import Grouping, labels_of
from eisfit.batch.job import Job, JointJob, Outcome, Plan, Task
from eisfit.batch.outputs import Request, checked_inputs, write_plots, write_summary
from eisfit.batch.revision import Revision
from eisfit.batch.runner import tasks_of
from eisfit.batch.saver import Saver
from eisfit.batch.schedule import run_jobs
from eisfit.config.loading import with_overrides
from eisfit.config.setting import Setting
from eisfit.config.settings import Config
from eisfit.output.summary import summary_sheets
from eisfit.results.content import FitContent
from eisfit.results.store import ResultStore


@dataclass(frozen=True, kw_only=True)
class FitRequest(Request):
    workers: int | None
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
        store = ResultStore(request.folder, tell) if request.folder else None
        self.inputs = inputs = checked_inputs(config, request, tell, for_model=True)
        if not inputs.reader.columns_source and config.current_setting.given is not None:
            config.require_values(fitting=True)
        self.plan = Plan(inputs.reader, store, request.plot, request.resume, bool(request.plot_file))
        self._results: list[FitContent] = []  # for the summary and the plot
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
        self.tasks: list[Task] = []
        self._unread: list[Outcome] = []
        self.grouping: Grouping | None = None
        wanted = [("--joint-by", name) for name in request.joint_by]
        wanted += [("--series", name) for name in request.series]
        wanted += [("--specimen", request.specimen)] if request.specimen else []
        self._is_joint = bool(wanted or request.joint)
        if self._is_joint:
            self._read_all()
        if self.tasks:
            self.grouping = Grouping(self.tasks, wanted, tell)

    def _protected(self, job: Job) -> Job:
        if self.plan.store:
            self.plan.store.protect([job.source])
        return job

    def _read_all(self) -> None:
        jobs = list(self._jobs)
        self.plan = replace(self.plan, reader=replace(self.plan.reader, jobs=jobs))
        for place, entry in enumerate(entry for job in jobs for entry in tasks_of(self.plan, job)):
            if isinstance(entry, Task):
                self.tasks.append(replace(entry, place=place))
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
        request, grouping, tasks = self.request, self.grouping, self.tasks

        def progress(share: float) -> None:
            watcher.advance(round(share * len(tasks)), len(tasks))

        if grouping is None:
            return
        if request.series or request.specimen:
            cells = list(map(labels_of, grouping.columns))
            specimens: Sequence[str | None] = cells.pop() if request.specimen else [None] * len(tasks)
            labels = [
                (specimen, tuple(column[i] for column in cells)) for i, specimen in enumerate(specimens)
            ]
            yield from run_campaign(self.plan, tasks, labels, request.workers, progress)
            return
        groups = [
            JointJob([tasks[i] for i in state], grouping.label(state) or None) for state in grouping.states
        ]
        with closing(run_jobs(self.plan, groups, request.workers)) as by_group:
            yield from chain.from_iterable(by_group)

    def _show(self, result: FitContent, watcher: Watcher) -> None:
        watcher.show(result)
        if self.request.summary_file or self.request.plot_file:
            self._results.append(result)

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
        if (path := self.request.summary_file) and self.saver.config_faults < self.saver.total:
            write_summary(
                path, summary_sheets(self._results), (one.source for one in self._results), self._tell
            )
        if path := self.request.plot_file:
            from eisfit.output.plots.spectra import overlay_figure

            fitted = [result for result in self._results if result.points]
            write_plots(path, fitted, lambda one: with_methods(one).plot(), overlay_figure, self._tell)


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
