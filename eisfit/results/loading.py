"""Stored results back as a fit returned them, with their points."""

import json
import logging
import math
import os
from collections import defaultdict
from dataclasses import replace
from pathlib import Path

import numpy as np

from eisfit.base.arrays import rms
from eisfit.base.errors import ConfigError, OutputError
from eisfit.base.notice import first_few
from eisfit.base.paths import natural_order
from eisfit.results.content import FitContent, FittedPoints
from eisfit.results.points_file import points_path, read_points
from eisfit.results.standing import Standing, read_standings, require_one_of_each
from eisfit.results.store import NotAResultError, read_result


def load_content(path: str | os.PathLike[str]) -> FitContent:
    """NAME.json, with the points of NAME.spectrum.csv if that was kept. Raises OutputError."""
    file = Path(path)
    if file.is_dir():
        raise OutputError(f"{file}: is a folder. Give one NAME.json in it, or use load_results.")
    if not file.exists():
        raise OutputError(f"{file}: no such file. Give the path of a NAME.json that eisfit fit wrote.")
    result = read_result(file)
    return replace(result, points=matching_points(file, result))


def load_contents(folder: str | os.PathLike[str], problems: list[str] | None = None) -> list[FitContent]:
    """The results that are up to date, named as their files are, and in that order. Raises ConfigError.

    What cannot be read raises OutputError, or is told in `problems`; bad points then cost only the points.
    """
    folder = Path(folder)
    results, outdated, standings = [], defaultdict(list), read_standings(folder)
    for path in _json_files(folder):
        try:
            result = replace(read_result(path), name=path.stem)
            own, known = Standing.of(result), standings.get(path.stem)
            standings[path.stem] = known if known and known.is_same_fit(own) else own
            standing = standings[path.stem].as_noted(folder)
            if standing.outdated:
                outdated[standing.outdated].append(path.name)
                continue
            results.append(result := standing.applied_to(result))
            results[-1] = replace(result, points=matching_points(path, result))
        except OutputError as error:
            if isinstance(error, NotAResultError) and not points_path(path).exists():
                continue
            if problems is None:
                raise
            problems.append(str(error))
    for reason, names in outdated.items():
        logging.getLogger("eisfit").warning(f"{folder}: left out {first_few(names, 5)}, as {reason}.")
    if not results:
        mend = " ".join((problems or ["Give the folder that eisfit fit wrote to."])[:3])
        raise ConfigError(f"{folder}: holds no results that can be read. {mend}")
    require_one_of_each(folder, results, standings)
    return results


def is_result_file(path: Path) -> bool:
    """Rather than a config, which may be JSON too."""
    if path.suffix.lower() != ".json":
        return False
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return False
    return isinstance(content, dict) and "format_version" in content


def _json_files(folder: Path) -> list[Path]:
    try:
        found = [path for path in folder.iterdir() if path.suffix == ".json" and path.name[0] != "."]
    except OSError as error:
        message = f"{folder}: cannot be listed ({error.strerror}). Give a folder of results."
        raise ConfigError(message) from None
    return sorted(filter(Path.is_file, found), key=lambda path: natural_order(path.stem))


def matching_points(path: Path, result: FitContent) -> FittedPoints | None:
    """None if the file was not kept. Raises OutputError if it is damaged, or is that of another fit."""
    if result.status != "ok" or not points_path(path).exists():
        return None
    points, statistics = read_points(path), result.statistics
    count, used = statistics.points, points.used
    matches = bool(used.any() and count in (None, used.sum()) and (points.frequency_hz > 0.0).all())
    if matches and (stated := statistics.rms_relative_residual) is not None:
        with np.errstate(all="ignore"):
            found = rms(points.model[used] / points.measured[used] - 1.0)
        matches = math.isclose(found, stated, rel_tol=0.01, abs_tol=1e-5)
    if not matches:
        raise OutputError(f"{points_path(path)}: does not match {path.name}. Fit that spectrum again.")
    return points
