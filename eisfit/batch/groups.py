"""Which jobs are fitted together under `--joint-by`."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from eisfit.batch.job import Job, JointJob, Tell
from eisfit.config.files import parse_value
from eisfit.config.messages import did_you_mean
from eisfit.config.table_columns import key_and_unit
from eisfit.errors import ConfigError
from eisfit.notice import first_few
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


def group_jobs(jobs: Iterable[Job], column: str, table: str, tell: Tell) -> list[JointJob]:
    """One for each value of the column, in the order in which they first appear. Raises ConfigError."""
    groups: dict[str | None, dict[int, Job]] = defaultdict(dict)
    for place, job in enumerate(jobs):
        # None gathers the files without a row, which fail on their own.
        value = as_text(job.conditions[column]).strip() if column in job.conditions else None
        groups[value][place] = job
    if "" in groups:
        files = first_few([job.source for job in groups[""].values()], 3)
        raise ConfigError(
            f'{table}: "{column}" is empty for {files}. Fill it in, as --joint-by groups the files by it.'
        )
    for first, other in _equal_numbers(filter(None, groups)):
        tell(
            "warning",
            f'{table}: "{column}" holds both {first} and {other}, which are fitted apart. '
            "Write them alike to fit them together.",
        )
    return [JointJob(members, f"{column} = {value}") for value, members in groups.items()]


def _equal_numbers(values: Iterable[str]) -> list[tuple[str, str]]:
    """500 and 500.0 are probably one age, but 1.1 and 1.10 may be two cells."""
    spellings: dict[float, str] = {}
    return [
        (first, value)
        for value in values
        if isinstance(number := parse_value(value), int | float)
        and (first := spellings.setdefault(number, value)) != value
    ]
