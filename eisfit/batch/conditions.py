"""A table that gives each file its own settings and labels."""

import os
import re
from collections import defaultdict
from dataclasses import replace

from eisfit.base.errors import ConfigError, SpectrumError
from eisfit.base.notice import Notice
from eisfit.base.paths import as_on_disk, comparable, path_key, with_home
from eisfit.batch.job import Job
from eisfit.batch.lookalikes import Lookalike, find_lookalike
from eisfit.batch.row_doubts import RowDoubts
from eisfit.config.conversion import spelled
from eisfit.config.messages import did_you_mean, key_hint
from eisfit.config.readings import ALL_QUANTITIES, VOLTAGES
from eisfit.config.schema import ENTRY_FIELDS, KEYS, SECTIONS
from eisfit.config.table_columns import cell_value, key_and_unit
from eisfit.spectra.read.cells.numbers import as_text
from eisfit.spectra.read.records import Record, read_records

_KEY = re.compile(r"[\w.]+")
_SHEET = "data.sheet"
_CURRENTS = ("operation.current_density", "operation.current")
_SAME_AS = {"operation.current": "operation.current_density", "operation.voltage": "operation.cell_voltage"}


def _plain(key: str) -> str:
    return key.removesuffix(".value")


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
        self._quantities = self._quantity_columns()
        self._currents = [name for name, (key, _) in self.keys.items() if _plain(key) in _CURRENTS]
        lookalikes = self._find_lookalikes()
        self._lookalikes = [column for column in lookalikes if column.quantity.name not in VOLTAGES]
        self.notices += self._about_bare_keys() + self._about_voltages(lookalikes)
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
            joined = key.replace(" ", "_")  # "operation.current density" is not operation.current
            begins = [known for known in KEYS if re.match(rf"{re.escape(known)}(?![a-z\d.])", joined)]
            if begins and not _KEY.fullmatch(key):
                mend = f'head it "{max(begins, key=len)}", with any unit in brackets.'
            else:
                mend = key_hint(key.split(".")) or "rename it to carry it through as a label."
            raise ConfigError(f'{self.source}: the column "{heading}" is not a config key; {mend}')
        return None

    def _quantity_columns(self) -> dict[str, Lookalike]:
        """The columns that give a quantity its value, by heading."""
        by_key = {quantity.key: quantity for quantity in ALL_QUANTITIES.values()}
        return {
            heading: Lookalike(heading, by_key[_plain(key)], spelled(unit))
            for heading, (key, unit) in self.keys.items()
            if _plain(key) in by_key
        }

    def _find_lookalikes(self) -> list[Lookalike]:
        labels = (name for name in self.columns if name not in self.keys)
        found = (find_lookalike(name, [row[name] for row in self.rows]) for name in labels)
        return [column for column in found if column and not (column.by_unit_alone and self._currents)]

    def _about_bare_keys(self) -> list[Notice]:
        """A key without its section is meant to apply, even where it happens to agree with the config."""
        return [
            Notice(
                "column-carried",
                f'The column "{column.heading}" is only carried through. '
                f"Head it {column.quantity.key} to apply it.",
                "note",
            )
            for column in self._lookalikes
            if key_and_unit(column.heading)[0].replace(" ", "_") == column.quantity.name
        ]

    def _about_voltages(self, lookalikes: list[Lookalike]) -> list[Notice]:
        """No value is wrong for lack of a voltage, so one that is not applied is only worth a note."""
        if any(column.quantity.name in VOLTAGES for column in self._quantities.values()):
            return []
        return [
            Notice(
                "column-carried",
                f'The column "{column.heading}" is only carried through. If it is the DC voltage, '
                f"head it operation.cell_voltage ({column.unit or 'V'}), or operation.voltage for a whole "
                "stack's, to get the kinetic loss.",
                "note",
            )
            for column in lookalikes
            if column.quantity.name in VOLTAGES
        ]

    def _doubts(self, row: Record) -> RowDoubts:
        filled = [column for heading, column in self._quantities.items() if row[heading] != ""]
        # Of two columns for one quantity, or for its two kinds, the last one holds.
        last = {_SAME_AS.get(c.quantity.key, c.quantity.key): c for c in filled}
        overruled = [replace(column, overruled=True) for column in filled if column not in last.values()]
        unapplied = tuple(
            (c, row[c.heading]) for c in (*self._lookalikes, *overruled) if row[c.heading] != ""
        )
        lacks_current = self._currents and _CURRENTS[0] not in last
        return RowDoubts(unapplied, self._currents[0] if lacks_current else None)

    def _part(self, row: Record) -> tuple[object, object]:
        """The sheet and the sweep of its file that the row asks for."""
        overrides = self.overrides(row)
        return overrides.get(_SHEET), overrides.get("data.sweep")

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
        """An empty cell leaves the config's value. A sheet stays as typed: 1.10 and 500 may be names."""
        return {
            key: as_text(row[heading]) if key == _SHEET else cell_value(row[heading], unit)
            for heading, (key, unit) in self.keys.items()
            if row[heading] != ""
        }

    def _job(self, path: str, index: int) -> Job:
        self._unused.discard(index)
        row = self.rows[index]
        sheet = self._part(row)[0]
        of_file = (self.rows[other] for other in self._by_path[path_key(self._path(row))])
        return Job(
            path,
            self.overrides(row),
            {name: row[name] for name in self.columns},
            doubts=self._doubts(row),
            row=index + 1,
            is_one_of_sheets=any(self._part(other)[0] != sheet for other in of_file),
        )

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
