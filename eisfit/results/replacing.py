"""Put the files of a fit or a DRT in place of earlier ones, without losing anything that a user made."""

import os
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

from eisfit.base.journal import Journal, checksum
from eisfit.base.staging import (
    LockedFileError,
    claim,
    replace_together,
    require_writable,
    staged,
    uninterrupted,
    writing,
)
from eisfit.results.content import result_name
from eisfit.results.origin import Origin, file_stem

KEPT = "replaced"  # the subfolder for copies of files that may or may not have been changed


class ResultFiles:
    """`origin_of` reads the result of a name, or gives None. `files_of` lists its files, the JSON last."""

    def __init__(
        self,
        folder: Path,
        ending: str,
        origin_of: Callable[[str], Origin | None],
        files_of: Callable[[str], list[Path]],
        tell: Callable[[str, str], None],
    ) -> None:
        self.folder, self._origin_of, self._files_of, self._tell = folder, origin_of, files_of, tell
        self._journal, self._has_kept = Journal(folder), False
        # One listing, and each JSON read only when it matters, or a batch would take quadratic time.
        self._unread: list[str] = []
        self._by_path: dict[str, dict[str, Origin]] = {}
        with suppress(OSError):
            self._unread = sorted(
                file[: -len(ending)] for file in os.listdir(folder) if file.endswith(ending)
            )

    def put(self, contents: Mapping[Path, bytes | None], *, is_new: bool = False) -> bool:
        """All files or none, the JSON last; None removes one. False if another run took a new name first.

        Raises LockedFileError if one of them is in the way, and OutputError if the folder takes none.
        """
        *_, record = contents
        with writing(record), uninterrupted(), ExitStack() as stack:
            self.folder.mkdir(parents=True, exist_ok=True)
            drafts = {
                path: None if content is None else stack.enter_context(staged(self.folder, content))
                for path, content in (contents.items() if is_new else self._cleared(contents))
            }
            self._journal.add("result", {path.name: data for path, data in contents.items() if data})
            if is_new and (draft := drafts.pop(record)):
                if not claim(draft, record):
                    return False
                undo = stack.enter_context(ExitStack())
                undo.callback(record.unlink)
                replace_together(drafts)
                undo.pop_all()
            else:
                replace_together(drafts)
        return True

    def _cleared(self, contents: Mapping[Path, bytes | None]) -> Iterator[tuple[Path, bytes | None]]:
        """What may go ahead. A file that the user changed stays, or is copied if that cannot be told."""
        old = {path: path.read_bytes() for path in contents if path.is_file()}
        unknown = {path for path, data in old.items() if not self._journal.has("result", path.name, data)}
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
        folder.mkdir(exist_ok=True)
        with staged(folder, content) as draft:
            claim(draft, folder / f"{checksum(content)[:8]}-{name}")
        if not self._has_kept:
            self._tell("note", f"{folder} keeps a copy of each replaced file that may have been edited.")
        self._has_kept = True

    def remove_obsolete(self, name: str, origin: Origin) -> None:
        """Once `name` is stored: other results of its spectrum, or of one that its file no longer holds."""
        stem = file_stem(result_name(origin.source))
        start = bisect_left(self._unread, stem)
        while start < len(self._unread) and self._unread[start].startswith(stem):
            if stored := self._origin_of(other := self._unread.pop(start)):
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
                try:
                    self.put(dict.fromkeys(self._files_of(other)))
                    self._tell("note", f"{origin.source}: removed its earlier result {other}, now obsolete.")
                except LockedFileError as error:
                    message = f"{origin.source}: its earlier result {other} is obsolete, but stays. {error}"
                    self._tell("warning", message)
