"""Carry out jobs: read, fit, and render the files. A bad input becomes a failed outcome."""

from collections.abc import Iterator
from dataclasses import replace

from eisfit.base.errors import ConfigError, EisfitError
from eisfit.base.notice import Notice
from eisfit.batch import fits
from eisfit.batch.job import Job, JointJob, Outcome, Plan, Task, Work, digest, failure, internal_error
from eisfit.config.slips import config_notices
from eisfit.output.tables import parameters_csv
from eisfit.results.content import FitContent
from eisfit.results.points_file import points_csv
from eisfit.results.store import PARAMETERS, PLOT, POINTS


def failed(plan: Plan, job: Job, error: Exception, identity: FitContent | None = None) -> Outcome:
    message = str(error) if isinstance(error, EisfitError) else internal_error(job.source, error)
    at_fault = isinstance(error, ConfigError) and plan.reader.columns_source is None
    return failure(job, message, identity, config_at_fault=at_fault)


def failed_fit(plan: Plan, task: Task, error: Exception) -> Outcome:
    """With the doubts about its settings, as one of them may be the cause."""
    outcome = failed(plan, task.job, error, task.identity)
    notices = (*task.job.notices, *config_notices(task.config, fitting=True))
    warnings = tuple(notice for notice in notices if notice.level == "warning")
    return replace(outcome, result=replace(outcome.result, warnings=warnings))


def tasks_of(plan: Plan, job: Job) -> list[Task] | list[Outcome]:
    if job.problem:
        return [failure(job, job.problem)]
    try:
        return [
            Task(job, name, sweep, config, digest(config.resolved(), job.conditions, str(sweep.started)))
            for name, sweep, config in plan.reader.read(job)
        ]
    except Exception as error:
        return [failed(plan, job, error)]


def _resumed(plan: Plan, task: Task) -> Outcome | None:
    if not (plan.resume and plan.store):
        return None
    stored = plan.store.finished(task.identity, task.job.folder_name, parameters_csv, with_plot=plan.plot)
    if not stored:
        return None
    points = stored.points if plan.keep_points else None
    return Outcome(replace(stored, points=None), task.job.folder_name, resumed=True, points=points)


def rendered(plan: Plan, task: Task, result: FitContent) -> Outcome:
    identity = task.identity
    placed = replace(result, name=identity.name, conditions=task.job.conditions, input=identity.input)
    placed = replace(placed, warnings=(*task.job.notices, *placed.warnings))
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
    for task in tasks_of(plan, job):
        if isinstance(task, Outcome):
            yield task
        elif resumed := _resumed(plan, task):
            yield resumed
        else:
            yield _fitted(plan, task)


def _fitted(plan: Plan, task: Task) -> Outcome:
    try:
        return rendered(plan, task, fits.single(task.spectrum, task.config))
    except Exception as error:
        return failed_fit(plan, task, error)


def _run_joint(plan: Plan, joint: JointJob) -> Iterator[Outcome]:
    """Spectra that cannot be fitted alone fail, and the rest are fitted together."""
    tasks = as_one(joint.members, joint.group)
    outcomes = resumed_all(plan, tasks) or _fitted_jointly(plan, tasks, joint.group)
    yield from (replace(outcomes[place], place=place) for place in tasks)


def as_one(tasks: dict[int, Task], *others: object) -> dict[int, Task]:
    """Each result depends on all members, so --resume must see a change in any of them."""
    inputs = [(str(t.spectrum.sha256), t.spectrum.sweep, t.settings_sha256) for t in tasks.values()]
    whole = digest(sorted(inputs), *others)
    return {i: replace(task, settings_sha256=whole) for i, task in tasks.items()}


def resumed_all(plan: Plan, tasks: dict[int, Task]) -> dict[int, Outcome]:
    """All, or none."""
    outcomes = {}
    for i, task in tasks.items():
        if (outcome := _resumed(plan, task)) is None:
            return {}
        outcomes[i] = outcome
    return outcomes


def _fitted_jointly(plan: Plan, tasks: dict[int, Task], group: str | None) -> dict[int, Outcome]:
    outcomes, separate = {}, {}
    for index, task in tasks.items():
        try:
            separate[index] = fits.member(task.spectrum, task.config)
        except Exception as error:
            outcomes[index] = failed_fit(plan, task, error)
    usable = {index: tasks[index] for index in separate}
    try:
        if group and len(usable) == 1:
            results = [_alone_in_group(task, group) for task in usable.values()]
        else:
            results = fits.joint(list(separate.values())) if separate else []
        return outcomes | {
            i: rendered(plan, task, result) for (i, task), result in zip(usable.items(), results, strict=True)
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
        return outcomes | {i: failed(plan, task.job, error, task.identity) for i, task in usable.items()}


def _alone_in_group(task: Task, group: str) -> FitContent:
    result = fits.single(task.spectrum, task.config)
    message = f"It is the only usable spectrum with {group}, so it was fitted alone."
    return replace(result, notes=(*result.notes, Notice("alone-in-group", message, "note")))
