"""Which spectra are one state, under `--joint`, `--joint-by`, or `--series` and `--specimen`."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from eisfit.base.errors import ConfigError
from eisfit.base.notice import Tell, first_few
from eisfit.batch.job import Task
from eisfit.config.vocabulary import names_a_specimen
from eisfit.results.column import Column, columns_of, find_column
from eisfit.results.content import FitContent
from eisfit.results.operating import fixed_settings
from eisfit.results.state import split, telling_apart

# The widest span within one state under load. Beyond it the ionomer holds another amount of water.
_WIDEST = {"operation.relative_humidity": 0.15, "operation.temperature": 9.0}  # as a fraction; K


class Grouping:
    """`wanted` has the option and the name of each column; none for `--joint`. Raises ConfigError."""

    def __init__(self, tasks: Sequence[Task], wanted: Sequence[tuple[str, str]], tell: Tell) -> None:
        spectra = [replace(task.identity, config=task.config.resolved()) for task in tasks]
        columns = columns_of(spectra)
        self.columns = [find_column(name, columns, option) for option, name in wanted]
        # In the table's order, so that --resume does not depend on that of the options.
        self._chosen = [column for column in columns if column in self.columns]
        for (option, _), column in zip(wanted, self.columns, strict=True):
            if empty := [one.label for one, text in zip(spectra, column.texts, strict=True) if not text]:
                mend = "Leave those out, or set data.date_order" if column.key == "started" else "Fill it in"
                raise ConfigError(
                    f'"{column.key}" is empty for {first_few(empty, 3)}. {mend}, as {option} groups by it.'
                )
            if column.remark:
                tell("warning", column.remark)
        self.states = split(range(len(tasks)), self._chosen)
        option = wanted[0][0] if wanted else "--joint"
        doubts: dict[str, str] = {}
        for state in self.states:
            for key, facts, is_sure in _signs_of_several(tasks, spectra, state, columns):
                facts, more = f"{self.label(state) or option}: {facts}", _option_for(key, option)
                if is_sure and wanted:  # with --joint, the user has said that it is one state
                    repeats = f' If they are repeats, head that column "repeat" or "logged {key}".'
                    raise ConfigError(
                        f"{facts}, so they are not one state. Add {more}.{repeats * (key not in _WIDEST)}"
                    )
                doubts.setdefault(
                    key, f"{facts}. Such spectra are taken as repeats. If they are not, add {more}."
                )
        for message in doubts.values():
            tell("warning", message)

    def label(self, state: Sequence[int]) -> str:
        """As in "cell = A, hours = 500"."""
        return ", ".join(f"{column.key} = {column.texts[state[0]]}" for column in self._chosen)


def _signs_of_several(
    tasks: Sequence[Task], spectra: Sequence[FitContent], state: Sequence[int], columns: Sequence[Column]
) -> Iterator[tuple[str, str, bool]]:
    """The key of each column that tells these apart, the facts, and whether they cannot be repeats."""
    for key, (i, k) in telling_apart(spectra, state, columns).items():
        pair = f"{spectra[i].name} and {spectra[k].name}"
        # One spectrum more beside a set of currents is most often a repeat.
        sizes = [len(part) for part in split(state, [find_column(key, columns, "")])]
        is_sure = sorted(sizes)[-2] > 1 or max(sizes) == 1 or names_a_specimen(key)
        yield key, f'{pair} are at the same current and gas, but differ in "{key}"', is_sure
    # Who sets fit.separate has said what may differ.
    loaded = [spectra[i] for i in state if not (tasks[i].config.is_blocking or tasks[i].config.fit.separate)]
    for key, widest in _WIDEST.items():
        values = sorted(
            (value, one.name) for one in loaded if (value := fixed_settings(one).get(key)) is not None
        )
        if values and values[-1][0] - values[0][0] > widest:
            yield key, f"{values[0][1]} and {values[-1][1]} are far apart in {key}", True


def _option_for(key: str, given: str) -> str:
    quoted = key if key.replace(".", "").isidentifier() else f'"{key}"'
    if given.startswith("--joint"):
        return f"--joint-by {quoted}" + " in its place" * (given == "--joint")
    return f"--specimen {quoted} if it names the cell, or else " * (key not in _WIDEST) + f"--series {quoted}"


def labels_of(column: Column) -> list[str]:
    """One spelling for each value, as 450 mA and 0.45 A are one."""
    firsts: dict[object, str] = {}
    pairs = zip(column.texts, column.places, strict=True)
    return [firsts.setdefault(text if place is None else place, text) for text, place in pairs]
