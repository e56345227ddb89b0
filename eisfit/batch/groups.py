"""Which spectra are one state, under `--joint-by`, or `--series` and `--specimen`."""

from collections.abc import Sequence
from dataclasses import replace

from eisfit.base.errors import ConfigError
from eisfit.base.notice import Tell, first_few
from eisfit.batch.job import Task
from eisfit.config.vocabulary import names_a_specimen
from eisfit.results.column import Column, columns_of, find_column
from eisfit.results.state import split, telling_apart


class Grouping:
    """`wanted` has the option and the name of each column. Raises ConfigError."""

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
        repeats: dict[str, str] = {}
        for state in self.states:
            for key, (i, k) in telling_apart(spectra, state, columns).items():
                facts = (
                    f"{self.label(state)}: {spectra[i].name} and {spectra[k].name} are at the same current "
                    f'and gas, but differ in "{key}"'
                )
                more = f"--joint-by {_quoted(key)}"
                if wanted[0][0] != "--joint-by":
                    more = f"--specimen {_quoted(key)} if it names the cell, or else --series {_quoted(key)}"
                # One spectrum more beside a set of currents is most often a repeat.
                sizes = [len(part) for part in split(state, [find_column(key, columns, "")])]
                if sorted(sizes)[-2] > 1 or max(sizes) == 1 or names_a_specimen(key):
                    raise ConfigError(
                        f"{facts}, so they are not one state. Add {more}. If they are repeats, head that "
                        f'column "repeat" or "logged {key}".'
                    )
                repeats.setdefault(
                    key, f"{facts}. Such spectra are taken as repeats. If they are not, add {more}."
                )
        for message in repeats.values():
            tell("warning", message)

    def label(self, state: Sequence[int]) -> str:
        """As in "cell = A, hours = 500"."""
        return ", ".join(f"{column.key} = {column.texts[state[0]]}" for column in self._chosen)


def labels_of(column: Column) -> list[str]:
    """One spelling for each value, as 450 mA and 0.45 A are one."""
    firsts: dict[object, str] = {}
    pairs = zip(column.texts, column.places, strict=True)
    return [firsts.setdefault(text if place is None else place, text) for text, place in pairs]


def _quoted(key: str) -> str:
    return key if key.replace(".", "").isidentifier() else f'"{key}"'
