"""Find the results in a folder, and make them safe to show."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from eisfit.arrays import rms
from eisfit.errors import ConfigError, OutputError
from eisfit.ordering import natural_order
from eisfit.output.safe_text import printable
from eisfit.results.result import FitResult, FittedPoints
from eisfit.results.store import points_path, read_points, read_result


def result_paths(folder: Path) -> list[Path]:
    try:
        found = [
            path for path in folder.iterdir() if path.suffix == ".json" and not path.name.startswith(".")
        ]
    except OSError as error:
        raise ConfigError(
            f"{folder}: cannot be listed ({error.strerror}). Give a folder of results."
        ) from None
    paths = [path for path in found if not _is_foreign(path)]
    return sorted(paths, key=lambda path: natural_order(path.stem))


def _is_foreign(path: Path) -> bool:
    """What cannot be parsed may be a damaged result, so it is not foreign."""
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError, RecursionError):
        return path.is_dir()
    return not (isinstance(content, dict) and "format_version" in content) and not points_path(path).exists()


def printable_result(path: Path) -> FitResult:
    """With all text printable. It takes the file's name, which the user may change."""
    return FitResult.from_dict(_cleaned(read_result(path).to_dict() | {"name": path.stem}))


def _cleaned(value: Any) -> Any:
    if isinstance(value, dict):
        return {printable(key): _cleaned(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(_cleaned, value))
    return printable(value) if isinstance(value, str) else value


def matching_points(path: Path, result: FitResult) -> FittedPoints | None:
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
