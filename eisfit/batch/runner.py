"""Carry out jobs: read, fit, and render the files. A bad input becomes a failed outcome."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from eisfit.base.errors import ConfigError, EisfitError
from eisfit.base.notice import Notice
from eisfit.batch import fits
from eisfit.batch.job import Job, JointJob, Outcome, Plan, Work, digest, failure, internal_error
from eisfit.config.loading import build_config, load_config
from eisfit.config.settings import Config
from eisfit.config.slips import config_notices
from eisfit.output.tables import parameters_csv
from eisfit.results.content import FitContent
from eisfit.results.origin import Origin
from eisfit.results.points_file import points_csv
from eisfit.results.records import InputRecord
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
    def identity(self) -> FitContent:
        """What is known of the result before the fit: its name and its input."""
        origin = Origin.of_spectrum(self.spectrum)
        record = InputRecord(
            sha256=self.spectrum.sha256,
            sweep=origin.sweep,
            sweeps=origin.sweeps,
            path_id=self.job.path_id,
            row=self.job.row,
            settings_sha256=self.settings_sha256,
            **origin.sheet_keys,
        )
        return FitContent(self.job.result_name(origin, self.config), origin.source, input=record)


def _failed(plan: Plan, job: Job, error: Exception, identity: FitContent | None = None) -> Outcome:
    message = str(error) if isinstance(error, EisfitError) else internal_error(job.source, error)
    at_fault = isinstance(error, ConfigError) and plan.conditions_source is None
    return failure(job, message, identity, config_at_fault=at_fault)


def _failed_fit(plan: Plan, task: _Task, error: Exception) -> Outcome:
    """With the doubts about its settings, as one of them may be the cause."""
    outcome = _failed(plan, task.job, error, task.identity)
    notices = task.job.doubts.notices(task.config, failed=True) + config_notices(task.config, fitting=True)
    warnings = tuple(notice for notice in notices if notice.level == "warning")
    return replace(outcome, result=replace(outcome.result, warnings=warnings))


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
    stored = plan.store.finished(task.identity, task.job.folder_name, parameters_csv, with_plot=plan.plot)
    if not stored:
        return None
    points = stored.points if plan.keep_points else None
    return Outcome(replace(stored, points=None), task.job.folder_name, resumed=True, points=points)


def _rendered(plan: Plan, task: _Task, result: FitContent) -> Outcome:
    identity = task.identity
    placed = replace(result, name=identity.name, conditions=task.job.conditions, input=identity.input)
    if task.job.doubts and result.config:
        # The result's config, as the current may have come from the file.
        doubts = task.job.doubts.notices(load_config(result.config))
        placed = replace(placed, warnings=(*doubts, *placed.warnings))
    # As it will be read back, with None for what is not finite, so that a resumed run prints the same.
    stored = FitContent.from_dict(placed.to_dict())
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
    return Outcome(
        stored, task.job.folder_name, companions, points=result.points if plan.keep_points else None
    )


def run_job(plan: Plan, job: Work) -> Iterator[Outcome]:
    if isinstance(job, JointJob):
        yield from _run_joint(plan, job)
        return
    for task in _tasks(plan, job):
        if isinstance(task, Outcome):
            yield task
        elif resumed := _resumed(plan, task):
            yield resumed
        else:
            yield _fitted(plan, task)


def _fitted(plan: Plan, task: _Task) -> Outcome:
    try:
        return _rendered(plan, task, fits.single(task.spectrum, task.config))
    except Exception as error:
        return _failed_fit(plan, task, error)


def _run_joint(plan: Plan, joint: JointJob) -> Iterator[Outcome]:
    """Spectra that cannot be fitted alone fail, and the rest are fitted together."""
    placed = [(place, entry) for place, job in joint.members.items() for entry in _tasks(plan, job)]
    tasks = {i: entry for i, (_, entry) in enumerate(placed) if isinstance(entry, _Task)}
    outcomes = {i: entry for i, (_, entry) in enumerate(placed) if isinstance(entry, Outcome)}
    # Each result depends on all members, so --resume must see a change in any of them.
    inputs = sorted((str(task.spectrum.sha256), task.settings_sha256) for task in tasks.values())
    whole = digest(inputs, joint.group) if joint.group else digest(inputs)
    tasks = {i: replace(task, settings_sha256=whole) for i, task in tasks.items()}
    resumed = {i: outcome for i, task in tasks.items() if (outcome := _resumed(plan, task))}
    outcomes |= resumed if len(resumed) == len(tasks) else _fitted_jointly(plan, tasks, joint.group)
    yield from (replace(outcomes[index], place=place) for index, (place, _) in enumerate(placed))


def _fitted_jointly(plan: Plan, tasks: dict[int, _Task], group: str | None) -> dict[int, Outcome]:
    outcomes, separate = {}, {}
    for index, task in tasks.items():
        try:
            separate[index] = fits.member(task.spectrum, task.config)
        except Exception as error:
            outcomes[index] = _failed_fit(plan, task, error)
    usable = {index: tasks[index] for index in separate}
    try:
        if group and len(usable) == 1:
            results = [_alone_in_group(task, group) for task in usable.values()]
        else:
            results = fits.joint(list(separate.values())) if separate else []
        return outcomes | {
            i: _rendered(plan, task, result)
            for (i, task), result in zip(usable.items(), results, strict=True)
        }
    except ConfigError as error:
        if group is None:
            raise
        # The other groups may have other settings, and go on.
        message = f"{group}: {error}"
        return outcomes | {
            i: failure(task.job, message, task.identity, config_at_fault=True) for i, task in usable.items()
        }
    except Exception as error:
        return outcomes | {i: _failed(plan, task.job, error, task.identity) for i, task in usable.items()}


def _alone_in_group(task: _Task, group: str) -> FitContent:
    result = fits.single(task.spectrum, task.config)
    message = f"It is the only usable spectrum with {group}, so it was fitted alone."
    return replace(result, notes=(*result.notes, Notice("alone-in-group", message, "note")))
