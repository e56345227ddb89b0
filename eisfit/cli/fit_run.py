"""What `eisfit fit` does: gather the jobs, run them, save and print each outcome."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path

from eisfit.batch.conditions import Conditions
from eisfit.batch.inputs import expand, listed_paths
from eisfit.batch.job import Job, Outcome, Plan
from eisfit.batch.runner import run_joint
from eisfit.batch.schedule import run_jobs
from eisfit.cli.fit_printer import Printer
from eisfit.cli.streams import INPUT_FAILED, WRONG_USAGE, raise_if_stopped, tell, tell_notices
from eisfit.config.loading import with_overrides
from eisfit.config.settings import Config, Setting
from eisfit.errors import ConfigError, OutputError, SpectrumError
from eisfit.notice import first_few
from eisfit.results.result import FitResult
from eisfit.results.store import ResultStore, candidate_names
from eisfit.spectra.read.source import STDIN, read_bytes


def run_fits(
    config: Config,
    spectra: Sequence[str],
    conditions_file: str | None,
    files_from: str | None,
    folder: str | None,
    style: str,
    workers: int | None,
    *,
    plot: bool,
    joint: bool,
    resume: bool,
) -> int:
    """Returns the exit status."""
    conditions = Conditions(conditions_file, config.read_options.encoding) if conditions_file else None
    if conditions:
        tell_notices(conditions.source, conditions.notices)
    if conditions is None and config.current_setting.given is not None:
        config.require_values(fitting=True)
    for warning in conditions.lookalikes if conditions else ():
        tell("warning", warning)
    other_inputs = [path for path in (config.source, conditions_file, files_from) if path]
    store = ResultStore(Path(folder)) if folder else None
    jobs = _jobs(spectra, conditions, files_from, other_inputs, store)
    plan = Plan(config.source, config.tree, conditions_file, store, plot, resume)

    saver = _Saver(store)
    columns = conditions.columns if conditions else []
    with closing(Printer(style, _reported(config, conditions), columns, jobs, joint=joint)) as printer:
        groups = (run_joint(plan, jobs) for _ in range(1)) if joint else run_jobs(plan, jobs, workers)
        with closing(groups):
            for outcomes in groups:
                for outcome in outcomes:
                    raise_if_stopped()
                    try:
                        result = saver.save(outcome)
                    except OutputError:
                        printer.show(outcome.result)
                        raise
                    printer.show(result)
                printer.advance()
    if conditions and (unused := conditions.unused_files):
        tell("warning", f"{conditions.source}: no file was given for the rows of {first_few(unused, 5)}.")
    return saver.conclude()


def _jobs(
    spectra: Sequence[str],
    conditions: Conditions | None,
    files_from: str | None,
    other_inputs: list[str],
    store: ResultStore | None,
) -> Iterable[Job]:
    """A list, unless paths arrive on standard input."""

    def arriving(paths: Iterable[str]) -> Iterator[Job]:
        for path in paths:
            yield from conditions.jobs_for(path) if conditions else [Job(path)]

    def guarded(jobs: Iterable[Job]) -> Iterator[Job]:
        for job in jobs:
            if store:
                store.protect([job.source])
            yield _with_stdin(job, available=files_from != STDIN) if job.source == STDIN else job

    if store:
        store.protect(other_inputs)
    if conditions and not spectra and not files_from:
        return list(guarded(conditions.all_jobs()))
    named = expand(spectra, other_inputs, lambda message: tell("note", message))
    jobs = guarded(arriving(chain(named, listed_paths(files_from) if files_from else ())))
    return jobs if files_from == STDIN else list(jobs)


def _with_stdin(job: Job, *, available: bool) -> Job:
    if not available:
        return replace(job, problem="-: standard input holds the list of files. Give a path.")
    try:
        return replace(job, raw=read_bytes(STDIN))
    except SpectrumError as error:
        return replace(job, problem=str(error))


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


class _Saver:
    """Gives each outcome its final name and its files, and keeps count."""

    def __init__(self, store: ResultStore | None) -> None:
        self.store = store
        self.total = self.failed = self.resumed = self.written = self.config_faults = 0
        self._owners: dict[str, str] = {}  # of names, where no folder keeps track of them

    def save(self, outcome: Outcome) -> FitResult:
        result = outcome.result
        self.total += 1
        self.failed += result.status != "ok"
        self.resumed += outcome.resumed
        self.config_faults += outcome.config_at_fault
        if outcome.resumed:
            return result
        if self.store is None or outcome.config_at_fault:
            owner = result.input.path_id
            names = candidate_names(result, outcome.folder_name)
            return replace(
                result, name=next(n for n in names if self._owners.setdefault(n.casefold(), owner) == owner)
            )
        name, written = self.store.save(result, outcome.folder_name, outcome.companions)
        self.written += written
        if not written:
            tell("note", f"{result.source}: its earlier result, {name}.json, is kept.")
        return replace(result, name=name)

    def conclude(self) -> int:
        if self.resumed:
            tell("note", f"Skipped {self.resumed} of {self.total} spectra, which were done already.")
        if self.store and self.written and self.failed < self.total:
            tell("note", f"Results are in {self.store.folder}.")
        if self.failed and self.total > 1:
            tell("error", f"{self.failed} of {self.total} spectra failed.")
        if not self.total:
            tell("warning", "No spectra were given.")
        if self.failed:
            return WRONG_USAGE if self.config_faults == self.total else INPUT_FAILED
        return 0
