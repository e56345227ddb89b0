"""What eisfit wrote into a folder. A CSV has no place for a mark of its own, so a hidden file keeps them.

It is only appended to, a line of JSON at a time, so that several runs can share a folder.
"""

import hashlib
import json
import os
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

from eisfit.base.paths import comparable
from eisfit.base.staging import writing

JOURNAL = ".eisfit-journal"


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:32]


class Journal:
    """Each line is [topic, content]."""

    def __init__(self, folder: Path) -> None:
        self.folder, self._path = folder, folder / JOURNAL
        self._checksums: dict[tuple[str, str], set[str]] = defaultdict(set)  # by kind and name
        self._offset = 0  # bytes that have been read

    def read(self, topic: str) -> Iterator[Any]:
        """What was appended since the last reading, by any run."""
        start = f'["{topic}",'.encode()
        with suppress(OSError), self._path.open("rb") as file:
            file.seek(self._offset)
            for line in file:
                self._offset += len(line) if line.endswith(b"\n") else 0
                with suppress(ValueError):  # cut short by a full disk
                    if line.startswith(start):
                        yield json.loads(line)[1]

    def append(self, topic: str, content: object) -> None:
        """Raises OutputError."""
        with writing(self._path if os.path.exists(self._path) else self.folder):
            self.folder.mkdir(parents=True, exist_ok=True)
            with self._path.open("ab") as file:
                if not file.tell():
                    self._share()
                file.write(f"\n{json.dumps([topic, content])}\n".encode())  # also after a line cut short

    def _share(self) -> None:
        """Colleagues who may read it, and write to the folder, have to append to it."""
        with suppress(OSError):
            mode = self._path.stat().st_mode
            self._path.chmod(mode | ((mode & 0o044) >> 1 & self.folder.stat().st_mode))

    def checksums(self, kind: str, name: str) -> set[str]:
        """Of all that eisfit wrote under that name."""
        for its_kind, its_name, its_checksum in chain.from_iterable(self.read("files")):
            self._checksums[its_kind, its_name].add(its_checksum)
        return self._checksums[kind, comparable(name)]

    def add(self, kind: str, contents: Mapping[str, bytes]) -> None:
        """Before the files are put in place, so that a kill in between leaves none unknown."""
        sums = {name: checksum(content) for name, content in contents.items()}
        if new := [
            (kind, comparable(n), one) for n, one in sums.items() if one not in self.checksums(kind, n)
        ]:
            self.append("files", new)
