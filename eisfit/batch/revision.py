"""What a run of `eisfit fit` means for the results that are in its folder already. None is deleted."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from eisfit.base.errors import OutputError
from eisfit.base.journal import Journal, checksum
from eisfit.base.paths import path_key
from eisfit.batch.job import Job
from eisfit.results.content import FitContent
from eisfit.results.standing import Standing, read_standings
from eisfit.results.store import read_result


class Revision:
    """A table revises its own earlier self, and any table with which it shares a spectrum."""

    def __init__(self, folder: Path, config: object, table: str | None, rows: Iterable[Job]) -> None:
        self._journal, self._table_name = Journal(folder), table
        self._config = checksum(ascii(config).encode())
        self._table = table and _table_id(table, folder)
        self._rows: dict[str, list[Job]] = defaultdict(list)
        for job in rows:  # by the source too, as the hash changes when the whole working folder is moved
            self._rows[job.path_id].append(job)
            self._rows[job.source].append(job)
        self._standings: dict[str, Standing] = {}
        self._left_out: set[str] = set()  # before this run
        self._done: set[str] = set()  # the names that this run has stored or resumed
        self._asked: set[str] = set()  # the path_id of each of its inputs, and of those that it got to
        self._reached: set[str] = set()
        self._names: dict[str | None, list[str]] = defaultdict(list)  # by path, by spectrum and by table

    def begin(self, jobs: Sequence[Job]) -> None:
        """Before the first fit, so that a run that is killed leaves no corrected row in use."""
        folder = self._journal.folder
        known = read_standings(folder)
        for path in sorted(folder.glob("*.json")):
            if path.stem in known:
                self._standings[path.stem] = known[path.stem].as_noted(folder)
            else:
                with suppress(OutputError):
                    self._set(replace(Standing.of(read_result(path)), name=path.stem).as_noted(folder))
        self._left_out = {name for name, one in self._standings.items() if one.outdated}
        for name, one in self._standings.items():
            for key in (one.path_id, one.spectrum, one.table):
                self._names[key].append(name)
        self._asked = {job.path_id for job in jobs}
        self._revise(self._table)
        for path_id in self._asked.intersection(self._rows):
            for one in self._earlier(path_id):
                self._revise(one.table)

    def add(self, result: FitContent, *, is_stored: bool) -> None:
        """An outcome under its final name."""
        new = replace(Standing.of(result), table=self._table, config=self._config)
        self._reached.add(new.path_id)
        if is_stored:
            self._done.add(new.name)
            self._set(new)
        if result.status != "ok":
            is_part = new.spectrum and (result.input.sweeps > 1 or result.input.telling_sheet)
            for one in self._earlier(new.path_id):
                if one.name == new.name or not is_part:
                    failure = None if new.spectrum and one.is_same_fit(new) else result.message
                    listed = replace(one, conditions=new.conditions, table=new.table, row=new.row)
                    self._set(replace(listed, failure=failure, outdated=None))
        twins = self._earlier(new.spectrum) if new.spectrum else []
        self._names.pop(new.spectrum, None)
        for one in twins:
            if one.path_id == new.path_id or one.path_id in self._asked or one.path_id in self._rows:
                continue
            # Two copies of a file that nothing labels may both be meant.
            if one.table or new.table or one.conditions != new.conditions or not os.path.exists(one.source):
                self._revise(one.table)
                self._set(replace(one, outdated="the same data were fitted again from elsewhere"))

    def end(self) -> list[str]:
        """Also after an interruption. Gives the names that this run has put out of date."""
        for path_id in sorted(self._asked - self._reached):
            for one in self._earlier(path_id):
                if one.config != self._config:
                    failure = f"{one.source}: its refit was stopped; finish that with --resume."
                    self._set(replace(one, failure=failure))
        return [name for name, one in self._standings.items() if one.outdated and name not in self._left_out]

    def _earlier(self, key: str | None) -> list[Standing]:
        return [self._standings[name] for name in self._names.get(key, ()) if name not in self._done]

    def _row_of(self, one: Standing) -> Job | None:
        rows = self._rows.get(one.path_id) or self._rows.get(one.source) or []
        return next((job for job in rows if job.conditions.items() <= one.conditions.items()), None)

    def _revise(self, table: str | None) -> None:
        if not (table and self._table):
            return
        for one in self._earlier(table):
            if job := self._row_of(one):
                self._set(replace(one, table=self._table, row=job.row))
            elif not one.outdated:
                self._set(replace(one, outdated=f"{self._table_name} has changed or dropped the row"))
        self._names.pop(table, None)

    def _set(self, standing: Standing) -> None:
        if self._standings.get(standing.name) != standing:
            self._standings[standing.name] = standing
            standing.store(self._journal)


def _table_id(table: str, folder: Path) -> str:
    """By its place as seen from the results, so that both may move together."""
    place = path_key(table)
    with suppress(ValueError):  # on another drive
        place = os.path.relpath(place, path_key(folder))
    return checksum(os.fsencode(place))
