"""Carry out jobs: read, fit, and render the files. A bad input becomes a failed outcome."""

import gc
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from importlib import import_module

from eisfit.batch.job import Job, Outcome, Plan, digest, failure
from eisfit.config.loading import build_config
from eisfit.config.settings import Config
from eisfit.errors import ConfigError, EisfitError
from eisfit.fitting.measurement import prepare
from eisfit.output.tables import parameters_csv
from eisfit.results.points_file import points_csv
from eisfit.results.records import InputRecord
from eisfit.results.result import FitResult, result_name
from eisfit.results.store import PARAMETERS, PLOT, POINTS
from eisfit.spectra.read.reader import parse_sweeps, read_bytes
from eisfit.spectra.spectrum import Spectrum


@dataclass(frozen=True)
class _Task:
    """One sweep of a job."""

    job: Job
    spectrum: Spectrum
    config: Config
    settings_sha256: str

    @property
    def identity(self) -> FitResult:
        """What is known of the result before the fit: its name and its input."""
        spectrum = self.spectrum
        origin = InputRecord(
            sha256=spectrum.sha256,
            sweep=spectrum.sweep,
            sweeps=spectrum.sweep_count,
            path_id=self.job.path_id,
            settings_sha256=self.settings_sha256,
        )
        name = result_name(spectrum.source, spectrum.sweep, spectrum.sweep_count)
        return FitResult(name, spectrum.source, input=origin)


def _failed(plan: Plan, job: Job, error: Exception, identity: FitResult | None = None) -> Outcome:
    message = str(error)
    if not isinstance(error, EisfitError):
        message = (
            f"{job.source}: internal error ({type(error).__name__}: {error}). Please report it with the file."
        )
    at_fault = isinstance(error, ConfigError) and plan.conditions_source is None
    return failure(job, message, identity, config_at_fault=at_fault)


def _tasks(plan: Plan, job: Job) -> list[_Task] | list[Outcome]:
    if job.problem:
        return [failure(job, job.problem)]
    try:
        origin = f"with {plan.conditions_source} for {job.source}"
        config = build_config(plan.config_source, plan.config_tree, job.overrides, origin)
        raw = read_bytes(job.source) if job.raw is None else job.raw
        settings = digest(config.resolved(), job.conditions)
        return [
            _Task(job, sweep, config, settings)
            for sweep in parse_sweeps(raw, job.source, config.read_options)
        ]
    except Exception as error:
        return [_failed(plan, job, error)]


def _resumed(plan: Plan, task: _Task) -> Outcome | None:
    if not (plan.resume and plan.store):
        return None
    stored = plan.store.finished(task.identity, task.job.folder_name, with_plot=plan.plot)
    return Outcome(stored, task.job.folder_name, resumed=True) if stored else None


def _rendered(plan: Plan, task: _Task, result: FitResult) -> Outcome:
    placed = replace(result, conditions=task.job.conditions, input=task.identity.input)
    # As it will be read back, with None for what is not finite, so that a resumed run prints the same.
    stored = FitResult.from_dict(placed.to_dict())
    companions = {}
    if plan.store and result.points:
        companions = {
            PARAMETERS: parameters_csv(stored).encode(),
            POINTS: points_csv(result.points).encode(),
        }
        if plan.plot:
            from eisfit.output.plots.fit import fit_figure
            from eisfit.output.plots.style import render

            companions[PLOT] = render(fit_figure(stored, result.points), "png")
    return Outcome(stored, task.job.folder_name, companions)


def run_job(plan: Plan, job: Job) -> Iterator[Outcome]:
    for task in _tasks(plan, job):
        if isinstance(task, Outcome):
            yield task
        elif resumed := _resumed(plan, task):
            yield resumed
        else:
            yield _fitted(plan, task)


@cache
def _load_libraries() -> None:
    """Their objects live for good, so the garbage collector need not look at them, now or later."""
    gc.disable()
    try:
        for name in ("lmfit", "numba"):
            import_module(name)
    finally:
        gc.freeze()
        gc.enable()


def _fitted(plan: Plan, task: _Task) -> Outcome:
    try:
        measurement = prepare(task.spectrum, task.config)
        _load_libraries()  # slow, and the next line may compile: not for an unfit input
        from eisfit.fitting.single import fit_measurement

        return _rendered(plan, task, fit_measurement(measurement))
    except Exception as error:
        return _failed(plan, task.job, error, task.identity)


def run_joint(plan: Plan, jobs: Iterable[Job]) -> Iterator[Outcome]:
    """Spectra that cannot be fitted alone fail, and the rest are fitted together."""
    entries: list[_Task | Outcome] = [entry for job in jobs for entry in _tasks(plan, job)]
    whole = digest(
        sorted((str(e.spectrum.sha256), e.settings_sha256) for e in entries if isinstance(e, _Task))
    )
    tasks = {i: replace(e, settings_sha256=whole) for i, e in enumerate(entries) if isinstance(e, _Task)}
    outcomes = {i: entry for i, entry in enumerate(entries) if isinstance(entry, Outcome)}
    resumed = {i: outcome for i, task in tasks.items() if (outcome := _resumed(plan, task))}
    outcomes |= resumed if len(resumed) == len(tasks) else _fitted_jointly(plan, tasks)
    yield from (outcomes[index] for index in range(len(entries)))


def _fitted_jointly(plan: Plan, tasks: dict[int, _Task]) -> dict[int, Outcome]:
    from eisfit.fitting.estimate import estimate
    from eisfit.fitting.joint import join

    outcomes, separate = {}, {}
    for index, task in tasks.items():
        try:
            separate[index] = estimate(prepare(task.spectrum, task.config))
        except Exception as error:
            outcomes[index] = _failed(plan, task.job, error, task.identity)
    try:
        results = join(list(separate.values())) if separate else []
    except ConfigError:
        raise
    except Exception as error:
        return outcomes | {i: _failed(plan, tasks[i].job, error, tasks[i].identity) for i in separate}
    return outcomes | {
        i: _rendered(plan, tasks[i], result) for i, result in zip(separate, results, strict=True)
    }
