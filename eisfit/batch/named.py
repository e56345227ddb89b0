"""Jobs with the cells that their names give, beside those of their rows."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from eisfit.base.errors import ConfigError, SpectrumError
from eisfit.base.notice import Notice
from eisfit.batch.job import Job
from eisfit.config.headings import Headings, Unapplied
from eisfit.config.names import Names
from eisfit.results.scale import scales_of
from eisfit.spectra.read.cells.numbers import as_text, is_missing
from eisfit.spectra.read.records import Record


def with_names(jobs: Sequence[Job], names: Names, table: Headings | None) -> tuple[list[Job], list[Notice]]:
    """Raises ConfigError if no name matches, or where a name and the table disagree."""
    rows, problems = {}, {}
    for job in jobs:
        try:
            rows[job.source] = names.row(job.source)
        except SpectrumError as error:
            problems[job.source] = str(error)
    if problems and not rows:
        raise ConfigError(next(iter(problems.values())))
    headings = Headings(names.source, names.columns, list(rows.values()))
    return [
        replace(job, problem=problem)
        if (problem := job.problem or problems.get(job.source))
        else _joined(job, rows[job.source], headings, table)
        for job in jobs
    ], headings.notices


def _joined(job: Job, row: Record, headings: Headings, table: Headings | None) -> Job:
    """What both give is taken from the table, and the name must agree with it."""
    listed = {heading.lower(): cell for heading, cell in job.conditions.items() if not is_missing(cell)}
    for heading, cell in row.items():
        both = [as_text(cell), as_text(listed.get(heading.lower(), cell))]
        scales = scales_of(list(dict.fromkeys(both)))
        values = set(map(scales[0].values.get, both) if scales else both)
        if heading not in headings.quantities and len(values) > 1:
            raise ConfigError(
                f"{job.source}: its name gives {heading} = {both[0]}, but the table {both[1]}. Correct one."
            )
    given = table.given(job.conditions) if table and job.conditions else {}
    twice = [replace(one, overruled=True) for one in headings.quantities.values() if one.target in given]
    pairs = chain(headings.overrides(row | {one.heading: "" for one in twice}).items(), job.overrides.items())
    has_voltage = "cell_voltage" in given | headings.given(row)
    overrides = {key: value for key, value in pairs if value is not None or not has_voltage}
    return replace(
        job,
        overrides=overrides,
        conditions=job.conditions | {h: cell for h, cell in row.items() if h.lower() not in listed},
        unapplied=(
            *job.unapplied,
            *headings.unapplied(row),
            *(Unapplied(one, row[one.heading], is_overruled=False) for one in twice),
        ),
    )
