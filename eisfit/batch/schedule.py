"""Run jobs here or on workers, as they arrive."""

import queue
import threading
from collections import deque
from collections.abc import Generator, Iterable
from contextlib import closing

from eisfit.batch.fits import compile_if_cold
from eisfit.batch.job import JointJob, Outcome, Plan, Work
from eisfit.batch.pool import Pool, usable_cores
from eisfit.batch.runner import run_job

# Waiting jobs from which workers repay their start-up. A plot takes ten times as long as a fit.
WORTH_WORKERS, WORTH_WORKERS_WITH_PLOTS = 40, 6
JOINT_EFFORT = 3  # single fits for each spectrum of a joint fit
READ_AHEAD = 256
MOST_WORKERS = 60  # Windows cannot wait on more pipes


class _Backlog:
    """The jobs that are waiting. A stream is read by a thread, so that results go out while it is silent."""

    def __init__(self, jobs: Iterable[Work]) -> None:
        self.waiting: deque[Work] = deque(jobs if isinstance(jobs, list) else ())
        self.ended = isinstance(jobs, list)
        self._arrivals: queue.Queue[Work | Exception | None] = queue.Queue(READ_AHEAD)
        if not self.ended:
            threading.Thread(target=self._read, args=(jobs,), daemon=True).start()

    def _read(self, jobs: Iterable[Work]) -> None:
        try:
            for job in jobs:
                self._arrivals.put(job)
            self._arrivals.put(None)
        except Exception as error:
            self._arrivals.put(error)

    @property
    def effort(self) -> int:
        """In single fits."""
        return sum(
            JOINT_EFFORT * len(job.members) if isinstance(job, JointJob) else 1 for job in self.waiting
        )

    def refill(self, *, wait: bool) -> None:
        while not self.ended and len(self.waiting) < READ_AHEAD:
            patient = wait and not self.waiting
            try:
                # With a timeout, because on Windows an endless wait ignores Ctrl-C.
                arrival = self._arrivals.get(patient, 0.2)
            except queue.Empty:
                if patient:
                    continue
                return
            if isinstance(arrival, Exception):
                raise arrival
            self.ended = arrival is None
            self.waiting += [arrival] if arrival else []


def run_jobs(
    plan: Plan, jobs: Iterable[Work], workers: int | None
) -> Generator[Iterable[Outcome], None, None]:
    """The outcomes of each job, in order. Without `workers`, all cores are used once enough jobs wait."""
    backlog = _Backlog(jobs)
    enough = WORTH_WORKERS_WITH_PLOTS if plan.plot else WORTH_WORKERS
    size = min(workers or usable_cores(), MOST_WORKERS)
    while True:
        backlog.refill(wait=True)
        if not backlog.waiting:
            return
        if size > 1 and len(backlog.waiting) > 1 and (workers or backlog.effort >= enough):
            break
        yield run_job(plan, backlog.waiting.popleft())
    if not workers and backlog.ended:
        size = min(size, 2 * backlog.effort // enough)
    compile_if_cold()
    with closing(Pool(plan, size)) as pool:
        while backlog.waiting or not backlog.ended or not pool.is_empty:
            backlog.refill(wait=pool.is_empty)
            while backlog.waiting and pool.has_room:
                pool.submit(backlog.waiting.popleft())
            yield from pool.deliver()
            if not (backlog.waiting and pool.has_room):
                pool.collect()
