"""What `eisfit fit` does: gather the jobs, run them, save and show each outcome."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import closing, suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from eisfit.api.result import with_methods
from eisfit.base.errors import ConfigError, OutputError
from eisfit.base.notice import first_few
from eisfit.batch.conditions import Conditions
from eisfit.batch.gather import gather_jobs
from eisfit.batch.groups import find_column, group_jobs
from eisfit.batch.job import JointJob, Outcome, Plan, Tell
from eisfit.batch.plot_file import PlotFile
from eisfit.batch.revision import Revision
from eisfit.batch.saver import Saver
from eisfit.batch.schedule import run_jobs
from eisfit.config.loading import with_overrides
from eisfit.config.setting import Setting
from eisfit.config.settings import Config
from eisfit.output.summary_file import SummaryFile
from eisfit.results.content import FitContent
from eisfit.results.store import ResultStore


@dataclass(frozen=True, kw_only=True)
class FitRequest:
    """The arguments of `eisfit fit`, other than the config and the look of what is printed."""

    spectra: Sequence[str]
    conditions_file: str | None
    files_from: str | None
    folder: str | None  # None writes no files
    summary_file: str | None
    workers: int | None
    plot: bool
    plot_file: Path | None
    joint: bool
    joint_by: Sequence[str]  # columns of the conditions table
    resume: bool


class Watcher(Protocol):
    """Follows a run. It can end it by raising."""

    def check_stop(self) -> None:
        """Before each result is saved."""

    def show(self, result: FitContent) -> None:
        """A result under its final name, or one that could not be saved."""

    def advance(self) -> None:
        """All sweeps of a job are done."""


class FitRun:
    """Its jobs and columns are known before the first fit. Raises ConfigError."""

    def __init__(self, config: Config, request: FitRequest, tell: Tell) -> None:
        self.request, self._tell = request, tell
        conditions = None
        if request.conditions_file:
            conditions = Conditions(request.conditions_file, config.read_options.encoding)
            for notice in conditions.notices:
                tell(notice.level, f"{conditions.source}: {notice.message} [{notice.code}]")
        self._conditions = conditions
        if conditions is None and config.current_setting.given is not None:
            config.require_values(fitting=True)
        other_inputs = [path for path in (config.source, request.conditions_file, request.files_from) if path]
        store = ResultStore(Path(request.folder)) if request.folder else None
        self._summary = summary = SummaryFile(Path(request.summary_file)) if request.summary_file else None
        not_spectra = [*other_inputs, *([str(summary.path)] if summary and summary.is_earlier_one else [])]
        self.jobs = gather_jobs(
            request.spectra, conditions, request.files_from, not_spectra, store, tell, config.read_options
        )
        listed = self.jobs if isinstance(self.jobs, list) else []
        inputs = [*other_inputs, *(job.source for job in listed)]
        if summary:
            summary.require_distinct(inputs)
        self._plot = PlotFile[FitContent](request.plot_file, inputs) if request.plot_file else None
        self._joint_jobs = self._grouped()
        self.plan = Plan(
            config.source,
            config.tree,
            request.conditions_file,
            store,
            request.plot,
            request.resume,
            bool(self._plot),
        )
        self._listed, self._revision = listed, None
        if store:
            rows = deepcopy(conditions).all_jobs() if conditions else []  # giving a job marks its row as used
            self._revision = Revision(store.folder, config.tree, request.conditions_file, rows)
        self.saver = Saver(store, self._revision, tell)
        self.takes_several_sheets = config.read_options.takes_several_sheets
        self.reported = _reported(config, conditions)
        self.condition_columns = conditions.columns if conditions else []

    def carry_out(self, watcher: Watcher) -> None:
        """Fit, save and show each spectrum, in the order of the jobs. Raises OutputError."""
        if self._revision:
            self._revision.begin(self._listed)
        try:
            if self._joint_jobs is None:
                self._carry_out_singly(watcher)
            else:
                self._carry_out_jointly(self._joint_jobs, watcher)
        finally:
            if self._revision and (outdated := self._revision.end()):
                message = "Earlier results stay in the folder, but compare and report now leave them out"
                self._tell("note", f"{message}: {first_few(outdated, 5)}.")

    def _carry_out_singly(self, watcher: Watcher) -> None:
        with closing(run_jobs(self.plan, self.jobs, self.request.workers)) as by_job:
            for outcomes in by_job:
                for outcome in outcomes:
                    self._show(self._saved(outcome, watcher), watcher)
                watcher.advance()

    def _carry_out_jointly(self, joint_jobs: list[JointJob], watcher: Watcher) -> None:
        """A group is saved as soon as it is done. Only the showing waits for the rows above."""
        waiting: dict[int, list[FitContent]] = defaultdict(list)
        shown = 0
        with closing(run_jobs(self.plan, joint_jobs, self.request.workers)) as by_group:
            for outcomes in by_group:
                for outcome in outcomes:
                    if outcome.place not in waiting:
                        watcher.advance()
                    waiting[outcome.place].append(self._saved(outcome, watcher))
                while shown in waiting:
                    for result in waiting.pop(shown):
                        self._show(result, watcher)
                    shown += 1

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

    def _grouped(self) -> list[JointJob] | None:
        """None if each spectrum is fitted alone. A joint fit waits for the end of a stream of paths."""
        if self.request.joint:
            return [JointJob(dict(enumerate(self.jobs)))]
        if not self.request.joint_by or self._conditions is None:
            return None
        table = self._conditions.source
        chosen = {find_column(name, self._conditions.columns, table) for name in self.request.joint_by}
        # In the table's order, so that --resume does not depend on that of the options.
        columns = [column for column in self._conditions.columns if column in chosen]
        return group_jobs(self.jobs, columns, table, self._tell)

    def conclude(self) -> None:
        """Tell what was left over, skipped, written and failed, and write the summary and the plot."""
        if (conditions := self._conditions) and (unused := conditions.unused_files):
            self._tell(
                "warning", f"{conditions.source}: no file was given for the rows of {first_few(unused, 5)}."
            )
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
        key.startswith("profiles.") or ".vary" in key for key, _ in conditions.keys.values()
    ):
        return reported
    for row in conditions.rows:
        with suppress(ConfigError):  # that file's own outcome will say so
            own = with_overrides(config, conditions.overrides(row)).reported
            reported |= {
                name: setting for name, setting in own.items() if setting.vary or name not in reported
            }
    return reported
