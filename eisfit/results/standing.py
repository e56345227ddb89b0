"""Whether a stored result is still what the user last asked for.

The folder's journal keeps the table and the config of each. One that is not asked for gets a visible note
beside it, since a copy of the folder may lack the hidden journal.
"""

import json
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from eisfit.base.errors import ConfigError
from eisfit.base.journal import Journal, checksum
from eisfit.base.staging import write_files
from eisfit.base.text import decode_text
from eisfit.results.content import FitContent

NOTE = ".outdated.txt"
_TOPIC, _LEFT_OUT, _FAILED = "standing", "Left out: ", "Its refit failed: "
# Columns that do not name the state: config keys, and what was measured with it.
_NO_LABEL = re.compile(r"(?i:^[a-z]+\.\w|volt|^started$)|[(\[/]\s*m?[AV]\b")


@dataclass(frozen=True)
class Standing:
    name: str
    source: str
    path_id: str
    spectrum: str | None  # a hash of the file's bytes, with the sheet and the sweep
    settings: str | None
    conditions: dict[str, str | float]
    row: int | None
    table: str | None  # a hash that stands for the conditions table that last listed it
    config: str | None = None  # a hash of the config before the table's overrides
    failure: str | None = None  # why the last attempt gave nothing to replace it with
    outdated: str | None = None  # why it is no longer asked for

    @classmethod
    def of(cls, result: FitContent) -> Self:
        """As far as the result itself tells. Tables with the same headings are taken for one."""
        given, conditions = result.input, result.conditions
        spectrum = given.sha256 and checksum(f"{given.sha256} {given.sheet!a} {given.sweep}".encode())
        table = checksum(json.dumps(sorted(conditions)).encode()) if conditions else None
        settings = given.settings_sha256
        return cls(
            result.name, result.source, given.path_id, spectrum, settings, conditions, given.row, table
        )

    def is_same_fit(self, other: "Standing") -> bool:
        return (self.spectrum, self.settings) == (other.spectrum, other.settings)

    def as_noted(self, folder: Path) -> Self:
        if not (note := folder / f"{self.name}{NOTE}").exists():
            return self
        text = ""
        with suppress(OSError):
            text = decode_text(note.read_bytes()).partition("\n")[0]
        if text.startswith(_FAILED):
            return replace(self, failure=text.removeprefix(_FAILED))
        return replace(self, outdated=text.removeprefix(_LEFT_OUT) or f"{note.name} lies beside it")

    def store(self, journal: Journal) -> None:
        """Raises OutputError."""
        note = journal.folder / f"{self.name}{NOTE}"
        if reason := (self.outdated and _LEFT_OUT + self.outdated) or (
            self.failure and _FAILED + self.failure
        ):
            text = f"{reason}\nDelete this note to use {self.name}.json as it is.\n"
            write_files({note: text.encode(errors="replace")})
        elif note.exists():
            write_files({note: None})
        journal.append(_TOPIC, vars(replace(self, failure=None, outdated=None)))

    def applied_to(self, result: FitContent) -> FitContent:
        """In its present row of the table, and without its values if its refit failed."""
        given = result.input.changed(row=self.row) if self.row else result.input
        if self.failure is None:
            return replace(result, input=given)
        message = f"{self.failure} Its earlier result, {self.name}.json, is out of date."
        return FitContent(self.name, self.source, "failed", message, conditions=self.conditions, input=given)


def read_standings(folder: Path) -> dict[str, Standing]:
    """The journal's latest of each name, without its note."""
    found = {}
    for content in Journal(folder).read(_TOPIC):
        with suppress(TypeError, KeyError):
            found[content["name"]] = Standing(**content)
    return found


def require_one_of_each(folder: Path, results: Iterable[FitContent], known: Mapping[str, Standing]) -> None:
    """Raise ConfigError if two tables gave one state different files: a repeat, or a correction?"""
    first: dict[str, Standing] = {}
    for result in results:
        own = known[result.name]
        labels = {
            name: cell for name, cell in own.conditions.items() if cell != "" and not _NO_LABEL.search(name)
        }
        if result.status != "ok" or not own.table or not labels:
            continue
        point = {name: f"{x:.2g}" for name, x in result.operating_point.items() if x and "volt" not in name}
        typed = {name.casefold(): re.sub(r"\.0+$", "", str(cell)) for name, cell in labels.items()}
        other = first.setdefault(json.dumps([typed, point], sort_keys=True), own)
        if other.path_id != own.path_id and (other.table != own.table or (own.row and own.row == other.row)):
            state = ", ".join(f"{name} = {cell}" for name, cell in labels.items())
            raise ConfigError(
                f"{folder}: {other.name}.json (of {other.source}) and {own.name}.json (of {own.source}) both "
                f"stand for {state}, but come from different conditions tables. If one corrects the other, "
                "move the wrong result away. If they are repeats, list both in one table, and fit that "
                "with --resume."
            )
