"""A folder of results, which several runs may fill at once."""

import csv
import hashlib
import json
import os
from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from eisfit.base.errors import OutputError
from eisfit.base.paths import canonical, identities
from eisfit.base.staging import writing
from eisfit.results.content import FitContent, FittedPoints
from eisfit.results.damaged import Damaged, damaged_result
from eisfit.results.origin import Origin
from eisfit.results.points_file import parse_points
from eisfit.results.replacing import ResultFiles

PARAMETERS, POINTS, PLOT = ".parameters.csv", ".spectrum.csv", ".png"
COMPANIONS = (PARAMETERS, POINTS, PLOT)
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


def points_path(json_path: Path) -> Path:
    return json_path.with_name(json_path.stem + POINTS)


def read_points(json_path: Path) -> FittedPoints:
    path = points_path(json_path)
    try:
        return parse_points(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError, KeyError, csv.Error) as error:
        raise OutputError(f"{path}: cannot be read ({error}). Fit that spectrum again.") from None


class Saved(NamedTuple):
    name: str
    written: bool
    replaced_damaged: bool = False


@dataclass
class ResultStore:
    folder: Path
    inputs: set[Hashable] = field(default_factory=set)  # the identities of those that lie in it

    def protect(self, paths: Iterable[str]) -> None:
        for path in map(canonical, paths):
            with suppress(OSError, ValueError):  # a folder that is not there yet holds no input
                if os.path.samefile(os.path.dirname(path), self.folder):
                    self.inputs |= identities(path)

    def _path(self, name: str, ending: str = ".json") -> Path:
        return self.folder / f"{name}{ending}"

    def origin_of(self, name: str) -> Origin | None:
        with suppress(OutputError):
            return Origin.of_result(read_result(self._path(name)))
        return None

    def files_of(self, name: str) -> list[Path]:
        """Without any that is an input of this run."""
        paths = (self._path(name, ending) for ending in (*COMPANIONS, ".json"))
        return [path for path in paths if not identities(path) & self.inputs]

    def _same_input(self, stored: FitContent, result: FitContent) -> bool:
        """The same file, or the same name and bytes where the results have moved with the working folder."""
        old, new = stored.input, result.input
        if not Origin.of_result(result).is_in_place_of(Origin.of_result(stored)):
            return False
        if old.path_id == new.path_id:
            return True
        alike = old.sha256 is not None and (stored.source, old.sha256) == (result.source, new.sha256)
        return alike and Path(canonical(self.folder)).is_relative_to(canonical(os.curdir))

    def _places(
        self, result: FitContent, folder_name: str
    ) -> Iterator[tuple[str, FitContent | Damaged | None]]:
        """The names that are free, or that hold this input's earlier result, with that result."""
        anonymous: list[tuple[str, Damaged]] = []
        origin = Origin.of_result(result)
        for name in origin.candidate_names(result.name, folder_name, lambda name: self._path(name).exists()):
            paths = [self._path(name, ending) for ending in (".json", *COMPANIONS)]
            if self.inputs and any(identities(path) & self.inputs for path in paths):
                continue
            if not any(map(os.path.lexists, paths)):
                # Only now is it sure that this input has no result under a later name.
                yield from anonymous
                yield name, None
                continue
            try:
                if self._same_input(stored := read_result(paths[0]), result):
                    yield name, stored
            except OutputError:
                damaged = damaged_result(paths[0], [self._path(name, PARAMETERS), self._path(name, POINTS)])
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
            points = read_points(self._path(name))
            # The parameters are the first file to be replaced, so they show a replacement that was cut short.
            is_whole = (
                self._path(name, PARAMETERS).read_bytes() == parameters_of(stored).encode()
                and points.used.sum() == stored.statistics.points
            )
            if is_whole and (not with_plot or self._path(name, PLOT).is_file()):
                moved = old.changed(path_id=new.path_id, row=new.row)
                return replace(stored, name=name, points=points, input=moved)
        return None

    def save(
        self, files: ResultFiles, result: FitContent, folder_name: str, companions: dict[str, bytes]
    ) -> Saved:
        """A failure never replaces a fit. Raises as `ResultFiles.put` does."""
        with writing(self._path(result.name)):
            for name, stored in self._places(result, folder_name):
                if (
                    result.status != "ok"
                    and stored
                    and (isinstance(stored, Damaged) or stored.status == "ok")
                ):
                    return Saved(name, written=False)
                named = replace(result, name=name).to_dict()
                contents: dict[Path, bytes | None] = {
                    self._path(name, e): new for e, new in companions.items()
                }
                if isinstance(stored, Damaged) or (stored and stored.to_dict() != named):
                    contents.setdefault(self._path(name, PLOT), None)  # it shows the earlier fit
                contents[self._path(name)] = (json.dumps(named, indent=1, allow_nan=False) + "\n").encode()
                if files.put(contents, is_new=stored is None):
                    break
        return Saved(name, written=True, replaced_damaged=isinstance(stored, Damaged))
