"""A table that gives each file its own settings and labels."""

import os
import re
from collections import defaultdict

from eisfit.base.errors import ConfigError, SpectrumError
from eisfit.base.notice import Notice
from eisfit.base.paths import as_on_disk, comparable, path_key, with_home
from eisfit.batch.job import Job
from eisfit.config.headings import SHEET, Headings
from eisfit.config.readings import VOLTAGE_KEYS
from eisfit.spectra.read.records import Record, read_records


class Conditions:
    def __init__(self, source: str, encoding: str | None = None) -> None:
        self.source = source
        self.notices: list[Notice] = []
        try:
            self.rows = read_records(source, encoding, self.notices)
        except SpectrumError as error:
            raise ConfigError(str(error)) from None
        self.columns = [name for name in self.rows[0] if name != "file"]
        self.headings = Headings(source, self.columns, self.rows)
        self.notices += self.headings.notices
        self._by_path: dict[str, list[int]] = defaultdict(list)
        self._by_bare_name: dict[str, list[int]] = defaultdict(list)
        self._unused = set(range(len(self.rows)))
        for index, row in enumerate(self.rows):
            twins = self._by_path[path_key(self._path(row))]
            if any(self._part(self.rows[other]) == self._part(row) for other in twins):
                raise ConfigError(
                    f"{source}: {row['file']} has two rows. Keep one, or tell them apart in a "
                    "column headed data.sheet (for the sheets of a workbook) or data.sweep."
                )
            twins.append(index)
            if not re.search(r"[/\\]", str(row["file"])):
                self._by_bare_name[comparable(str(row["file"]))].append(index)

    def _part(self, row: Record) -> tuple[object, object]:
        """The sheet and the sweep of its file that the row asks for."""
        overrides = self.headings.overrides(row)
        return overrides.get(SHEET), overrides.get("data.sweep")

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

    def _job(self, path: str, index: int) -> Job:
        row = self.rows[index]
        sheet = self._part(row)[0]
        of_file = (self.rows[other] for other in self._by_path[path_key(self._path(row))])
        return Job(
            path,
            self.headings.overrides(row),
            {name: row[name] for name in self.columns},
            unapplied=self.headings.unapplied(row),
            row=index + 1,
            is_one_of_sheets=any(self._part(other)[0] != sheet for other in of_file),
        )

    def all_jobs(self) -> list[Job]:
        return [self._job(self._path(row), index) for index, row in enumerate(self.rows)]

    def jobs_for(self, path: str, *, has_names: bool = False) -> list[Job]:
        """A file without a row fails: fitted at another file's conditions, its values would look right."""
        rows = self._by_path.get(path_key(path)) or self._by_bare_name.get(comparable(os.path.basename(path)))
        if not rows and has_names and all(key in VOLTAGE_KEYS for key, _ in self.headings.keys.values()):
            return [Job(path, self.headings.overrides(dict.fromkeys(self.columns, "")))]
        if not rows:
            return [
                Job(path, problem=f"{path}: has no row in {self.source}. Add one, or leave the file out.")
            ]
        self._unused.difference_update(rows)
        return [self._job(path, index) for index in rows]

    @property
    def unused_files(self) -> list[str]:
        return [str(self.rows[index]["file"]) for index in sorted(self._unused)]
