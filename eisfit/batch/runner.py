"""Carry out jobs: read, fit, and render the files. A bad input becomes a failed outcome."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import takewhile

from eisfit.base.errors import ConfigError
from eisfit.base.notice import Notice
from eisfit.batch import fits
from eisfit.batch.job import Job, JointJob, Outcome, Plan, Task, Work, digest, failure
from eisfit.config.slips import config_notices
from eisfit.output.tables import parameters_csv
from eisfit.results.content import FitContent
from eisfit.results.points_file import POINTS, points_csv
from eisfit.results.store import PARAMETERS, PLOT


def failed(plan: Plan, of: Job | Task, error: Exception) -> Outcome:
    """A task's has the doubts about its settings, as one of them may be the cause."""
    at_fault = isinstance(error, ConfigError) and plan.reader.columns_source is None
    outcome = failure(of, error, config_at_fault=at_fault)
    notices = (*of.job.notices, *config_notices(of.config, fitting=True)) if isinstance(of, Task) else ()
    warnings = tuple(notice for notice in notices if notice.level == "warning")
    return replace(outcome, result=replace(outcome.result, warnings=warnings))


def tasks_of(plan: Plan, job: Job) -> list[Task] | list[Outcome]:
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
    stored = replace(stored, points=None)
    return Outcome(stored, task.job.folder_name, resumed=True, points=points, place=task.place)


def rendered(plan: Plan, task: Task, result: FitContent) -> Outcome:
    warnings = (*task.job.notices, *result.warnings)
    placed = replace(
        result, name=task.name, conditions=task.job.conditions, input=task.identity.input, warnings=warnings
    )
    # As it will be read back, with None for what is not finite, so that a resumed run prints the same.
    stored = FitContent.from_dict(placed.to_dict())
    companions = {}
    if plan.store and result.points:
        companions = {PARAMETERS: parameters_csv(stored).encode(), POINTS: points_csv(result.points).encode()}
        if plan.plot:
            from eisfit.output.plots.fit import fit_figure
            from eisfit.output.plots.style import render

            companions[PLOT] = render(fit_figure(stored, result.points), "png")
    points = result.points if plan.keep_points else None
    return Outcome(stored, task.job.folder_name, companions, points=points, place=task.place)


def run_job(plan: Plan, job: Work) -> Iterator[Outcome]:
    if isinstance(job, JointJob):
        tasks = as_one(job.members, job.group)
        yield from resumed_all(plan, tasks) or sorted(
            _fitted_jointly(plan, tasks, job.group), key=lambda outcome: outcome.place
        )
    else:
        for task in tasks_of(plan, job):
            yield task if isinstance(task, Outcome) else _resumed(plan, task) or _fitted(plan, task)


def _fitted(plan: Plan, task: Task, *notes: Notice) -> Outcome:
    try:
        result = fits.single(task.spectrum, task.config)
        return rendered(plan, task, replace(result, notes=(*result.notes, *notes)))
    except Exception as error:
        return failed(plan, task, error)


def as_one(tasks: list[Task], *others: object) -> list[Task]:
    """Each result depends on all members, so --resume must see a change in any of them."""
    inputs = [(str(task.spectrum.sha256), task.spectrum.sweep, task.settings_sha256) for task in tasks]
    whole = digest(sorted(inputs), *others)
    return [replace(task, settings_sha256=whole) for task in tasks]


def resumed_all(plan: Plan, tasks: list[Task]) -> list[Outcome]:
    """All, or none."""
    outcomes = list(takewhile(bool, (_resumed(plan, task) for task in tasks)))
    return list(filter(None, outcomes)) if len(outcomes) == len(tasks) else []


def _fitted_jointly(plan: Plan, tasks: list[Task], group: str | None) -> list[Outcome]:
    """Spectra that cannot be fitted alone fail, and the rest are fitted together."""
    outcomes, usable, separate = [], [], []
    for task in tasks:
        try:
            separate.append(fits.member(task.spectrum, task.config))
            usable.append(task)
        except Exception as error:
            outcomes.append(failed(plan, task, error))
    if group and len(usable) == 1:
        message = f"It is the only usable spectrum with {group}, so it was fitted alone."
        return [*outcomes, _fitted(plan, usable[0], Notice("alone-in-group", message, "note"))]
    try:
        results = fits.joint(separate) if separate else []
        return outcomes + [rendered(plan, *pair) for pair in zip(usable, results, strict=True)]
    except ConfigError as error:
        if group is None:
            raise
        # The other groups may have other settings, and go on.
        named = ConfigError(f"{group}: {error}")
        return outcomes + [failure(task, named, config_at_fault=True) for task in usable]
    except Exception as error:
        return outcomes + [failed(plan, task, error) for task in usable]
