"""The jobs that the paths, a list and a conditions table ask for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from eisfit.base.errors import SpectrumError
from eisfit.batch.conditions import Conditions
from eisfit.batch.inputs import expand
from eisfit.batch.job import Job, Tell
from eisfit.batch.lists import listed_paths
from eisfit.results.store import ResultStore
from eisfit.spectra.read.options import ReadOptions
from eisfit.spectra.read.source import STDIN, read_bytes


def gather_jobs(
    spectra: Sequence[str],
    conditions: Conditions | None,
    files_from: str | None,
    other_inputs: list[str],
    store: ResultStore | None,
    tell: Tell,
    options: ReadOptions,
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
    named = expand(spectra, other_inputs, lambda message: tell("note", message), options)
    jobs = guarded(arriving(chain(named, listed_paths(files_from) if files_from else ())))
    return jobs if files_from == STDIN else list(jobs)


def _with_stdin(job: Job, *, available: bool) -> Job:
    if not available:
        return replace(job, problem="-: standard input holds the list of files. Give a path.")
    try:
        return replace(job, raw=read_bytes(STDIN))
    except SpectrumError as error:
        return replace(job, problem=str(error))
