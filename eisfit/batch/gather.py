"""The jobs that the paths, a list, a conditions table and a pattern of names ask for."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain, filterfalse
from typing import Any, Generic, TypeVar

from eisfit.base.errors import ConfigError, SpectrumError
from eisfit.base.notice import Notice, Tell, first_few
from eisfit.batch import name_guess
from eisfit.batch.conditions import Conditions
from eisfit.batch.inputs import expand
from eisfit.batch.job import Job, error_text
from eisfit.batch.lists import listed_paths
from eisfit.batch.named import with_names
from eisfit.batch.reading import Reader
from eisfit.config.loading import with_overrides
from eisfit.config.lookalikes import CROSSOVER
from eisfit.config.names import Names, without_names
from eisfit.config.settings import Config
from eisfit.results.content import result_name
from eisfit.results.operating import CURRENT_DENSITY
from eisfit.results.origin import Origin
from eisfit.spectra.read.source import STDIN, read_bytes
from eisfit.spectra.spectrum import Spectrum

Found = TypeVar("Found")


@dataclass(frozen=True, kw_only=True)
class Selection:
    """The arguments that say which spectra a command takes, and their conditions."""

    spectra: Sequence[str]
    conditions_file: str | None = None
    files_from: str | None = None


@dataclass(frozen=True)
class Analysed(Generic[Found]):
    job: Job
    origin: Origin
    name: str
    error: str | None
    notices: tuple[Notice, ...] = ()  # the reader's
    found: Found | None = None

    @property
    def identity(self) -> dict[str, Any]:
        status = "failed" if self.error else "ok"
        return {"name": self.name, "source": self.job.source, "status": status, "message": self.error}


class Inputs:
    """Raises ConfigError, and `for_model` also where a spectrum would be fitted at the wrong conditions."""

    def __init__(self, config: Config, selection: Selection, tell: Tell, *, for_model: bool) -> None:
        self._config, self._selection, self._tell, self._for_model = config, selection, tell, for_model
        table = selection.conditions_file
        self.conditions = conditions = Conditions(table, config.read_options.encoding) if table else None
        for notice in conditions.notices if conditions else ():
            tell(notice.level, f"{table}: {notice.message} [{notice.code}]")
        self._names = names = Names(config.data.names) if config.data.names else None
        self._told: set[Notice] = set()
        self.columns = list(conditions.columns) if conditions else []
        self.columns += [
            c for c in (names.columns if names else ()) if c.lower() not in map(str.lower, self.columns)
        ]
        self.other_files = [path for path in (config.source, table, selection.files_from) if path]
        source = " and ".join(filter(None, [table, "--names" if names else None])) or None
        self.reader = Reader(config.source, without_names(config).tree, source, None)
        found = self._found()
        self.is_stream = selection.files_from == STDIN
        self.listed = [] if self.is_stream else self._completed(list(found))
        self.jobs: Iterable[Job] = map(self._arrived, found) if self.is_stream else self.listed
        if not self.is_stream:
            self.reader = replace(self.reader, jobs=self.listed)
            self._require_currents()

    @property
    def files(self) -> list[str]:
        """All that is known to be read, and so must not be written."""
        return [*self.other_files, *(job.source for job in self.listed)]

    def analysed(self, analyse: Callable[[Spectrum, Config], Found]) -> Iterator[Analysed[Found]]:
        """Each sweep in turn, in this process. What cannot be read or analysed has its `error` instead."""
        for job in self.jobs:
            try:
                sweeps = self.reader.read(job, for_model=self._for_model)
            except Exception as error:
                sweeps = []
                yield Analysed(
                    job, Origin(job.source), result_name(job.source), error_text(job.source, error)
                )
            for name, spectrum, config in sweeps:
                one = Analysed[Found](
                    job, Origin.of_spectrum(spectrum, job.path_id), name, None, spectrum.notices
                )
                try:
                    one = replace(one, found=analyse(spectrum, config))
                except Exception as error:
                    one = replace(one, error=error_text(job.source, error))
                yield one

    def conclude(self) -> None:
        is_chosen = self._selection.spectra or self._selection.files_from
        if self.conditions and is_chosen and (unused := self.conditions.unused_files):
            source = self.conditions.source
            self._tell("warning", f"{source}: no file was given for the rows of {first_few(unused, 5)}.")

    def _found(self) -> Iterator[Job]:
        conditions, spectra, files_from = self.conditions, self._selection.spectra, self._selection.files_from
        if conditions and not spectra and not files_from:
            return iter(conditions.all_jobs())
        depth = self._names.depth if self._names else 0
        named = expand(spectra, self.other_files, self._tell, self._config.read_options, depth)
        paths = chain(named, listed_paths(files_from) if files_from else ())
        if not conditions:
            return map(Job, paths)
        return (job for path in paths for job in conditions.jobs_for(path, has_names=bool(self._names)))

    def _completed(self, jobs: list[Job]) -> list[Job]:
        jobs = [self._with_stdin(job) if job.source == STDIN else job for job in jobs]
        if self._names:
            jobs, notices = with_names(
                jobs, self._names, self.conditions.headings if self.conditions else None
            )
            for notice in filterfalse(self._told.__contains__, notices):
                self._tell(notice.level, f"--names: {notice.message} [{notice.code}]")
            self._told.update(notices)
        return list(map(self._checked, jobs)) if self._for_model else jobs

    def _arrived(self, job: Job) -> Job:
        """A stream goes on after an error that would stop a list."""
        try:
            return self._completed([job])[0]
        except ConfigError as error:
            return replace(job, problem=str(error))

    def _with_stdin(self, job: Job) -> Job:
        if self.is_stream:
            return replace(job, problem="-: standard input holds the list of files. Give a path.")
        try:
            return replace(job, raw=read_bytes(STDIN))
        except SpectrumError as error:
            return replace(job, problem=str(error))

    def _checked(self, job: Job) -> Job:
        """With the warnings about its row. Raises ConfigError for a cell that may be meant to apply."""
        lacks = (
            self.conditions and not job.has_current and self.conditions.headings.heading_of("current_density")
        )
        if job.problem or not (job.unapplied or lacks):
            return job
        try:
            config = self.reader.config_of(job)
            recorded = self.reader.recorded_by(job) if config.current_setting.given is None else None
            if recorded is not None:
                config = with_overrides(config, {CURRENT_DENSITY: f"{recorded!r} A/cm2"})
        except ConfigError:
            return job  # its own outcome will say so
        notices = []
        for column, cell, is_overruled in job.unapplied:
            if complaint := column.complaint(cell, config):
                if not is_overruled:
                    raise ConfigError(f"{self.reader.columns_source}, for {job.source}: {complaint}")
                notices.append(Notice("column-not-applied", complaint))
        if lacks:
            empty, mend = f'column "{lacks}" is empty in this file\'s row', "Fill in the cell; 0 means H2/N2."
            # Where rows have their own currents, the config's is a guess, and a wrong one fits well too.
            if self._table_has_currents and self.reader.recorded_by(job) is None:
                return replace(job, problem=f"{job.source}: the {empty}, and it records no current. {mend}")
            message = f"The {empty}, so the current is the config's or the file's. {mend}"
            notices.append(Notice("empty-current", message))
        return replace(job, notices=tuple(notices))

    @cached_property
    def _table_has_currents(self) -> bool:
        return bool(self.conditions and any(job.has_current for job in self.conditions.all_jobs()))

    def _require_currents(self) -> None:
        jobs = [job for job in self.listed if not (job.problem or job.has_current or job.source == STDIN)]
        paths = [job.source for job in jobs]
        if not (self._for_model and name_guess.differ_in_current(paths)):
            return
        # A field may say that the number is something else. Then the names that agree in it count.
        labels = [c for c in (self._names.columns if self._names else ()) if name_guess.says_what_else(c)]
        alike: dict[tuple[object, ...], list[Job]] = {}
        for job in jobs:
            alike.setdefault(tuple(map(job.conditions.get, labels)), []).append(job)
        for group in alike.values():
            with_one = [job for job in group if name_guess.has_current(job.source)]
            differ = name_guess.differ_in_current([job.source for job in with_one])
            if differ and not self._record_theirs(with_one):
                raise name_guess.currents_error(paths, self._config)

    def _record_theirs(self, jobs: list[Job]) -> bool:
        recorded = []
        for job in jobs:
            if (current := self.reader.recorded_by(job)) is None:
                return False
            recorded.append(current)
        return max(recorded) > CROSSOVER  # beside an external load, an instrument records none
