"""Remove the stored results that a new one has made obsolete, which would otherwise pass for current ones."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from eisfit.base.staging import LockedFileError, replace_together, uninterrupted, writing
from eisfit.results.content import result_name
from eisfit.results.origin import Origin, file_stem


class Superseded:
    """`origin_of` reads the result of a name, or gives None. `files_of` lists its files, the record last."""

    def __init__(
        self,
        folder: Path,
        ending: str,
        origin_of: Callable[[str], Origin | None],
        files_of: Callable[[str], Iterable[Path]],
    ) -> None:
        self._folder, self._origin_of, self._files_of = folder, origin_of, files_of
        # One listing, and each record read only when it matters, or a batch would take quadratic time.
        self._unread: set[str] = set()
        self._by_path: dict[str, dict[str, Origin]] = {}
        with suppress(OSError):
            self._unread = {file.removesuffix(ending) for file in os.listdir(folder) if file.endswith(ending)}

    def remove_for(self, name: str, origin: Origin) -> Iterator[tuple[str, str]]:
        """Once the result `name` is stored. Gives a level and a message for each. Raises OutputError."""
        stem = file_stem(result_name(origin.source))
        for other in [other for other in self._unread if other.startswith(stem)]:
            self._unread.remove(other)
            if stored := self._origin_of(other):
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
            if (stored := self._origin_of(other)) and origin.supersedes(stored):  # another run may be at work
                yield self._remove(other, origin.source)

    def _remove(self, name: str, source: str) -> tuple[str, str]:
        try:
            with writing(self._folder / name), uninterrupted():
                replace_together(dict.fromkeys(self._files_of(name)))
        except LockedFileError as error:
            return "warning", f"{source}: its earlier result {name} is obsolete, but stays. {error}"
        return "note", f"{source}: removed its earlier result {name}, now obsolete."
