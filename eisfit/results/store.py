"""A folder of results, which several runs may fill at once."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from eisfit.errors import OutputError
from eisfit.paths import canonical
from eisfit.results.points_file import parse_points
from eisfit.results.result import FitResult, FittedPoints
from eisfit.staging import claim, staged, uninterrupted, writing

PARAMETERS, POINTS, PLOT = ".parameters.csv", ".spectrum.csv", ".png"
COMPANIONS = (PARAMETERS, POINTS, PLOT)
LONGEST_STEM = 180  # bytes; most file systems allow a name 255


def path_id(source: str) -> str:
    """Tells inputs apart without putting the user's folders into a result."""
    return hashlib.sha256(os.fsencode(canonical(source))).hexdigest()[:16]


def candidate_names(result: FitResult, folder_name: str) -> Iterator[str]:
    """The stem; then with the input's folder; then with a hash, so that no search gets long."""
    stem = os.fsencode(result.name)[:LONGEST_STEM].decode(errors="ignore").lstrip(".") or "spectrum"
    yield stem
    if 0 < len(os.fsencode(folder_name)) <= 30:
        yield f"{stem}-{folder_name}"
    marked = f"{stem}-{result.input.path_id[:8]}"
    yield marked
    yield from (f"{marked}-{number}" for number in count(2))


def read_result(path: Path) -> FitResult:
    """Without its points. Raises OutputError unless the file is a result that this version understands."""
    try:
        return FitResult.from_dict(json.loads(path.read_bytes()))
    except OutputError as error:
        raise OutputError(f"{path}: {error}") from None
    except (OSError, ValueError, RecursionError) as error:
        raise OutputError(f"{path}: cannot be read as a result ({error}). Fit that spectrum again.") from None


def points_path(json_path: Path) -> Path:
    return json_path.with_name(json_path.stem + POINTS)


def read_points(json_path: Path) -> FittedPoints:
    path = points_path(json_path)
    try:
        return parse_points(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError, KeyError, TypeError) as error:
        raise OutputError(f"{path}: cannot be read ({error}). Fit that spectrum again.") from None


@dataclass
class ResultStore:
    folder: Path
    inputs: set[str] = field(default_factory=set)  # canonical paths that must not be replaced

    def protect(self, paths: Iterable[str]) -> None:
        here = canonical(self.folder)
        self.inputs |= {path for path in map(canonical, paths) if os.path.dirname(path) == here}

    def _path(self, name: str, ending: str = ".json") -> Path:
        return self.folder / f"{name}{ending}"

    def _same_input(self, stored: FitResult, result: FitResult) -> bool:
        """The same file, or the same name and bytes where the results have moved with the working folder."""
        old, new = stored.input, result.input
        if old.sweep != new.sweep:
            return False
        if old.path_id == new.path_id:
            return True
        alike = old.sha256 is not None and (stored.source, old.sha256) == (result.source, new.sha256)
        return alike and Path(canonical(self.folder)).is_relative_to(canonical(os.curdir))

    def _places(self, result: FitResult, folder_name: str) -> Iterator[tuple[str, FitResult | None]]:
        """The names that are free, or that hold this input's earlier result, with that result."""
        for name in candidate_names(result, folder_name):
            paths = [self._path(name, ending) for ending in (".json", *COMPANIONS)]
            if self.inputs and any(canonical(path) in self.inputs for path in paths):
                continue
            if not any(map(os.path.lexists, paths)):
                yield name, None
                continue
            with suppress(OutputError):
                if self._same_input(stored := read_result(paths[0]), result):
                    yield name, stored

    def finished(self, result: FitResult, folder_name: str, *, with_plot: bool) -> FitResult | None:
        """The stored result of the same bytes and settings, if all its files are there."""
        name, stored = next(self._places(result, folder_name))
        if stored is None or stored.status != "ok":
            return None
        old, new = stored.input, result.input
        same = (old.sha256, old.settings_sha256) == (new.sha256, new.settings_sha256)
        endings = COMPANIONS if with_plot else (PARAMETERS, POINTS)
        return stored if same and all(self._path(name, ending).is_file() for ending in endings) else None

    def save(self, result: FitResult, folder_name: str, companions: dict[str, bytes]) -> tuple[str, bool]:
        """Returns the name that it took, and whether it was written: a failure never replaces a fit.

        All files are complete before the first one appears. Raises OutputError.
        """
        with writing(self._path(result.name)), uninterrupted(), ExitStack() as stack:
            self.folder.mkdir(parents=True, exist_ok=True)
            drafts = {end: stack.enter_context(staged(self.folder, data)) for end, data in companions.items()}
            for name, stored in self._places(result, folder_name):
                if stored and stored.status == "ok" and result.status != "ok":
                    return name, False
                named = replace(result, name=name).to_dict()
                text = json.dumps(named, indent=1, allow_nan=False) + "\n"
                draft = stack.enter_context(staged(self.folder, text.encode()))
                if stored is None and not claim(draft, self._path(name)):
                    continue
                for ending, companion in drafts.items():
                    os.replace(companion, self._path(name, ending))
                if stored is not None:
                    if PLOT not in drafts and stored.to_dict() != named:
                        self._path(name, PLOT).unlink(missing_ok=True)  # it shows the earlier fit
                    os.replace(draft, self._path(name))
                break
            return name, True
