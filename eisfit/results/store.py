"""The fits in a folder: how they are read, and which name each new one takes."""

import hashlib
import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from eisfit.base.errors import OutputError
from eisfit.base.paths import canonical, path_key
from eisfit.base.staging import writing
from eisfit.results.content import FORMAT_VERSION, FitContent
from eisfit.results.folder import ResultFolder, json_bytes
from eisfit.results.origin import Origin
from eisfit.results.points_file import POINTS, read_points

PARAMETERS, PLOT = ".parameters.csv", ".png"
DRT_TABLES = (".drt.csv", ".drt-peaks.csv", ".drt-residuals.csv")  # which `eisfit drt` puts beside them


def path_id(source: str) -> str:
    """Tells inputs apart without putting the user's folders into a result."""
    return hashlib.sha256(os.fsencode(canonical(source))).hexdigest()[:16]


class NotAResultError(OutputError):
    """Sound JSON, but something else, such as a config."""


def read_result(path: Path) -> FitContent:
    """Without its points. Raises OutputError unless the file is a result that this version understands."""
    try:
        content = json.loads(path.read_bytes())
        if not (isinstance(content, dict) and "format_version" in content):
            raise NotAResultError("is not an eisfit result.")
        return FitContent.from_dict(content)
    except OutputError as error:
        raise type(error)(f"{path}: {error}") from None
    except (OSError, ValueError, RecursionError) as error:
        raise OutputError(
            f"{path}: cannot be read as a result ({error}). Fit that spectrum again, or delete this file."
        ) from None


@dataclass(frozen=True)
class Damaged:
    """What a JSON file that no longer opens still says of its input. A new fit of that may replace it."""

    path_id: str | None
    source: str | None
    sheet: str | None = None

    @property
    def is_anonymous(self) -> bool:
        return self.path_id is None and self.source is None

    def is_of(self, result: FitContent) -> bool:
        if self.sheet not in (None, result.input.get("sheet")):
            return False
        if self.path_id == result.input.path_id:
            return True
        # The path's hash changes when the whole working folder is moved; the relative path does not.
        return self.source is not None and path_key(self.source) == path_key(result.source)


def damaged_result(path: Path, companions: list[Path]) -> Damaged | None:
    """For a file that does not open as a result. None if it never was one, or is that of a later release."""
    try:
        text = path.read_bytes().decode(errors="replace")
    except OSError:
        return None
    version = re.search(r'"format_version":\s*(\d{1,9})', text)
    was_result = int(version[1]) == FORMAT_VERSION if version else any(map(os.path.isfile, companions))
    return Damaged(*(_text_of(key, text) for key in ("path_id", "source", "sheet"))) if was_result else None


def _text_of(key: str, text: str) -> str | None:
    with suppress(ValueError):
        if found := re.search(rf'"{key}":\s*("(?:[^"\\\n]|\\.)*")', text):
            return str(json.loads(found[1]))
    return None


class ResultStore(ResultFolder):
    ENDINGS = (PARAMETERS, POINTS, PLOT, ".json")

    def origin_of(self, name: str) -> Origin | None:
        with suppress(OutputError):
            return Origin.of_result(read_result(self.path(name)))
        return None

    def _places(
        self, result: FitContent, folder_name: str
    ) -> Iterator[tuple[str, FitContent | Damaged | None]]:
        """The names that are free, or that hold this input's earlier result, with that result."""
        anonymous: list[tuple[str, Damaged]] = []
        origin = Origin.of_result(result)
        for name in origin.candidate_names(result.name, folder_name, lambda name: self.path(name).exists()):
            if any(self.is_input(name, ending) for ending in self.ENDINGS):
                continue
            if not self.is_taken(name):
                # Only now is it sure that this input has no result under a later name.
                yield from anonymous
                yield name, None
                continue
            try:
                if self.is_same_input(origin, Origin.of_result(stored := read_result(self.path(name)))):
                    yield name, stored
            except OutputError:
                damaged = damaged_result(
                    self.path(name), [self.path(name, PARAMETERS), self.path(name, POINTS)]
                )
                if damaged and damaged.is_of(result):
                    yield name, damaged
                elif damaged and damaged.is_anonymous:
                    anonymous.append((name, damaged))

    def finished(
        self,
        result: FitContent,
        folder_name: str,
        parameters_of: Callable[[FitContent], str],
        *,
        with_plot: bool,
    ) -> FitContent | None:
        """The stored result of the same bytes and settings, if all its files are there and belong to it."""
        name, stored = next(self._places(result, folder_name))
        if not isinstance(stored, FitContent) or stored.status != "ok":
            return None
        old, new = stored.input, result.input
        if (old.sha256, old.settings_sha256) != (new.sha256, new.settings_sha256):
            return None
        with suppress(OSError, OutputError):
            points = read_points(self.path(name))
            # The parameters are the first file to be replaced, so they show a replacement that was cut short.
            is_whole = (
                self.path(name, PARAMETERS).read_bytes() == parameters_of(stored).encode()
                and points.used.sum() == stored.statistics.points
            )
            if is_whole and (not with_plot or self.path(name, PLOT).is_file()):
                moved = old.changed(path_id=new.path_id, row=new.row)
                return replace(stored, name=name, points=points, input=moved)
        return None

    def save(self, result: FitContent, folder_name: str, companions: dict[str, bytes]) -> tuple[str, bool]:
        """Its name, and whether it was written: a failure never replaces a fit. Raises as `put` does."""
        with writing(self.path(result.name)):
            for name, stored in self._places(result, folder_name):
                is_damaged = isinstance(stored, Damaged)
                earlier = stored if isinstance(stored, FitContent) else None
                if result.status != "ok" and (is_damaged or (earlier and earlier.status == "ok")):
                    self._tell(
                        "note", f"{result.source}: its earlier result, {name}.json, is kept, but out of date."
                    )
                    return name, False
                named = replace(result, name=name).to_dict()
                contents: dict[str, bytes | None] = dict(companions)
                if is_damaged or (earlier and earlier.to_dict() != named):
                    contents.setdefault(PLOT, None)  # it shows the earlier fit
                if self.put(name, {**contents, ".json": json_bytes(named)}, is_new=not stored):
                    break
        if is_damaged:
            self._tell("note", f"{result.source}: its result replaces {name}.json, which was damaged.")
        return name, True
