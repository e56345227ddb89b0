"""All spectra of a run as one campaign, under `--series` and `--specimen`."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from eisfit.base.errors import ConfigError, EisfitError
from eisfit.batch import fits
from eisfit.batch.job import Outcome, Plan, Task
from eisfit.batch.runner import as_one, failed, rendered, resumed_all
from eisfit.batch.schedule import campaign_mapper
from eisfit.results.content import FitContent

Label = tuple[str | None, tuple[str, ...]]  # of a spectrum: its specimen, and its place in each series


def run_campaign(
    plan: Plan, tasks: list[Task], labels: list[Label], workers: int | None, progress: Callable[[float], None]
) -> Iterator[Outcome]:
    """In the order of the tasks. With `--resume`, all are skipped or none."""
    tasks = as_one(tasks, labels, [task.spectrum.sha256 for task in tasks])
    if outcomes := resumed_all(plan, tasks):
        yield from outcomes
        return
    spectra, configs = [task.spectrum for task in tasks], [task.config for task in tasks]
    specimens, states = zip(*labels, strict=True)
    with campaign_mapper(plan, len(tasks), len(set(labels)), workers) as mapper:
        try:
            results = fits.campaign(spectra, configs, states, specimens, mapper=mapper, progress=progress)
        except ConfigError:
            raise
        except Exception as error:
            yield from (failed(plan, task, error) for task in tasks)
            return
        # Only plots are worth sending to the workers.
        each = mapper if plan.plot else map
        plan = replace(plan, reader=replace(plan.reader, jobs=None))
        yield from each(partial(_outcome, plan), zip(tasks, results, strict=True))


def _outcome(plan: Plan, item: tuple[Task, FitContent | EisfitError]) -> Outcome:
    task, result = item
    return failed(plan, task, result) if isinstance(result, EisfitError) else rendered(plan, task, result)
