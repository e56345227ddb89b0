"""Run jobs here or on workers, as they arrive."""

import operator
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from typing import Any

from eisfit.base.errors import FitError
from eisfit.batch.fits import compile_if_cold
from eisfit.batch.job import Job, JointJob, Outcome, Plan, Work, failure
from eisfit.batch.pool import Backlog, Pool, usable_cores
from eisfit.batch.runner import run_job

# Waiting jobs from which workers repay their start-up. A plot takes ten times as long as a fit.
WORTH_WORKERS, WORTH_WORKERS_WITH_PLOTS = 40, 6
WORTH_WORKERS_IN_A_CAMPAIGN = 200  # spectra. Workers only make the results, which take a fifth of a fit
JOINT_EFFORT = 3  # single fits for each spectrum of a joint fit
_KILLED = "worker was killed twice. Check the memory, or try --jobs 1."
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


def run_jobs(
    plan: Plan, jobs: Iterable[Work], workers: int | None
) -> Generator[Iterable[Outcome], None, None]:
    """The outcomes of each job, in order. Without `workers`, all cores are used once enough jobs wait."""
    backlog, size = Backlog(jobs), workers or usable_cores()
    enough = WORTH_WORKERS_WITH_PLOTS if plan.plot else WORTH_WORKERS
    while True:
        backlog.refill(wait=True)
        if not backlog.waiting:
            return
        if size > 1 and len(backlog.waiting) > 1 and (workers or _effort(backlog) >= enough):
            break
        yield run_job(plan, backlog.waiting.popleft())
    if not workers and backlog.ended:
        size = min(size, 2 * _effort(backlog) // enough)
    compile_if_cold()
    with closing(Pool(size, partial(_outcomes, plan), _killed)) as pool:
        yield from pool.map(backlog)


def _effort(backlog: Backlog) -> int:
    """In single fits."""
    return sum(JOINT_EFFORT * len(job.members) if isinstance(job, JointJob) else 1 for job in backlog.waiting)


def _outcomes(plan: Plan, job: Work) -> list[Outcome]:
    return list(run_job(plan, job))


def _killed(job: Work) -> list[Outcome]:
    error = FitError(f"{job.source}: its {_KILLED}")
    return [failure(job, error)] if isinstance(job, Job) else [failure(task, error) for task in job.members]


@contextmanager
def campaign_mapper(plan: Plan, spectra: int, states: int, workers: int | None) -> Iterator[Mapper]:
    """Like `map`, and on workers where they pay."""
    enough = WORTH_WORKERS_WITH_PLOTS if plan.plot else WORTH_WORKERS_IN_A_CAMPAIGN
    size = min(workers or min(usable_cores(), 2 * spectra // enough), states)
    if size < 2:
        yield map
        return
    compile_if_cold()
    with closing(Pool(size, operator.call, lambda _: FitError(f"A {_KILLED}"))) as pool:
        yield lambda function, items: pool.map(Backlog([partial(function, item) for item in items]))
