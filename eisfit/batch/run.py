"""What `eisfit fit` does: gather the jobs, run them, save and show each outcome."""

from collections.abc import Generator, Iterable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Protocol

from eisfit.batch.conditions import Conditions
from eisfit.batch.gather import gather_jobs
from eisfit.batch.job import Outcome, Plan, Tell
from eisfit.batch.runner import run_joint
from eisfit.batch.saver import Saver
from eisfit.batch.schedule import run_jobs
from eisfit.config.loading import with_overrides
from eisfit.config.settings import Config, Setting
from eisfit.errors import ConfigError, OutputError
from eisfit.notice import first_few
from eisfit.results.result import FitResult
from eisfit.results.store import ResultStore


@dataclass(frozen=True, kw_only=True)
class FitRequest:
    """The arguments of `eisfit fit`, other than the config and the look of what is printed."""

    spectra: Sequence[str]
    conditions_file: str | None
    files_from: str | None
    folder: str | None  # None writes no files
    workers: int | None
    plot: bool
    joint: bool
    resume: bool


class Watcher(Protocol):
    """Follows a run. It can end it by raising."""

    def check_stop(self) -> None:
        """Before each result is saved."""

    def show(self, result: FitResult) -> None:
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
        for warning in conditions.lookalikes if conditions else ():
            tell("warning", warning)
        other_inputs = [path for path in (config.source, request.conditions_file, request.files_from) if path]
        store = ResultStore(Path(request.folder)) if request.folder else None
        self.jobs = gather_jobs(request.spectra, conditions, request.files_from, other_inputs, store, tell)
        self.plan = Plan(
            config.source, config.tree, request.conditions_file, store, request.plot, request.resume
        )
        self.saver = Saver(store, tell)
        self.reported = _reported(config, conditions)
        self.condition_columns = conditions.columns if conditions else []

    def carry_out(self, watcher: Watcher) -> None:
        """Fit, save and show each spectrum, in the order of the jobs. Raises OutputError."""
        with closing(self._outcomes_by_job()) as groups:
            for outcomes in groups:
                for outcome in outcomes:
                    watcher.check_stop()
                    try:
                        result = self.saver.save(outcome)
                    except OutputError:
                        watcher.show(outcome.result)
                        raise
                    watcher.show(result)
                watcher.advance()

    def _outcomes_by_job(self) -> Generator[Iterable[Outcome], None, None]:
        if self.request.joint:
            yield run_joint(self.plan, self.jobs)
        else:
            yield from run_jobs(self.plan, self.jobs, self.request.workers)

    def conclude(self) -> None:
        """Tell what was left over, skipped, written and failed."""
        if (conditions := self._conditions) and (unused := conditions.unused_files):
            self._tell(
                "warning", f"{conditions.source}: no file was given for the rows of {first_few(unused, 5)}."
            )
        self.saver.conclude()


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
