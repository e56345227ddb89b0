"""Which jobs are fitted together under `--joint-by`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from eisfit.base.errors import ConfigError
from eisfit.base.notice import first_few
from eisfit.batch.job import Job, JointJob, Tell
from eisfit.config.files import parse_value
from eisfit.config.messages import did_you_mean
from eisfit.config.table_columns import key_and_unit
from eisfit.spectra.read.cells.numbers import as_text


def find_column(name: str, columns: Sequence[str], table: str) -> str:
    """The heading that the user means, who may leave out its capitals and its unit. Raises ConfigError."""
    if name in columns:
        return name
    matches = [column for column in columns if name.lower() in (column.lower(), key_and_unit(column)[0])]
    if len(matches) == 1:
        return matches[0]
    if near := did_you_mean(name, columns):
        mend = f'Did you mean "{near}"?'
    else:
        mend = f"Give one of {', '.join(columns)}." if columns else "Add it to the table."
    raise ConfigError(f'--joint-by {name}: {table} has no such column beside "file". {mend}')


def group_jobs(jobs: Iterable[Job], columns: Sequence[str], table: str, tell: Tell) -> list[JointJob]:
    """One for each combination of the columns' values, in order of first appearance. Raises ConfigError."""
    listed = list(jobs)
    for column in columns:
        _check_column(listed, column, table, tell)
    groups: dict[tuple[str | None, ...], dict[int, Job]] = defaultdict(dict)
    for place, job in enumerate(listed):
        groups[tuple(_value(job, column) for column in columns)][place] = job
    return [
        JointJob(
            members, ", ".join(f"{column} = {value}" for column, value in zip(columns, values, strict=True))
        )
        for values, members in groups.items()
    ]


def _value(job: Job, column: str) -> str | None:
    """None gathers the files without a row, which fail on their own."""
    return as_text(job.conditions[column]).strip() if column in job.conditions else None


def _check_column(jobs: list[Job], column: str, table: str, tell: Tell) -> None:
    if empty := [job.source for job in jobs if _value(job, column) == ""]:
        raise ConfigError(
            f'{table}: "{column}" is empty for {first_few(empty, 3)}. Fill it in, as --joint-by groups the '
            "files by it."
        )
    for first, other in _equal_numbers(filter(None, dict.fromkeys(_value(job, column) for job in jobs))):
        tell(
            "warning",
            f'{table}: "{column}" holds both {first} and {other}, which are fitted apart. '
            "Write them alike to fit them together.",
        )


def _equal_numbers(values: Iterable[str]) -> list[tuple[str, str]]:
    """500 and 500.0 are probably one age, but 1.1 and 1.10 may be two cells."""
    spellings: dict[float, str] = {}
    return [
        (first, value)
        for value in values
        if isinstance(number := parse_value(value), int | float)
        and (first := spellings.setdefault(number, value)) != value
    ]
