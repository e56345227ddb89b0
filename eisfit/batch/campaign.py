"""All spectra of a run as one campaign, under `--series` and `--specimen`."""

import multiprocessing
import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from eisfit.base.errors import ConfigError, EisfitError, FitError
from eisfit.batch import fits
from eisfit.batch.job import Outcome, Plan, Task
from eisfit.batch.pool import ctrl_c_ignored, usable_cores
from eisfit.batch.runner import as_one, failed, failed_fit, rendered, resumed_all
from eisfit.batch.schedule import JOINT_EFFORT, MOST_WORKERS, WORTH_WORKERS
from eisfit.results.content import FitContent

Label = tuple[str | None, tuple[str, ...]]  # of a spectrum: its specimen, and its place in each series
Mapper = Callable[[Callable[[Any], Any], Iterable[Any]], Iterable[Any]]


def run_campaign(
    plan: Plan,
    tasks: dict[int, Task],
    labels: list[Label],
    workers: int | None,
    progress: Callable[[float], None],
) -> Iterator[Outcome]:
    """In the order of the tasks. With `--resume`, all are skipped or none."""
    tasks = as_one(tasks, labels, [task.spectrum.sha256 for task in tasks.values()])
    if outcomes := resumed_all(plan, tasks):
        yield from (replace(outcome, place=place) for place, outcome in outcomes.items())
        return
    spectra, configs = [task.spectrum for task in tasks.values()], [task.config for task in tasks.values()]
    specimens, states = zip(*labels, strict=True)
    size = workers or min(usable_cores(), JOINT_EFFORT * len(tasks) // WORTH_WORKERS)
    with _mapper(min(size, len(set(labels)), MOST_WORKERS)) as mapper:
        try:
            results = fits.campaign(spectra, configs, states, specimens, mapper=mapper, progress=progress)
        except ConfigError:
            raise
        except BrokenExecutor:
            raise FitError("A worker was killed. Check the memory, or try --jobs 1.") from None
        except Exception as error:
            yield from (replace(failed(plan, t.job, error, t.identity), place=i) for i, t in tasks.items())
            return
        # Only plots are worth sending to the workers.
        each = mapper if plan.plot else map
        plan = replace(plan, reader=replace(plan.reader, jobs=None))
        yield from each(partial(_outcome, plan), zip(tasks.items(), results, strict=True))


def _outcome(plan: Plan, item: tuple[tuple[int, Task], FitContent | EisfitError]) -> Outcome:
    (place, task), result = item
    outcome = (
        failed_fit(plan, task, result) if isinstance(result, EisfitError) else rendered(plan, task, result)
    )
    return replace(outcome, place=place)


@contextmanager
def _mapper(size: int) -> Iterator[Mapper]:
    if size < 2:
        yield map
        return
    fits.compile_if_cold()
    context, ignore = multiprocessing.get_context("spawn"), (signal.SIGINT, signal.SIG_IGN)
    pool = ProcessPoolExecutor(size, context, initializer=signal.signal, initargs=ignore)

    def mapper(function: Callable[[Any], Any], items: Iterable[Any]) -> Iterable[Any]:
        listed = list(items)
        with ctrl_c_ignored():  # the workers start now
            return pool.map(function, listed)

    try:
        yield mapper
    finally:
        pool.shutdown(cancel_futures=True)
