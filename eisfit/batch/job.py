"""An input file to fit, or several to fit together, and what comes of it."""

import hashlib
import json
import os
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from eisfit.base.errors import EisfitError
from eisfit.base.notice import Notice
from eisfit.base.version import __version__
from eisfit.config.headings import Unapplied
from eisfit.config.settings import Config
from eisfit.fitting.measurement import input_record
from eisfit.results.content import FitContent, FittedPoints, result_name
from eisfit.results.records import InputRecord
from eisfit.results.store import ResultStore, path_id
from eisfit.spectra.spectrum import Spectrum

if TYPE_CHECKING:
    from eisfit.batch.reading import Reader


@dataclass(frozen=True)
class Job:
    source: str
    overrides: dict[str, object] = field(default_factory=dict)  # of the config, from its row and its name
    conditions: dict[str, str | float] = field(default_factory=dict)  # its cells, as typed
    problem: str | None = None  # why it cannot be fitted, if that is known beforehand
    raw: bytes | None = None  # standard input, which a worker cannot read
    unapplied: tuple[Unapplied, ...] = ()
    notices: tuple[Notice, ...] = ()  # about its row
    is_one_of_sheets: bool = False  # other rows of the conditions table take other sheets of its file
    row: int | None = None  # of the conditions table, counted from 1

    @property
    def has_current(self) -> bool:
        keys = {key.removesuffix(".value") for key in self.overrides}
        return not keys.isdisjoint(("operation.current", "operation.current_density"))

    @property
    def folder_name(self) -> str:
        return "" if self.source == "-" else os.path.basename(os.path.dirname(os.path.abspath(self.source)))

    @property
    def path_id(self) -> str:
        return path_id(self.source) if self.raw is None else hashlib.sha256(self.raw).hexdigest()[:16]


@dataclass(frozen=True)
class Task:
    """One spectrum of a job, once it is read."""

    job: Job
    name: str
    spectrum: Spectrum
    config: Config
    settings_sha256: str
    place: int = 0  # among the spectra of the input, if it is fitted with others

    @property
    def identity(self) -> FitContent:
        """What is known of the result before the fit."""
        job, own = self.job, input_record(self.spectrum)
        record = InputRecord(**own, path_id=job.path_id, row=job.row, settings_sha256=self.settings_sha256)
        return FitContent(self.name, job.source, conditions=job.conditions, input=record)


@dataclass(frozen=True)
class JointJob:
    members: list[Task]
    group: str | None = None  # as in "hours = 500"; None where all the input is one joint fit

    @property
    def source(self) -> str:
        """How a message names it."""
        return f"the joint fit of {self.group or 'all spectra'}"


Work = Job | JointJob  # what one worker does in one go


@dataclass(frozen=True)
class Plan:
    """What all jobs of a run have in common. It goes to every worker, so it holds plain data only."""

    reader: "Reader"
    store: ResultStore | None
    plot: bool
    resume: bool
    keep_points: bool = False  # in each outcome, for a plot of all


@dataclass(frozen=True)
class Outcome:
    result: FitContent  # without its points, which are among the companions
    folder_name: str
    companions: dict[str, bytes] = field(default_factory=dict)  # by file ending
    resumed: bool = False
    config_at_fault: bool = False
    points: FittedPoints | None = None  # only if the plan keeps them
    place: int = 0  # as of its task


def digest(*parts: object) -> str:
    return hashlib.sha256(json.dumps([__version__, *parts], sort_keys=True).encode()).hexdigest()


def error_text(source: str, error: Exception) -> str:
    """In one line. Any error is caught, as one odd file must not cost the rest of a batch."""
    if isinstance(error, EisfitError):
        return str(error).replace("\n", " ")
    cause = " ".join(f"{type(error).__name__}: {error}".split())
    return f"{source}: internal error ({cause}). Please report it with the file."


def failure(of: Job | Task, error: Exception, *, config_at_fault: bool = False) -> Outcome:
    """Of a task, where the file was read that far."""
    if isinstance(of, Task):
        job, result, place = of.job, of.identity, of.place
    else:
        job, record, place = of, InputRecord(path_id=of.path_id, row=of.row), 0
        result = FitContent(result_name(job.source), job.source, conditions=job.conditions, input=record)
    result = replace(result, status="failed", message=error_text(job.source, error))
    return Outcome(result, job.folder_name, config_at_fault=config_at_fault, place=place)
