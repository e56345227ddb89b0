"""A folder of fits or DRTs, which several runs may fill at once without losing anything that a user made."""

import json
import os
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path

from eisfit.base.journal import Journal, checksum
from eisfit.base.notice import Tell
from eisfit.base.paths import canonical, identities
from eisfit.base.staging import LockedFileError, require_writable, write_files, writing
from eisfit.results.content import result_name
from eisfit.results.origin import Origin, file_stem

KEPT = "replaced"  # the subfolder for copies of files that may or may not have been changed


def json_bytes(record: object) -> bytes:
    return (json.dumps(record, indent=1, allow_nan=False) + "\n").encode()


class ResultFolder(ABC):
    ENDINGS: tuple[str, ...]  # of the files of one result, the JSON last

    def __init__(self, folder: Path, tell: Tell) -> None:
        self.folder, self._tell = folder, tell
        self._journal, self._has_kept = Journal(folder), False
        self._inputs: set[Hashable] = set()  # the identities of those that lie in it
        # One listing, and each JSON read only when it matters, or a batch would take quadratic time.
        self._unread: list[str] = []
        self._by_path: dict[str, dict[str, Origin]] = {}
        with suppress(OSError):
            ending = self.ENDINGS[-1]
            self._unread = sorted(
                file[: -len(ending)] for file in os.listdir(folder) if file.endswith(ending)
            )

    def __getstate__(self) -> dict[str, object]:
        """Workers only read."""
        return {"folder": self.folder, "_inputs": self._inputs}

    @abstractmethod
    def origin_of(self, name: str) -> Origin | None:
        """None unless a result of that name can be read."""

    def path(self, name: str, ending: str = "") -> Path:
        return self.folder / f"{name}{ending or self.ENDINGS[-1]}"

    def protect(self, inputs: Iterable[str]) -> None:
        for path in map(canonical, inputs):
            with suppress(OSError, ValueError):  # a folder that is not there yet holds no input
                if os.path.samefile(os.path.dirname(path), self.folder):
                    self._inputs |= identities(path)

    def is_taken(self, name: str) -> bool:
        return any(os.path.lexists(self.path(name, ending)) for ending in self.ENDINGS)

    def is_input(self, name: str, ending: str) -> bool:
        return bool(self._inputs and identities(self.path(name, ending)) & self._inputs)

    def is_same_input(self, new: Origin, old: Origin) -> bool:
        """The same file, or the same name and bytes where the results have moved with the working folder."""
        alike = old.sha256 is not None and (old.source, old.sha256) == (new.source, new.sha256)
        has_moved = alike and Path(canonical(self.folder)).is_relative_to(canonical(os.curdir))
        return new.is_in_place_of(old) and (old.path_id == new.path_id or has_moved)

    def put(self, name: str, contents: Mapping[str, bytes | None], *, is_new: bool = False) -> bool:
        """As `write_files`, by ending and the JSON last. Raises LockedFileError if one is in the way."""
        files = {self.path(name, ending): content for ending, content in contents.items()}
        if not is_new:
            with writing(self.path(name)):
                files = dict(self._cleared(files))
        self._journal.add("result", {path.name: content for path, content in files.items() if content})
        return write_files(files, is_new=is_new)

    def _cleared(self, contents: Mapping[Path, bytes | None]) -> Iterator[tuple[Path, bytes | None]]:
        """What may go ahead. A file that the user changed stays, or is copied if that cannot be told."""
        old = {path: path.read_bytes() for path in contents if path.is_file()}
        unknown = {
            p for p, data in old.items() if checksum(data) not in self._journal.checksums("result", p.name)
        }
        *_, record = contents
        for path, content in contents.items():
            require_writable(path)
            # What a crash has cut short holds nothing that the new file lacks.
            if path in unknown and not (content or b"").startswith(old[path].rstrip(b"\0")):
                if record in unknown:
                    self._keep(path.name, old[path])
                elif content is None:
                    continue
                else:
                    raise LockedFileError(
                        f"{path}: is not as eisfit wrote it, and is not replaced. Rename or delete it."
                    )
            yield path, content

    def _keep(self, name: str, content: bytes) -> None:
        folder = self.folder / KEPT
        write_files({folder / f"{checksum(content)[:8]}-{name}": content}, is_new=True)
        if not self._has_kept:
            self._tell("note", f"{folder} keeps a copy of each replaced file that may have been edited.")
        self._has_kept = True

    def remove_obsolete(self, name: str, origin: Origin) -> None:
        """Once `name` is stored: other results of its spectrum, or of one that its file no longer holds."""
        stem = file_stem(result_name(origin.source))
        start = bisect_left(self._unread, stem)
        while start < len(self._unread) and self._unread[start].startswith(stem):
            if stored := self.origin_of(other := self._unread.pop(start)):
                self._by_path.setdefault(stored.path_id, {})[other] = stored
        known = self._by_path.setdefault(origin.path_id, {})
        known[name] = origin
        obsolete = [
            other
            for other, earlier in known.items()
            if other.casefold() != name.casefold() and origin.supersedes(earlier)
        ]
        for other in sorted(obsolete):
            del known[other]
            if (stored := self.origin_of(other)) and origin.supersedes(stored):  # another run may be at work
                try:
                    self.put(
                        other, {ending: None for ending in self.ENDINGS if not self.is_input(other, ending)}
                    )
                    self._tell("note", f"{origin.source}: removed its earlier result {other}, now obsolete.")
                except LockedFileError as error:
                    message = f"{origin.source}: its earlier result {other} is obsolete, but stays. {error}"
                    self._tell("warning", message)
