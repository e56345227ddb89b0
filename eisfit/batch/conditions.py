"""A table that gives each file its own settings and labels."""

import os
import re
from collections import defaultdict

from eisfit.batch.job import Job
from eisfit.config.messages import did_you_mean
from eisfit.config.quantities import QUANTITIES
from eisfit.config.schema import ENTRY_FIELDS, KEYS, SECTIONS
from eisfit.config.table_columns import cell_value, key_and_unit
from eisfit.errors import ConfigError, SpectrumError
from eisfit.notice import Notice
from eisfit.paths import as_on_disk, comparable, path_key, with_home
from eisfit.spectra.read.records import Record, read_records

_KEY = re.compile(r"[\w.]+")


class Conditions:
    def __init__(self, source: str, encoding: str | None = None) -> None:
        self.source = source
        self.notices: list[Notice] = []
        try:
            self.rows = read_records(source, encoding, self.notices)
        except SpectrumError as error:
            raise ConfigError(str(error)) from None
        self.columns = [name for name in self.rows[0] if name != "file"]
        self.keys = {name: found for name in self.columns if (found := self._key_and_unit(name))}
        self._by_path: dict[str, list[int]] = defaultdict(list)
        self._by_bare_name: dict[str, list[int]] = defaultdict(list)
        self._unused = set(range(len(self.rows)))
        for index, row in enumerate(self.rows):
            twins = self._by_path[path_key(self._path(row))]
            if any(self._sweep(self.rows[other]) == self._sweep(row) for other in twins):
                raise ConfigError(
                    f"{source}: {row['file']} has two rows. Keep one, or add a data.sweep column."
                )
            twins.append(index)
            if not re.search(r"[/\\]", str(row["file"])):
                self._by_bare_name[comparable(str(row["file"]))].append(index)

    def _key_and_unit(self, heading: str) -> tuple[str, str] | None:
        """None for a column that is only carried through."""
        key, unit = key_and_unit(heading)
        if not _KEY.fullmatch(key):  # a label in words, whose brackets are part of it
            key, unit = heading.lower(), ""
        stem, _, last = key.rpartition(".")
        if key in KEYS or (stem in KEYS and (last in ENTRY_FIELDS or stem == "data.columns")):
            return key, unit
        near = did_you_mean(key, KEYS)
        if stem and (key.partition(".")[0] in SECTIONS or (near and last == near.rpartition(".")[2])):
            mend = f"did you mean {near}?" if near else "rename it to carry it through as a label."
            raise ConfigError(f'{self.source}: the column "{heading}" is not a config key; {mend}')
        return None

    @property
    def lookalikes(self) -> list[str]:
        """Warnings about columns that the user may think are applied."""
        names = {name: re.split(r"\s*[(\[]", name.lower())[0].replace(" ", "_") for name in self.columns}
        return [
            f'{self.source}: the column "{name}" is only carried through. '
            f"Head it {QUANTITIES[plain].key} to apply it."
            for name, plain in names.items()
            if plain in QUANTITIES
        ]

    @staticmethod
    def _sweep(row: Record) -> object:
        return row.get("data.sweep")

    def _path(self, row: Record) -> str:
        name = str(row["file"])
        folder = os.path.dirname(self.source)
        beside = os.path.join(folder, name)
        spellings = (
            beside,
            os.path.join(folder, name.replace("\\", "/")),
            with_home(name) if name.startswith("~") else beside,
            *([] if os.path.dirname(name) else [name]),
        )
        return next(filter(os.path.exists, map(as_on_disk, spellings)), beside)

    def overrides(self, row: Record) -> dict[str, object]:
        """An empty cell leaves the config's value."""
        return {
            key: cell_value(row[heading], unit)
            for heading, (key, unit) in self.keys.items()
            if row[heading] != ""
        }

    def _job(self, path: str, index: int) -> Job:
        self._unused.discard(index)
        row = self.rows[index]
        return Job(path, self.overrides(row), {name: row[name] for name in self.columns})

    def all_jobs(self) -> list[Job]:
        return [self._job(self._path(row), index) for index, row in enumerate(self.rows)]

    def jobs_for(self, path: str) -> list[Job]:
        """A file without a row fails: fitted at another file's conditions, its values would look right."""
        rows = self._by_path.get(path_key(path)) or self._by_bare_name.get(comparable(os.path.basename(path)))
        if not rows:
            return [
                Job(path, problem=f"{path}: has no row in {self.source}. Add one, or leave the file out.")
            ]
        return [self._job(path, index) for index in rows]

    @property
    def unused_files(self) -> list[str]:
        return [str(self.rows[index]["file"]) for index in sorted(self._unused)]
